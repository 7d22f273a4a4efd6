//! Wrong theorems, callback types and element types.

use sepal_kernel::Refusal::{self, Foreign, IllFormed, Mismatch};
use sepal_kernel::{Fault, Kernel, Ty};
use sepal_prover::Facts;
use sepal_specs::{Op, Sort, Term};

use crate::answers::unmade;
use crate::lie::Lie::{Gives, Theorem, Type};
use crate::lie::Question::*;
use crate::twins::{Program, applied, function, lemma, refused};

const CALLS_BACK: &str = "/*@ generic(int n); ensures result == n; @*/ typedef int (*fn)(void);
    /*@ generic(int n); ensures result != n; @*/ typedef int (*other_fn)(void);
    /*@ requires _ :: `fn~other_fn`(g, 1); ensures result == 1; @*/ int f(fn g) { return g(); }";

fn proved(program: Program, name: &str) -> sepal_kernel::Theorem {
    program.guide().logic.given_lemma(lemma(program.0.unit, name).unwrap()).unwrap().unwrap()
}

#[test]
fn a_lemma_is_used_by_its_own_theorem() {
    let twins = "/*@ lemma other(int n) ensures n == n; lemma used(int n) ensures n `==~!=` n; @*/
        /*@ ensures `true~false`; @*/ void f(void) { /*@ use used(0); @*/ }";
    refused(twins, Lemma, Theorem(|program| proved(program, "other")), Mismatch);
}

#[test]
fn a_lemma_is_proved_in_the_theory_that_uses_it() {
    let twins = "/*@ lemma used(int n) ensures n == n; @*/ void f(void) { /*@ use used(0); @*/ }";
    refused(twins, Lemma, Theorem(|program| proved(Program::from(program.0.unit), "used")), Foreign);
}

#[test]
fn a_call_goes_by_an_instance_of_its_own_callback_type() {
    let twins = CALLS_BACK.replace("`fn~other_fn`(g, 1)", "`fn(g, 1)~other_fn((other_fn)g, 1)`");
    refused(&twins, Instances, Type(|it| applied(it.unit(), "other_fn", &[Term::int(1)])), Mismatch);
}

#[test]
fn an_instance_is_well_formed() {
    let twins = CALLS_BACK.replace("`fn~other_fn`", "fn");
    refused(&twins, Instances, Type(|it| applied(it.unit(), "fn", &[unmade(it, Sort::Int)])), IllFormed);
}

/// A copy tries each type in turn, so a refusal shows only in what the kernel goes on to ask.
#[test]
fn a_copy_does_not_look_for_elements_of_an_ill_formed_type() {
    let program = Program::right(
        "#include <string.h>
        /*@ type Above(int v, int n) : int { case v > n => v; } @*/
        /*@ requires a[0..2] |-> _; reads b[0..2] |-> ?s; ensures a[0..2] |-> _; @*/
        void f(int *a, int *b) { memcpy(a, b, 8); }",
    );
    let views_sought = |lie| {
        let mut count = 0;
        let stop = program.stop_with(&mut |question| {
            count += usize::from(question == FindView);
            (question == Contents).then(|| Clone::clone(&lie))
        });
        assert!(stop.is_none());
        count
    };
    let honest = views_sought(Gives(vec![]));
    assert_eq!(views_sought(Type(|it| applied(it.unit(), "Above", &[Term::int(0)]))), honest + 1);
    assert_eq!(views_sought(Type(|it| applied(it.unit(), "Above", &[unmade(it, Sort::Int)]))), honest);
}

#[test]
fn a_function_is_refined_only_at_its_signature_and_if_its_address_is_taken() {
    let program = Program::right(
        "/*@ generic(int n); ensures result >= 0; @*/ typedef int (*fn)(void);
        /*@ ensures result == 1; @*/ int taken(void) { return 1; }
        /*@ ensures result == 1; @*/ int only_called(void) { return 1; }
        /*@ ensures result == 1; @*/ long wider(void) { return 1; }
        void f(void) { fn g = taken; long (*h)(void) = wider; }",
    );
    let in_share = |name: &str, argument: fn(&Kernel) -> Term, share: Option<&Term>| -> Option<Refusal> {
        let mut guide = program.guide();
        let (kernel, unit) = (guide.logic.kernel.clone(), program.0.unit);
        let pointer = Term::app(Op::Function(function(unit, name).unwrap()), vec![], Sort::Ptr);
        let ty = Ty::refines(applied(unit, "fn", &[argument(&kernel)]), pointer).scaled(share);
        match *kernel.refine(&mut kernel.supposing(&Facts::default(), true), &ty, &mut guide).err()? {
            Fault::Refused(refusal) => Some(refusal),
            _ => panic!("`{name}` meets the contract"),
        }
    };
    let (refusal, two) = (|name, argument| in_share(name, argument, None), Term::number(2, &Sort::Rat));
    assert_eq!(refusal("taken", |_| Term::int(0)), None);
    assert_eq!(in_share("taken", |_| Term::int(0), Some(&two)), Some(Mismatch));
    assert_eq!(refusal("taken", |kernel| unmade(kernel, Sort::Int)), Some(IllFormed));
    assert_eq!(refusal("only_called", |_| Term::int(0)), Some(Mismatch));
    assert_eq!(refusal("wider", |_| Term::int(0)), Some(Mismatch));
}

#[test]
fn a_function_with_a_broken_contract_or_no_body_has_no_proof() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("broken.c");
    for (text, refusal) in
        [("/*@ ensures unknown; @*/ void f(void) {}", IllFormed), ("void f(void);", Mismatch)]
    {
        std::fs::write(&path, [text, "void g(void) { f(); }"].join("\n")).unwrap();
        let unit = Box::leak(Box::new(sepal_frontend::load(&path, &Default::default()).unit));
        assert!(matches!(Program::from(&*unit).stop(), Some(Fault::Refused(it)) if it == refusal), "{text}");
    }
}
