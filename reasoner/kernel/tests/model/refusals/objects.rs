//! The objects that an atom's text leads through, to a type's subject or to one of its arguments.

use sepal_kernel::Access::Owned;
use sepal_kernel::Refusal::NoObject;
use sepal_kernel::{Goal, Leaf, Ruled, Ty};
use sepal_specs::{self as specs, Clause, Domain, RType, Sort, Subst, Term};

use super::{accepted, refused};
use crate::bench::*;

/// `&p->i`, in a struct with padding.
fn inside(p: &Term) -> Term {
    p.field_pointer(field(&ctype("pad"), "i"), records())
}

fn text(ty: RType, subject: &Term) -> specs::Atom {
    specs::Atom::Refines { value: int(0), ty, subject: subject.clone() }
}

fn check(k: &Bench, goal: &Goal, atom: &specs::Atom) -> Ruled<()> {
    k.check_objects(goal, atom, &Subst::default())
}

/// The goal, with a field of the struct at `p` that shows it to be there.
fn showing(k: &Bench, goal: &Goal, p: &Term) -> Goal {
    let mut goal = goal.clone();
    k.hold(&mut goal, place(p, "pad", "0 c"));
    goal
}

#[test]
fn a_subject_claims_its_struct_unless_the_type_is_pure() {
    let (k, goal, p) = Bench::start();
    let param = RType::Param(slot("List").param);
    for ty in [named("Box"), named("Maybe"), named("Hidden"), param] {
        let atom = text(ty, &inside(&p));
        let half = specs::Atom::Share { fraction: ratio(1, 2), atom: atom.clone().into() };
        for atom in [atom, half] {
            refused(check(&k, &goal, &atom), NoObject);
            accepted(check(&k, &showing(&k, &goal, &p), &atom));
        }
    }
    accepted(check(&k, &goal, &text(named("Points"), &inside(&p))));
}

#[test]
fn an_argument_claims_its_struct_if_the_type_has_a_place_there() {
    let (k, goal, p) = Bench::start();
    let atom = |name| text(applied(name, &[], &[inside(&p)]), &k.symbol("q", Sort::Ptr));
    refused(check(&k, &goal, &atom("Two")), NoObject);
    accepted(check(&k, &showing(&k, &goal, &p), &atom("Two")));
    accepted(check(&k, &goal, &atom("Names")));
}

#[test]
fn a_name_claims_nothing_whatever_it_stands_for() {
    let (k, goal, p) = Bench::start();
    let q = k.fresh("q", Sort::Ptr);
    accepted(k.check_objects(&goal, &text(named("Box"), &q.term()), &Subst::single(&q, &inside(&p))));
}

#[test]
fn each_element_claims_its_struct() {
    let (k, mut goal, p) = Bench::start();
    let var = k.fresh("i", Sort::Int);
    let subject = inside(&p.advanced(&var.term(), &ctype("pad"), records()));
    let each = |count| specs::Atom::Each {
        value: k.symbol("s", Sort::Int.seq()),
        var: var.clone(),
        domain: Domain::Range(int(0), int(count)),
        ty: named("Box"),
        subject: subject.clone(),
    };
    k.hold(&mut goal, place(&p, "pad", "0..2 c"));
    refused(check(&k, &goal, &each(3)), NoObject);
    accepted(check(&k, &goal, &each(2)));
}

/// The goal, with an atom `name(&p->i)` that was added by its text.
fn given(k: &Bench, goal: &Goal, name: &str, p: &Term) -> Goal {
    let clause = Clause { is_lent: false, assertion: vec![conjunct(&[], text(named(name), &inside(p)))] };
    accepted(k.suppose_clauses(goal.clone(), Subst::default(), &[clause])).remove(0).0
}

#[test]
fn a_type_that_may_own_nothing_shows_only_that_the_struct_has_been_there() {
    let (k, goal, p) = Bench::start();
    let shows = |held, wanted| check(&k, &given(&k, &goal, held, &p), &text(named(wanted), &inside(&p)));
    refused(shows("Maybe", "Box"), NoObject);
    accepted(shows("Maybe", "Maybe"));
    accepted(shows("Box", "Box"));
}

#[test]
fn the_struct_of_a_subject_lapses_when_one_of_its_type_may_be_retyped() {
    let (k, goal, p) = Bench::start();
    let mut goal = given(&k, &goal, "Box", &p);
    accepted(check(&k, &goal, &text(named("Box"), &inside(&p))));
    // Whoever gets a block of such a struct may retype it.
    let (other, take) = (k.symbol("q", Sort::Ptr), k.given_lemma(lemma("take_block")).unwrap().unwrap());
    let size = Term::int(records().size(&ctype("pad")).unwrap());
    let block = k.suppose_atom(
        &mut goal,
        sepal_kernel::Atom { ty: Leaf::Freeable(other.clone()).into(), value: size },
    );
    let ids = [block, k.hold(&mut goal, raw(&other, "pad", "0"))];
    let (goal, _) =
        accepted(k.apply(&goal, &take, &k.arguments(&goal, &take, &[other], &ids), None, Owned)).remove(0);
    refused(check(&k, &goal, &text(named("Box"), &inside(&p))), NoObject);
}

#[test]
fn a_fold_needs_the_struct_of_an_argument() {
    let (k, goal, p) = Bench::start();
    let (mut goal, next) = (showing(&k, &goal, &p), p.advanced(&int(1), &ctype("pad"), records()));
    let id = k.hold(&mut goal, Ty::refines(applied("Two", &[], &[inside(&next)]), inside(&p)));
    refused(k.fold_from(&mut goal, &of("Wraps", &p), 0, &[id]), NoObject);
    k.hold(&mut goal, place(&p, "pad", "1 c"));
    accepted(k.fold_from(&mut goal, &of("Wraps", &p), 0, &[id]));
}
