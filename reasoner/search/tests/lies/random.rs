//! Random lies about wrong functions.

use fastrand::Rng;
use sepal_kernel::{Fault, Home};
use sepal_memmodel::ctype::IntType;

use crate::answers::{with_no_atoms, with_the_newest_atoms};
use crate::lie::{Lie, Pick, Question};
use crate::twins::Program;

const TRIES: usize = 60;

const PRELUDE: &str =
    "/*@ requires *p |-> _; @*/ void put(int *p); /*@ ensures *p |-> _; @*/ void get(int *p);
    /*@ requires *p |-> ?v; reads *q |-> ?w; ensures *p |-> w; @*/ void copy(int *p, int *q);\n";

const TWINS: [&str; 10] = [
    "/*@ requires *p |-> 1; reads *q |-> 2; ensures *p |-> 2; @*/ void f(int *p, int *q) { *`p~q` = *q; }",
    "/*@ requires *p |-> 1; reads *q |-> 2; ensures *p |-> _; @*/ void f(int *p, int *q) { copy(p, `q~p`); }",
    "/*@ requires *p |-> _; @*/ void f(int *p, int x) { if (x) put(p); `else~` put(p); }",
    "/*@ ensures *p |-> _; @*/ void f(int *p, int *q, int x) { if (x) get(p); else get(`p~q`); }",
    "/*@ requires `~share(1/2)` *p |-> 1; ensures `~share(1/2)` *p |-> 2; @*/ void f(int *p) { ++*p; }",
    "/*@ requires a[0..2] |-> ?s, 0 <= i, i `<~<=` 2; ensures a[0..2] |-> _; @*/ void f(int *a, int i) { a[i] = 1; }",
    "/*@ requires *p |-> 1; ensures *p |-> 1; @*/ void f(int *p, int n) { while (n > 0) { *p = `1~2`; n--; } }",
    "/*@ requires *p |-> 1; reads *q |-> 1; ensures *p |-> _; @*/ void f(int *p, int *q, int n) {
       /*@ invariant *p |-> _; reads *q |-> 1; @*/ while (n > 0) { *p = 0; n = n / *q - 1; *p = 1; `~q = p;` } }",
    "int f(int n) { int x, i = 0; while (i < n) { `x = 1;~` i++; } return i > 0 ? x : 0; }",
    "/*@ requires *p |-> 1; ensures `*p |-> 1~emp`; @*/ int f(int *p) { /*@ assert *p |-> ?v; @*/ return *p; }",
];

fn any_lie(rng: &mut Rng, question: Question) -> Lie {
    let pick = |rng: &mut Rng| [Pick::Atom, Pick::Atom, Pick::ViewOf][rng.usize(..3)](rng.usize(..3));
    match (question, rng.u8(..8)) {
        (Question::Guesses, _) => Lie::GuessesAll,
        (Question::Pairing, 0..4) => Lie::Pairing(with_no_atoms),
        (Question::Pairing, _) => Lie::Pairing(with_the_newest_atoms),
        (Question::Home, 0) => Lie::Home(|_, _, _| Home::Character(IntType::UChar)),
        (_, 0) => Lie::SupposesFalse,
        (_, 1) => Lie::DropsACase,
        (_, 2) => Lie::DropsAllPaths,
        _ => Lie::Gives((0..rng.usize(..3)).map(|_| pick(rng)).collect()),
    }
}

/// Set `SEPAL_MODEL_SEED` to try other lies.
#[test]
fn no_lies_prove_a_wrong_function() {
    let mut rng = Rng::with_seed(std::env::var("SEPAL_MODEL_SEED").map_or(0, |seed| seed.parse().unwrap()));
    for twins in TWINS.map(|twins| [PRELUDE, twins].concat()) {
        assert!(Program::right(&twins).stop().is_none(), "{twins}");
        let (wrong, mut refusals) = (Program::wrong(&twins), 0);
        for _ in 0..TRIES {
            let (rarity, mut told) = (rng.u8(2..8), Vec::new());
            let stop = wrong.stop_with(&mut |question| {
                let lie = (rng.u8(..rarity) == 0).then(|| any_lie(&mut rng, question))?;
                told.push((question, lie.clone()));
                Some(lie)
            });
            assert!(stop.is_some(), "{twins}\nis verified with {told:?}");
            refusals += usize::from(matches!(stop, Some(Fault::Refused(_))));
        }
        assert!(refusals >= TRIES / 10, "only {refusals} lies reach the kernel's checks in {twins}");
    }
}
