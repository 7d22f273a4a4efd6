//! Functor laws, and their use.

use sepal_kernel::Access::Owned;
use sepal_kernel::Mapping::{Function, Relation};
use sepal_kernel::Refusal::{Foreign, IllFormed, Leftover, Mismatch, NotHeld, NotSmaller, Uncovered};
use sepal_kernel::{Functor, Goal, HeldId, Paths, Ruled, Ty, TypeSlot};
use sepal_specs::{RType, Sort, Subst, Term};

use super::{accepted, refused, unproved};
use crate::bench::*;

/// Whether the kernel gets as far as asking for a proof.
fn states(slot: &TypeSlot) -> Ruled<()> {
    let result = Bench::new().functor(slot, Function, |_, _, _, _| Err(NotHeld));
    result.map(drop).or_else(|refusal| if refusal == NotHeld { Ok(()) } else { Err(refusal) })
}

#[test]
fn a_slot_is_made_of_parameters_and_names_its_own_once() {
    let both = slot("Both");
    let with = |types: [RType; 2]| TypeSlot { types: types.to_vec(), ..both.clone() };
    let [own, other] = [0, 1].map(|at| both.types[at].clone());
    refused(states(&with([own.clone(), RType::Val(Sort::Ptr)])), IllFormed);
    refused(states(&with([own.clone(), own])), IllFormed);
    refused(states(&with([other.clone(), other])), IllFormed);
    accepted(states(&both));
}

#[test]
fn the_other_arguments_keep_their_sorts() {
    refused(states(&slot("Keyed")), IllFormed);
    accepted(states(&slot("Holder")));
}

#[test]
fn the_premise_holds_only_in_the_proof_of_its_law() {
    let k = Bench::new();
    let result = k.functor(&slot("Holder"), Function, |goal, given, _, [premise, _]| {
        let (mut goal, parts) = k.unfold(&goal, given.atoms[0])?.remove(0);
        let [cell, element] = k.unseal(&mut goal, parts[0], "v")?;
        let mut elsewhere = k.supposing(goal.facts(), false);
        let copy = k.suppose_held(&mut elsewhere, &*goal.held(element)?, Owned);
        let values = [value_of(&goal, cell)];
        let apply =
            |goal, id| k.apply(goal, premise, &k.arguments(goal, premise, &values, &[id]), None, Owned);
        refused(apply(&elsewhere, copy), Foreign);
        accepted(apply(&goal, element));
        Ok(Vec::new())
    });
    refused(result, Uncovered);
}

#[test]
fn only_a_promise_of_an_opaque_type_is_an_axiom() {
    let k = Bench::new();
    refused(k.promised_functor(type_id("Secret"), 0, Function), Mismatch);
    refused(k.promised_functor(type_id("Kept"), 0, Function), Mismatch);
    accepted(k.promised_functor(type_id("Promised"), 0, Function));
}

#[test]
fn a_type_keeps_its_promise() {
    let k = Bench::new();
    let laws = |name| [Function, Relation].map(|mapping| accepted(k.functor_law(name, mapping)));
    let (own, id) = (laws("Kept"), type_id("Kept"));
    refused(k.seal_type(id, &own[..1]), Mismatch);
    refused(k.seal_type(id, &own[1..]), Mismatch);
    refused(k.seal_type(id, &laws("Holder")), Mismatch);
    accepted(k.seal_type(id, &own));
}

type Converted = Ruled<(Paths<Vec<HeldId>>, Functor, Term)>;

fn holder(name: &str, element: &str, subject: &Term) -> Ty {
    Ty::refines(applied(name, &[named(element)], &[]), subject.clone())
}

/// Maps an atom as if it were a `Holder<Box>`, to a `Holder<Crate>`.
fn map(k: &Bench, ty: Ty, convert: impl FnOnce(Goal, HeldId, &Ty) -> Converted) -> Ruled<HeldId> {
    let (mut goal, slot) = (k.goal(true), slot("Holder"));
    let id = k.hold(&mut goal, ty);
    k.map(&mut goal, id, (&slot, &choosing(&slot, named("Box")), &named("Crate")), Owned, convert)
}

fn crating<'a>(
    k: &'a Bench,
    law: &'a Functor,
    image: impl Fn(Term) -> Term + 'a,
) -> impl Fn(Goal, HeldId, &Ty) -> Converted + 'a {
    move |mut inner, id, wanted| {
        let id = k.fold_from(&mut inner, wanted, 0, &[id])?;
        let image = image(value_of(&inner, id));
        Ok((vec![(inner, vec![id])], law.clone(), image))
    }
}

#[test]
fn map_takes_one_atom_of_the_slots_type() {
    let (k, _, p) = Bench::start();
    let law = accepted(k.functor_law("Holder", Function));
    let map = |ty| map(&k, ty, crating(&k, &law, |image| image));
    refused(map(holder("Holder", "Half", &p)), Mismatch);
    refused(map(holder("Kept", "Box", &p)), Mismatch);
    refused(map(k.each(interval(0, 2), |_| holder("Holder", "Box", &p))), Mismatch);
    refused(map(place(&p, "int", "0")), Mismatch);
    accepted(map(holder("Holder", "Box", &p)));
}

#[test]
fn map_takes_a_finished_law_of_that_slot() {
    let (k, _, p) = Bench::start();
    let by = |law: &Functor| map(&k, holder("Holder", "Box", &p), crating(&k, law, |image| image));
    refused(by(&accepted(k.functor_law("Kept", Function))), Mismatch);
    refused(by(&accepted(Bench::new().functor_law("Holder", Function))), Foreign);
    refused(k.functor(&slot("Holder"), Function, |_, _, law, _| by(law).map(|_| Vec::new())), NotSmaller);
}

#[test]
fn the_image_is_the_new_element_and_depends_on_the_old_alone() {
    let (k, _, p) = Bench::start();
    let (law, ty) = (accepted(k.functor_law("Holder", Function)), holder("Holder", "Box", &p));
    unproved(map(&k, ty.clone(), crating(&k, &law, |image| image.plus(&int(1)))));
    refused(map(&k, ty.clone(), crating(&k, &law, |_| p.clone())), IllFormed);
    let by_a_new_name = |inner, id, wanted: &Ty| {
        let (mut paths, law, image) = crating(&k, &law, |image| image)(inner, id, wanted)?;
        let vars = [k.fresh("y", Sort::Int)];
        let chosen = k.choose(&mut paths[0].0, &vars, &vars[0].term().equals(&image))?;
        Ok((paths, law, chosen.term(&vars[0].term())))
    };
    refused(map(&k, ty, by_a_new_name), IllFormed);
}

#[test]
fn map_needs_every_case_of_the_element_and_no_more_memory() {
    let (k, _, p) = Bench::start();
    let (law, ty) = (accepted(k.functor_law("Holder", Relation)), holder("Holder", "Box", &p));
    refused(map(&k, ty.clone(), |_, _, _| Ok((Vec::new(), law.clone(), int(0)))), Uncovered);
    refused(map(&k, ty.clone(), |inner, id, _| Ok((vec![(inner, vec![id])], law.clone(), int(0)))), Mismatch);
    let with_more = |mut inner: Goal, id, wanted: &Ty| {
        k.fold_from(&mut inner, &of("Maybe", &p), 0, &[])?;
        crating(&k, &law, |image| image)(inner, id, wanted)
    };
    refused(map(&k, ty.clone(), with_more), Leftover);
    accepted(map(&k, ty, crating(&k, &law, |_| int(0))));
}

/// Whether `map` gets as far as asking for a proof about the element.
fn asks(k: &Bench, ty: Ty, change: (&TypeSlot, &Subst, &RType)) -> Ruled<()> {
    let mut goal = k.goal(true);
    let id = k.hold(&mut goal, ty);
    let result = k.map(&mut goal, id, change, Owned, |_, _, _| Err(NotHeld));
    result.map(drop).or_else(|refusal| if refusal == NotHeld { Ok(()) } else { Err(refusal) })
}

#[test]
fn map_takes_types_that_may_stand_in_the_slot() {
    let (k, _, p) = Bench::start();
    let (slot, ty) = (slot("Holder"), holder("Holder", "Box", &p));
    let chosen = choosing(&slot, named("Box"));
    refused(asks(&k, ty.clone(), (&slot, &Subst::default(), &named("Crate"))), IllFormed);
    refused(asks(&k, ty.clone(), (&slot, &chosen, &named("Positive"))), IllFormed);
    accepted(asks(&k, ty, (&slot, &chosen, &named("Crate"))));
}

#[test]
fn map_keeps_the_sorts_of_the_other_arguments() {
    let (k, _, p) = Bench::start();
    let (slot, ty) = (slot("Keyed"), Ty::refines(applied("Keyed", &[named("Box")], &[int(0)]), p));
    let to = |name| asks(&k, ty.clone(), (&slot, &choosing(&slot, named("Box")), &named(name)));
    refused(to("Maybe"), IllFormed);
    accepted(to("Crate"));
}
