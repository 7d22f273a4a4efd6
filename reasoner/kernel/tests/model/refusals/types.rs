//! Users' types, previews, and proofs about an element.

use sepal_kernel::Access::Owned;
use sepal_kernel::Refusal::{Foreign, Leftover, Mismatch, NoObject, NotHeld, NotReal, Uncovered};
use sepal_kernel::{Goal, HeldId, Law, Paths, Ruled, Scalar, Ty};
use sepal_specs::{RType, Sort, Term};

use super::{accepted, refused, unproved};
use crate::bench::*;

fn with(name: &str, subject: &Term, argument: Term) -> Ty {
    Ty::refines(applied(name, &[], &[argument]), subject.clone())
}

fn unfolded(k: &Bench, goal: &Goal, id: HeldId) -> Ruled<Vec<Goal>> {
    Ok(k.unfold(goal, id)?.into_iter().map(|(goal, _)| goal).collect())
}

fn keep(goal: Goal, ids: &[HeldId], _: &[Ty]) -> Ruled<Paths<Vec<HeldId>>> {
    Ok(vec![(goal, ids.to_vec())])
}

#[test]
fn unfold_takes_one_atom_whose_cases_are_in_sight() {
    let (k, mut goal, p) = Bench::start();
    let mut unfold = |ty| {
        let id = k.hold(&mut goal, ty);
        k.unfold(&goal, id)
    };
    refused(unfold(of("Hidden", &p)), Mismatch);
    refused(unfold(k.each(interval(0, 2), |_| of("Box", &p))), Mismatch);
    refused(unfold(place(&p, "int", "0")), Mismatch);
    accepted(unfold(of("Box", &p)));
}

#[test]
fn fold_takes_the_atoms_of_a_case() {
    let (k, mut goal, p) = Bench::start();
    let [first, second] = ["0", "1"].map(|way| k.hold(&mut goal, place(&p, "int", way)));
    refused(k.fold_from(&mut goal, &of("Box", &p), 1, &[first]), Mismatch);
    refused(k.fold_from(&mut goal, &of("Box", &p), 0, &[]), NotHeld);
    unproved(k.fold_from(&mut goal, &of("Box", &p), 0, &[second]));
    accepted(k.fold_from(&mut goal, &of("Box", &p), 0, &[first]));
}

#[test]
fn fold_needs_the_facts_of_the_case() {
    let (k, mut goal, _) = Bench::start();
    unproved(k.fold_from(&mut goal, &of("Positive", &int(0)), 0, &[]));
    accepted(k.fold_from(&mut goal, &of("Positive", &int(1)), 0, &[]));
}

#[test]
fn fold_needs_a_share_above_zero() {
    let (k, mut goal, p) = Bench::start();
    unproved(k.fold_from(&mut goal, &shared(of("Maybe", &p), 0, 1), 0, &[]));
    accepted(k.fold_from(&mut goal, &shared(of("Maybe", &p), 1, 2), 0, &[]));
}

#[test]
fn a_place_in_a_text_stays_inside_its_array() {
    let (k, mut goal, p) = Bench::start();
    let [long, short] = ["0 d 0..3", "0 d 0..2"].map(|way| k.hold(&mut goal, raw(&p, "outer", way)));
    unproved(k.fold_from(&mut goal, &with("Front", &p, int(3)), 0, &[long]));
    accepted(k.fold_from(&mut goal, &with("Front", &p, int(2)), 0, &[short]));
}

#[test]
fn a_subject_in_a_text_claims_its_struct() {
    let (k, mut goal, p) = Bench::start();
    let id = k.hold(&mut goal, of("Box", &p.field_pointer(field(&ctype("pad"), "i"), records())));
    refused(k.fold_from(&mut goal, &of("Inner", &p), 0, &[id]), NoObject);
    k.hold(&mut goal, place(&p, "pad", "0 c"));
    accepted(k.fold_from(&mut goal, &of("Inner", &p), 0, &[id]));
}

#[test]
fn a_share_of_a_conditional_is_at_most_one() {
    let (k, mut goal, _) = Bench::start();
    unproved(k.fold_from(&mut goal, &with("Scaled", &Term::null(), ratio(2, 1)), 0, &[]));
    accepted(k.fold_from(&mut goal, &with("Scaled", &Term::null(), ratio(1, 2)), 0, &[]));
}

#[test]
fn the_condition_of_a_conditional_is_decided() {
    let (k, goal, p) = Bench::start();
    let n = k.symbol("n", Sort::Int);
    let ty = with("When", &p, n.clone());
    unproved(k.fold_from(&mut goal.clone(), &ty, 0, &[]));
    accepted(k.fold_from(&mut k.assuming(&goal, n.below(&int(0))), &ty, 0, &[]));
}

#[test]
fn preview_takes_a_refinement_that_is_there() {
    let (k, mut goal, p) = Bench::start();
    let [cell, id] = [place(&p, "int", "0"), of("Crate", &p)].map(|ty| k.hold(&mut goal, ty));
    let open = |inner: Goal, id| unfolded(&k, &inner, id);
    refused(k.preview(&mut goal, cell, &[], |inner, _| Ok(vec![inner])), Mismatch);
    refused(k.preview(&mut goal, id, &[(0, 0)], open), NotHeld);
    accepted(k.preview(&mut goal, id, &[], open));
    refused(k.preview(&mut goal, id, &[(1, 0)], open), NotHeld);
    refused(k.preview(&mut goal, id, &[(0, 1)], open), NotHeld);
    accepted(k.preview(&mut goal, id, &[(0, 0)], open));
}

#[test]
fn preview_needs_all_cases_of_its_own_goal() {
    let (k, mut goal, p) = Bench::start();
    let id = k.hold(&mut goal, of("Maybe", &p));
    let outer = goal.clone();
    refused(k.preview(&mut goal, id, &[], |inner, id| Ok(unfolded(&k, &inner, id)?.split_off(1))), Uncovered);
    refused(k.preview(&mut goal, id, &[], |inner, _| Ok(vec![inner, outer])), Foreign);
    accepted(k.preview(&mut goal, id, &[], |inner, id| unfolded(&k, &inner, id)));
}

#[test]
fn open_leaves_out_only_impossible_cases() {
    let (k, mut goal, p) = Bench::start();
    let id = k.hold(&mut goal, of("Chain", &p));
    refused(k.open(&goal, id, &[0, 1]), Mismatch);
    accepted(k.preview(&mut goal, id, &[], |inner, id| unfolded(&k, &inner, id)));
    unproved(k.open(&goal, id, &[1]));
    accepted(k.open(&k.assuming(&goal, p.differs(&Term::null())), id, &[1]));
}

#[test]
fn under_keeps_the_keys() {
    let (k, mut goal, p) = Bench::start();
    let boxes = |domain| k.each(domain, |_| of("Box", &p));
    let [range, keyed] = [interval(0, 2), Scalar::Set(set(&[1]))].map(|it| k.hold(&mut goal, boxes(it)));
    let single = k.hold(&mut goal, of("Box", &p));
    let mut under = |id, target| k.under(&mut goal, (&[id], &[target]), Owned, keep);
    unproved(under(range, boxes(interval(0, 3))));
    unproved(under(keyed, boxes(Scalar::Set(set(&[1, 2])))));
    refused(under(range, boxes(Scalar::Set(set(&[0, 1])))), Mismatch);
    refused(under(range, of("Box", &p)), Mismatch);
    refused(under(single, boxes(interval(0, 1))), Mismatch);
    accepted(under(range, boxes(interval(1, 3))));
}

#[test]
fn under_needs_each_wanted_element_and_no_other() {
    let (k, mut goal, p) = Bench::start();
    let types = ["0..2 a", "0..2 b"].map(|way| raw(&p, "pair", way));
    let ids = types.clone().map(|ty| k.hold(&mut goal, ty));
    let first = |inner, ids: &[HeldId], _: &[Ty]| Ruled::Ok(vec![(inner, ids[..1].to_vec())]);
    refused(k.under(&mut goal, (&ids, &types[..1]), Owned, keep), Mismatch);
    refused(k.under(&mut goal, (&ids, &types[..1]), Owned, first), Leftover);
    refused(k.under(&mut goal, (&ids, &types), Owned, |_, _, _| Ok(Vec::new())), Uncovered);
    unproved(k.under(&mut goal, (&ids[1..], &types[..1]), Owned, keep));
    accepted(k.under(&mut goal, (&ids, &types), Owned, keep));
}

#[test]
fn the_proof_about_an_element_is_not_real() {
    let (k, mut goal, p) = Bench::start();
    let (id, member) =
        (k.hold(&mut goal, raw(&p, "either", "0..2")), Law::Member(field(&ctype("either"), "s")));
    let pick = |mut inner, ids: &[HeldId], _: &[Ty]| {
        k.cut(&mut inner, ids[0], &member).map(|ids| vec![(inner, ids)])
    };
    refused(k.under(&mut goal, (&[id], &[raw(&p, "either", "0..2 s")]), Owned, pick), NotReal);
}

#[test]
fn uninitialised_memory_has_no_abstraction_to_hand_on() {
    let (k, mut goal, p) = Bench::start();
    let memory = raw(&p, "int", "0..2");
    let id = k.hold(&mut goal, memory.clone());
    let placeholder = value_of(&goal, id);
    let units = k.each(interval(0, 2), |i| Ty::refines(RType::Val(Sort::unit()), placeholder.at(i)));
    let made = k.under(&mut goal, (&[id], &[memory, units]), Owned, |mut inner, ids: &[HeldId], wanted| {
        let unit = k.value(&mut inner, wanted[1].leaf.terms()[0])?;
        Ruled::Ok(vec![(inner, vec![ids[0], unit])])
    });
    made.into_iter().flatten().for_each(|id| k.observe(&mut goal, id).unwrap());
    assert!(!k.shows(&goal, &Term::bool(false)));
}
