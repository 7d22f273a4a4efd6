//! Facts, cases and snapshots.

use sepal_kernel::Refusal::{Foreign, IllFormed};
use sepal_kernel::{Goal, Theorem, Ty};
use sepal_prover::{Effort, Verdict};
use sepal_specs::{self as specs, Clause, Contract, Sort, Subst, Term};

use super::{accepted, refused, unproved};
use crate::bench::*;

#[test]
fn pure_adds_only_what_is_proved() {
    let (k, goal, _) = Bench::start();
    let n = k.symbol("n", Sort::Int);
    let mut goal = k.assuming(&goal, int(1).below(&n));
    assert_eq!(k.pure(&mut goal, &int(2).below(&n), Effort::Full), Ok(Verdict::Unproved));
    assert_eq!(goal.facts().len(), 1);
    assert_eq!(k.pure(&mut goal, &int(0).below(&n), Effort::Full), Ok(Verdict::Proved));
    assert_eq!(goal.facts().len(), 2);
}

#[test]
fn generalise_needs_known_premises_without_the_variables() {
    let (k, goal, _) = Bench::start();
    let (n, vars) = (k.symbol("n", Sort::Int), [k.fresh("i", Sort::Int)]);
    let (i, premises) = (vars[0].term(), [int(0).below(&n)]);
    let fact = n.at_most(&i).implies(&int(0).below(&i));
    let mut known = k.assuming(&goal, premises[0].and(&int(0).below(&i)));
    unproved(k.generalise(&mut goal.clone(), &premises, &vars, &fact));
    unproved(k.generalise(&mut known, &[], &vars, &fact));
    refused(k.generalise(&mut known, &[int(0).below(&i)], &vars, &fact), IllFormed);
    accepted(k.generalise(&mut known, &premises, &vars, &fact));
}

#[test]
fn choose_needs_a_witness_to_exist() {
    let (k, mut goal, _) = Bench::start();
    let (n, vars) = (k.symbol("n", Sort::Int), [k.fresh("i", Sort::Int)]);
    let is_next = vars[0].term().equals(&n.plus(&int(1)));
    unproved(k.choose(&mut goal, &vars, &is_next.and(&int(0).below(&n))));
    accepted(k.choose(&mut goal, &vars, &is_next));
}

#[test]
fn cases_are_exhaustive() {
    let (k, goal, _) = Bench::start();
    let n = k.symbol("n", Sort::Int);
    unproved(k.cases(&goal, &[n.below(&int(0)), int(0).below(&n)]));
    unproved(k.cases(&goal, &[]));
    accepted(k.cases(&goal, &[n.below(&int(1)), int(-1).below(&n)]));
}

#[test]
fn a_snapshot_belongs_to_its_goal() {
    let (k, mut goal, p) = Bench::start();
    let (mut other, id) = (goal.clone(), k.hold(&mut goal, place(&p, "int", "0")));
    let snapshot = accepted(k.remember(&mut goal, [id].into_iter()));
    refused(k.apart(&mut other, &snapshot, &|_| true), Foreign);
    refused(k.deduce(&mut other, &snapshot, &mut |_| Vec::new()), Foreign);
    accepted(k.apart(&mut goal, &snapshot, &|_| true));
}

#[test]
fn only_a_real_state_keeps_places_apart() {
    let (k, _, p) = Bench::start();
    let is_absurd = |is_real| {
        let mut goal = k.goal(is_real);
        let ids = [(); 2].map(|_| k.hold(&mut goal, place(&p, "int", "0")));
        let snapshot = accepted(k.remember(&mut goal, ids.into_iter()));
        accepted(k.apart(&mut goal, &snapshot, &|_| true));
        k.shows(&goal, &Term::bool(false))
    };
    assert_eq!([false, true].map(is_absurd), [false, true]);
}

/// Whether `deduce` learns anything from the theorem. It skips one that doesn't apply.
fn learns(k: &Bench, theorem: &Theorem, ty: Ty) -> bool {
    let mut goal: Goal = k.goal(true);
    let id = k.hold(&mut goal, ty);
    let snapshot = accepted(k.remember(&mut goal, [id].into_iter()));
    accepted(k.deduce(&mut goal, &snapshot, &mut |_| vec![(theorem.clone(), Subst::default())]));
    !goal.facts().is_empty()
}

#[test]
fn deduce_takes_no_theorem_about_real_states() {
    let k = Bench::new();
    let learns = |is_real| {
        let theorem = accepted(k.by_cases(contract("is_positive"), is_real));
        learns(&k, &theorem, of("Positive", &k.symbol("n", Sort::Int)))
    };
    assert_eq!([true, false].map(learns), [false, true]);
}

#[test]
fn deduce_takes_no_theorem_about_one_subject() {
    let k = Bench::new();
    let [x, unused] = [(); 2].map(|_| k.fresh("x", Sort::Int));
    let atom = specs::Atom::Refines { value: x.term(), ty: named("Positive"), subject: int(1) };
    let claim = Contract {
        pre: vec![Clause { is_lent: true, assertion: vec![conjunct(&[&x, &unused], atom)] }],
        post: vec![conjunct(&[], specs::Atom::Pure(x.term().equals(&int(1))))],
        ..Contract::empty(contract("keep").span)
    };
    assert!(!learns(&k, &accepted(k.by_cases(&claim, false)), of("Positive", &int(2))));
}

#[test]
fn deduce_takes_no_fact_about_the_subject() {
    let k = Bench::new();
    let theorem = accepted(k.by_cases(contract("is_its_subject"), false));
    assert!(!learns(&k, &theorem, of("Positive", &int(2))));
}

#[test]
fn deduce_takes_no_theorem_about_another_type() {
    let (k, _, p) = Bench::start();
    let theorem = accepted(k.by_cases(contract("is_positive"), false));
    assert!(!learns(&k, &theorem, of("Box", &p)));
}

#[test]
fn deduce_takes_a_hypothesis_only_for_a_lower_atom() {
    let k = Bench::new();
    let claim = contract("chain_counts");
    unproved(k.induct(&law(claim, false), Some((0, 0)), |mut goal, given, hypothesis| {
        let snapshot = k.remember(&mut goal, given.atoms.iter().copied())?;
        k.deduce(&mut goal, &snapshot, &mut |_| vec![(hypothesis.clone(), Subst::default())])?;
        Ok(vec![(goal, given)])
    }));
    assert!(accepted(k.by_cases(claim, false)).is_final());
}

#[test]
fn deduce_needs_a_value_for_each_parameter() {
    let (k, goal, p) = Bench::start();
    let theorem = accepted(k.by_cases(contract("front_counts"), false));
    // The atom has the parameter itself, so it matches even if nothing is put in its place.
    let own = &theorem.contract().parameters[0];
    let learns = |chosen: Subst| {
        let mut goal = goal.clone();
        let id = k.hold(&mut goal, Ty::refines(applied("Front", &[], &[own.term()]), p.clone()));
        let snapshot = accepted(k.remember(&mut goal, [id].into_iter()));
        accepted(k.deduce(&mut goal, &snapshot, &mut |_| vec![(theorem.clone(), chosen.clone())]));
        k.shows(&goal, &value_of(&goal, id).equals(&own.term()))
    };
    assert_eq!([Subst::default(), Subst::single(own, &own.term())].map(learns), [false, true]);
}
