//! Wrong goals, facts and atoms in straight code and at joins.

use sepal_kernel::Refusal::{Access, Foreign, IllFormed, Leftover, Mismatch, NotHeld, Uncovered};
use sepal_kernel::{Check, Fault, Goal, HeldId, Kernel, Operator, Pairing, Paths, Ty};
use sepal_memmodel::ctype::IntType;
use sepal_specs::{Sort, Term, Var};

use crate::lie::Lie::{self, DropsACase, DropsAllPaths, Gives, SupposesFalse};
use crate::lie::Pick::{Atom, ViewOf};
use crate::lie::Question::{self, *};
use crate::twins::{refused, stops, unproved};

const DIVIDES: &str = "void f(unsigned x) { 1 / `2~x`; }";
const LOADS: &str = "/*@ reads *`p~q` |-> ?v; @*/ int f(int *p, int *q) { return *p; }";
const REALLOCATES: &str = "#include <stdlib.h>
    void f(void) { char *p = malloc(1); if (!p) return; char *q = realloc(p, 2); if (!q) free(p); `free(q);~` }";
const STORES_TO_A_VIEW: &str =
    "/*@ `requires~reads` *p |-> ?v; ensures *p |-> 1; @*/ void f(int *p) { *p = 1; }";
const STORES_TO_A_HALF: &str = "/*@ requires `~share(1/2)` *p |-> ?v; ensures `~share(1/2)` *p |-> 1; @*/
    void f(int *p) { *p = 1; }";

/// The next symbol but many.
pub fn unmade(kernel: &Kernel, sort: Sort) -> Term {
    let made = kernel.fresh("unmade", sort);
    Var { id: sepal_specs::VarId(made.id.0 + 1000), ..made }.term()
}

fn oldest(goal: &Goal) -> HeldId {
    *goal.heap().keys().next().unwrap()
}

#[test]
fn a_fact_is_not_taken_on_the_searchs_word() {
    unproved(DIVIDES, Prove, Gives(vec![]));
}

#[test]
fn an_answer_comes_from_the_goal_that_was_handed_out() {
    refused(DIVIDES, Prove, SupposesFalse, Foreign);
}

#[test]
fn an_answer_has_every_case() {
    refused(DIVIDES, Prove, DropsACase, Uncovered);
    refused(LOADS, FindView, DropsAllPaths, Uncovered);
    let returns = "/*@ ensures result == 1; @*/ int f(void) { return `1~0`; }";
    refused(returns, Postcondition, DropsAllPaths, Uncovered);
    refused(REALLOCATES, Expose, DropsAllPaths, Uncovered);
}

#[test]
fn a_goal_that_is_only_shown_to_the_search_comes_back_whole() {
    let twins = "/*@ reads *p |-> _; ensures result == 1; @*/
        int f(int *p, int *q, int n) { if (p == q) n = 0; while (n > 0) n--; return `1~0`; }";
    for question in [Adopt, Separate, Turned, Joined, LeaveLoop] {
        refused(twins, question, SupposesFalse, Foreign);
        refused(twins, question, DropsACase, Uncovered);
    }
}

#[test]
fn a_load_gets_a_view_of_its_own_place() {
    unproved(LOADS, FindView, Gives(vec![Atom(0)]));
    refused(LOADS, FindView, Gives(vec![Atom(1)]), NotHeld);
    let unset = "/*@ reads *p |-> `?v~_`; @*/ void f(int *p) { *p; }";
    refused(unset, FindView, Gives(vec![Atom(0)]), Mismatch);
}

#[test]
fn a_load_does_not_use_up_an_owned_atom() {
    let leaks = "/*@ requires *p |-> ?v; ensures `*p |-> v~emp`; @*/ int f(int *p) { return *p; }";
    refused(leaks, FindView, Gives(vec![Atom(0)]), Access);
}

#[test]
fn a_store_gets_all_of_its_place() {
    let view = "/*@ `requires~reads` *p |-> _; ensures *p |-> 1; @*/ void f(int *p) { *p = 1; }";
    refused(view, FindOwned, Gives(vec![Atom(0)]), Access);
    let half =
        "/*@ requires `~share(1/2)` *p |-> _; ensures `~share(1/2)` *p |-> 1; @*/ void f(int *p) { *p = 1; }";
    refused(half, FindOwned, Gives(vec![Atom(0)]), Mismatch);
}

#[test]
fn a_home_is_owned_wholly() {
    refused(STORES_TO_A_VIEW, Home, Gives(vec![Atom(0)]), Access);
    refused(STORES_TO_A_HALF, Home, Gives(vec![Atom(0)]), Access);
}

#[test]
fn a_home_has_the_place_inside() {
    let past = "/*@ requires a[0..2] |-> ?s, i == `1~2`; ensures a[0..2] |-> _; @*/ void f(int *a, int i) { a[i] = 1; }";
    unproved(past, Home, Gives(vec![Atom(0)]));
    let unset = "/*@ requires *p |-> _; ensures *p |-> 1; @*/ void f(int *p) { *p = 1; }";
    refused(unset, Home, Gives(vec![Atom(0)]), Mismatch);
}

#[test]
fn a_home_is_for_the_place_that_is_written() {
    let twins = "/*@ requires *q |-> ?v; ensures *q |-> 1; @*/ void f(int *p, int *q) { *`q~p` = 1; }";
    let its_own = |_: &Kernel, goal: &Goal, _: &Ty| {
        sepal_kernel::Home::Inside(oldest(goal), goal.held(oldest(goal)).unwrap().atom.ty.clone())
    };
    unproved(twins, Home, Lie::Home(its_own));
}

#[test]
fn a_home_has_a_well_formed_type() {
    let twins = "/*@ requires a[0..2] |-> ?s; ensures a[0..2] |-> _; @*/ void f(int *a) { a[0] = 1; }";
    let ill_formed = |kernel: &Kernel, goal: &Goal, place: &Ty| {
        let (mut place, is_zero) = (place.clone(), unmade(kernel, Sort::Int).is_zero());
        place.ops[1] = Operator::index(is_zero.ite(&Term::int(0), &Term::int(1)));
        sepal_kernel::Home::Inside(oldest(goal), place)
    };
    refused(twins, Home, Lie::Home(ill_formed), IllFormed);
}

#[test]
fn only_a_character_is_stored_with_another_sign() {
    let as_byte = Lie::Home(|_, _, _| sepal_kernel::Home::Character(IntType::UChar));
    let int = "/*@ requires *(unsigned char *)p |-> _; ensures *(unsigned char *)p |-> 1; @*/
        void f(`char~int` *p) { *p = 1; }";
    refused(int, Home, as_byte.clone(), Mismatch);
    let bit_field = "struct s { char low : 4, high : 4; }; void f(void) { struct s s; s.low = 1; }";
    refused(bit_field, Home, as_byte, Mismatch);
    let as_int = Lie::Home(|_, _, _| sepal_kernel::Home::Character(IntType::Int));
    let character =
        "/*@ requires *(int *)p |-> _; ensures *(int *)p |-> 1; @*/ void f(`int~char` *p) { *p = 1; }";
    refused(character, Home, as_int, Mismatch);
}

#[test]
fn a_block_is_not_moved_as_objects_that_it_cannot_hold() {
    let is_stuck = |stop: &_| matches!(stop, Fault::Unmet { check: Check::Library(..), .. });
    stops(REALLOCATES, &[(Expose, Gives(vec![]))], is_stuck);
}

#[test]
fn a_call_gets_its_precondition() {
    let fact = "/*@ requires x > 0; @*/ void g(int x); void f(void) { g(`1~0`); }";
    unproved(fact, Precondition, Gives(vec![]));
    let place = "/*@ requires *p |-> _; @*/ void g(int *p);
        /*@ requires *p |-> _; @*/ void f(int *p, int *q) { g(`p~q`); }";
    unproved(place, Precondition, Gives(vec![Atom(0)]));
    refused(place, Precondition, Gives(vec![]), NotHeld);
}

#[test]
fn a_call_has_a_type_for_each_parameter() {
    let twins = "/*@ requires _ :: ?T(p); @*/ void f(int *p) { f(p); }";
    refused(twins, Precondition, Gives(vec![Atom(0)]), IllFormed);
}

#[test]
fn a_call_is_given_owned_atoms_once_each() {
    let view = "/*@ requires *p |-> _; @*/ void g(int *p);
        /*@ `requires~reads` *p |-> _; @*/ void f(int *p) { g(p); }";
    refused(view, Precondition, Gives(vec![Atom(0)]), Access);
    let twice = "/*@ requires *p |-> _, *q |-> _; @*/ void g(int *p, int *q);
        /*@ requires *p |-> _ `, *q |-> _~`; @*/ void f(int *p, int *q) { g(p, `q~p`); }";
    refused(twice, Precondition, Gives(vec![Atom(0), Atom(0)]), NotHeld);
}

#[test]
fn a_call_does_not_read_what_it_is_given() {
    let twins = "/*@ requires *p |-> _; reads *q |-> _; @*/ void g(int *p, int *q);
        /*@ requires *p |-> _; reads *q |-> _; @*/ void f(int *p, int *q) { g(p, `q~p`); }";
    refused(twins, Precondition, Gives(vec![Atom(0), ViewOf(0)]), NotHeld);
}

#[test]
fn a_function_ends_in_its_postcondition() {
    let value = "/*@ requires *p |-> 1; ensures *p |-> `1~2`; @*/ void f(int *p) {}";
    unproved(value, Postcondition, Gives(vec![Atom(0)]));
    let view = "/*@ `requires~reads` *p |-> 1; ensures *p |-> 1; @*/ void f(int *p) {}";
    refused(view, Postcondition, Gives(vec![Atom(0)]), Access);
}

#[test]
fn a_function_leaves_no_memory_over() {
    let twins = "/*@ requires *p |-> 1; ensures `*p |-> 1~emp`; @*/ void f(int *p) {}";
    refused(twins, Postcondition, Gives(vec![]), Leftover);
}

#[test]
fn an_assertion_holds_of_views() {
    let value = "/*@ reads *p |-> 1; @*/ void f(int *p) { /*@ assert *p |-> `1~2`; @*/ }";
    unproved(value, Assertion, Gives(vec![Atom(0)]));
    let leaks =
        "/*@ requires *p |-> 1; ensures `*p |-> 1~emp`; @*/ void f(int *p) { /*@ assert *p |-> 1; @*/ }";
    refused(leaks, Assertion, Gives(vec![Atom(0)]), Access);
}

#[test]
fn a_hint_binds_only_what_holds_of_its_atom() {
    for hint in ["fold", "unfold"] {
        let twins = format!(
            "/*@ type Box(int *p) : int {{ case *p |-> ?v => v; }} @*/
            /*@ reads 2 :: Box(q), 1 :: Box(p); @*/
            void f(int *p, int *q) {{ /*@ {hint} ?x :: Box(p); assert x == `1~2`; @*/ }}"
        );
        unproved(&twins, Assertion, Gives(vec![Atom(0)]));
    }
}

pub fn with_no_atoms(_: &Paths<Term>) -> Pairing {
    Pairing { paths: [0, 1], atoms: Vec::new() }
}

pub fn with_the_newest_atoms(paths: &Paths<Term>) -> Pairing {
    let newest = [0, 1].map(|side| paths[side].0.heap().keys().next_back().copied().unwrap_or(HeldId(0)));
    Pairing { paths: [0, 1], atoms: vec![newest] }
}

#[test]
fn a_join_is_of_two_paths_in_order() {
    let twins = "/*@ ensures result == 1; @*/ int f(int x) { return x ? 1 : `1~0`; }";
    let pairings: [fn(&Paths<Term>) -> Pairing; 3] = [
        |_| Pairing { paths: [0, 0], atoms: Vec::new() },
        |_| Pairing { paths: [1, 0], atoms: Vec::new() },
        |_| Pairing { paths: [0, 2], atoms: Vec::new() },
    ];
    for pairing in pairings {
        refused(twins, Question::Pairing, Lie::Pairing(pairing), Mismatch);
    }
}

#[test]
fn joined_paths_have_their_locals_in_the_same_places() {
    // Each path makes its own `y`.
    let twins = "void f(int x) { switch (x) { case 0: case 1:; int y[1]; x = 0; } }";
    refused(twins, Question::Pairing, Lie::Pairing(with_no_atoms), Mismatch);
}

#[test]
fn joined_paths_own_the_same_memory() {
    let leaks = "/*@ ensures *p |-> _; @*/ void get(int *p); /*@ requires *p |-> _; @*/ void put(int *p);
        void f(int *p, int x) { if (x) { get(p); `put(p);~` } }";
    refused(leaks, Question::Pairing, Lie::Pairing(with_no_atoms), Leftover);
    refused(leaks, Question::Pairing, Lie::Pairing(with_the_newest_atoms), NotHeld);
}

#[test]
fn paired_atoms_have_one_type() {
    let twins = "/*@ ensures *p |-> _; @*/ void get(int *p);
        /*@ ensures *p |-> _; @*/ void f(int *p, int *q, int x) { if (x) get(p); else get(`p~q`); }";
    refused(twins, Question::Pairing, Lie::Pairing(with_the_newest_atoms), Mismatch);
}

#[test]
fn an_owned_atom_is_not_paired_with_a_view() {
    let twins = "/*@ ensures *p |-> _; @*/ void get(int *p);
        /*@ `~reads *p |-> _;` ensures *p |-> _; @*/ void f(int *p, int x) { if (x) get(p); `else get(p);~` }";
    refused(twins, Question::Pairing, Lie::Pairing(with_the_newest_atoms), Mismatch);
}
