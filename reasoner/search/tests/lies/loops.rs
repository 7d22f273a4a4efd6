//! Wrong answers at the entry of a loop and at the end of a round.

use sepal_kernel::Refusal::{Access, IllFormed, Leftover, Mismatch, NotHeld};
use sepal_kernel::{Check, Fault, Kernel};
use sepal_specs::{Clause, Conjunct, Sort, Term, Var};

use crate::lie::Lie::{Gives, GuessesAll, Invariant};
use crate::lie::Pick::{Atom, ViewOf};
use crate::lie::Question::*;
use crate::twins::{function, refused, stops, unproved};

const COUNTS: &str = "void f(int n) { while (n > 0) n--; }";

fn stating(kernel: &Kernel, fact: Term) -> Clause {
    let span = kernel.unit().program.functions.iter().next().unwrap().1.span;
    let conjunct = Conjunct { binds: Vec::new(), atom: sepal_specs::Atom::Pure(fact), span };
    Clause { is_lent: false, assertion: vec![conjunct] }
}

#[test]
fn an_added_invariant_is_well_formed() {
    refused(COUNTS, MoreInvariant, Invariant(|kernel| stating(kernel, Term::int(1))), IllFormed);
}

#[test]
fn an_added_invariant_uses_a_name_at_its_sort() {
    let as_truth = |kernel: &Kernel| {
        let contract = kernel.specs().contract(function(kernel.unit(), "f").unwrap());
        stating(kernel, Var { sort: Sort::Bool, ..contract.parameters[0].clone() }.term())
    };
    let counts = "/*@ requires n > 0; @*/ void f(int n) { while (n > 0) n--; }";
    refused(counts, MoreInvariant, Invariant(as_truth), IllFormed);
}

#[test]
fn an_added_invariant_does_not_bind_a_name_of_the_users() {
    let twins = "/*@ requires ?v == x, x `==~!=` 0; @*/
        void f(int x, int n) { /*@ invariant v == 0; @*/ while (n > 0) n--; }";
    let anew = |kernel: &Kernel| {
        let contract = kernel.specs().contract(function(kernel.unit(), "f").unwrap());
        let var = &contract.pre[0].assertion[0].binds[0];
        let mut clause = stating(kernel, var.term().is_zero());
        clause.assertion[0].binds.push(var.clone());
        clause
    };
    refused(twins, MoreInvariant, Invariant(anew), IllFormed);
}

#[test]
fn a_guess_holds_after_each_round() {
    let twins = "int f(int n) { int x, i = 0; while (i < n) { `x = 1;~` i++; } return i > 0 ? x : 0; }";
    stops(twins, &[(Guesses, GuessesAll)], |stop| matches!(stop, Fault::Guesses(..)));
}

#[test]
fn the_invariant_holds_on_entry() {
    let twins = "void f(void) { int i = `1~0`; /*@ invariant i > 0; @*/ while (i > 1) i--; }";
    unproved(twins, EnterLoop, Gives(vec![]));
}

#[test]
fn an_invariant_takes_owned_atoms() {
    let twins = "/*@ `requires~reads` *p |-> _; ensures *p |-> _; @*/
        void f(int *p, int n) { /*@ invariant *p |-> _; @*/ while (n > 0) *p = n--; }";
    refused(twins, EnterLoop, Gives(vec![Atom(0)]), Access);
}

#[test]
fn an_invariant_does_not_read_what_it_takes() {
    let twins = "/*@ requires *p |-> _; reads *q |-> _; ensures *p |-> _; @*/
        void f(int *p, int *q) { /*@ invariant *p |-> _; reads *`q~p` |-> _; @*/ for (;;) break; }";
    refused(twins, EnterLoop, Gives(vec![Atom(0), ViewOf(0)]), NotHeld);
}

#[test]
fn a_round_gives_back_all_of_the_frame() {
    let twins = "/*@ requires *p |-> _; @*/ void put(int *p);
        /*@ requires *p |-> _; ensures *p |-> _; @*/ void f(int *p, int n) { while (n > 0) { `~put(p);` n--; } }";
    refused(twins, EndRound, Gives(vec![]), Mismatch);
}

#[test]
fn a_round_gives_back_the_frame_as_it_was() {
    let twins =
        "/*@ requires *p |-> 1; ensures *p |-> 1; @*/ void f(int *p, int n) { while (n > 0) *p = `1~2`; }";
    unproved(twins, EndRound, Gives(vec![Atom(0)]));
}

#[test]
fn a_round_keeps_the_invariant() {
    let twins = "void f(void) { int i = 5; /*@ invariant i > 0; @*/ while (i > `1~0`) i--; }";
    unproved(twins, EndRound, Gives(vec![]));
}

#[test]
fn a_round_gives_each_atom_once() {
    let twins = "/*@ requires *p |-> _; @*/ void put(int *p);
        /*@ requires *p |-> _, *q |-> _; ensures false; @*/
        void f(int *p, int *q) { /*@ invariant *q |-> _; @*/ for (;;) { `~put(q); q = p;` } }";
    refused(twins, EndRound, Gives(vec![Atom(0), Atom(0)]), NotHeld);
}

#[test]
fn a_round_leaves_no_memory_over() {
    let twins =
        "/*@ ensures *p |-> _; @*/ void get(int *p); void f(int *p, int n) { while (n > 0) `n--~get(p)`; }";
    refused(twins, EndRound, Gives(vec![]), Leftover);
}

#[test]
fn a_view_of_the_invariant_depends_only_on_its_lenders() {
    let twins = "/*@ requires *p |-> _; reads *q |-> _; ensures false; @*/
        void f(int *p, int *q) { /*@ invariant *p |-> _; reads *q |-> _; @*/ for (;;) { `~q = p;` } }";
    refused(twins, EndRound, Gives(vec![Atom(1), ViewOf(1)]), Access);
}

#[test]
fn an_invariant_reads_only_views() {
    let twins = "/*@ ensures *p |-> _; @*/ void get(int *p);
        /*@ reads *q |-> _; ensures false; @*/
        void f(int *p, int *q) { /*@ reads *q |-> _; @*/ for (;;) { `~get(p); q = p;` } }";
    refused(twins, EndRound, Gives(vec![Atom(2)]), Access);
}

#[test]
fn an_outer_view_keeps_its_lenders() {
    // The two atoms of the frame have one type, so the search can give each back as the other.
    let twins = "/*@ type Token(int *p) : int; @*/
        /*@ requires 0 :: Token(p), 0 :: Token(p); ensures false; @*/
        void f(int *p) { /*@ reads 0 :: Token(p); @*/ for (;;) { for (;;) {} } }";
    let is_lost = |stop: &_| matches!(stop, Fault::Unmet { check: Check::OuterView(_), .. });
    stops(twins, &[(EndRound, Gives(vec![Atom(1), Atom(0)]))], is_lost);
}
