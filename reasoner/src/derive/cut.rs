//! Cutting an arrow before its last element (App. I), which lets a list be opened from its far end.
//!
//! ```text
//! x :: F(a → c), x ≠ []  ⟶  ∃b y z. y :: F(a → b) * z :: F(b → c) ∧ x = y ++ z ∧ len(z) = 1
//! ```

use sepal_specs::{Property, Term, TypeId};

use super::Proof;
use super::module::Module;
use crate::Rule;
use crate::algebra::{Atom, Scalar, Ty};
use crate::context::{Attempt, Cause, Reasoner};
use crate::entail::for_paths;
use crate::solver::Mode;
use crate::state::{HeldId, State};

impl Reasoner<'_> {
    /// Replaces a held atom that is not empty by its front and its last element. Gives the point between.
    fn cut(&mut self, state: &mut State, id: HeldId, module: &Module) -> Option<Vec<Term>> {
        let held = state.heap.get(&id)?.clone();
        let Atom { ty, value } = &held.atom;
        let Scalar::Arrow(tail, head) = module.scalar(&ty.unshared()) else { return None };
        let middle: Vec<_> = head.iter().map(|term| self.symbol("middle", term.sort().clone())).collect();
        let (front, last) =
            (self.symbol("front", value.sort().clone()), self.symbol("last", value.sort().clone()));
        state.heap.remove(&id);
        state.assume(value.equals(&front.concat(&last)).and(&last.length().equals(&Term::int(1))));
        for (scalar, value) in
            [(Scalar::Arrow(tail, middle.clone()), front), (Scalar::Arrow(middle.clone(), head), last)]
        {
            let ty = module.with_scalar(&ty.unshared(), &scalar).scaled(ty.fraction());
            self.hold(state, Atom { ty, value }, held.access);
        }
        Some(middle)
    }

    /// The cases of a held arrow: empty, or with its last element unfolded.
    pub(crate) fn unfold_last(&mut self, state: State, id: HeldId, module: &Module) -> Vec<State> {
        let held = state.heap[&id].clone();
        let mut cases = Vec::new();
        for (mut state, is_empty) in self.branch(state, &is_empty(&held.atom.value)) {
            if is_empty || self.cut(&mut state, id, module).is_none() {
                cases.extend(self.unfold(state, id));
                continue;
            }
            self.note(Rule::Template(Property::Dist), |unit| {
                format!("cut the last element off `{}`", held.atom.ty.show(unit))
            });
            let Some((last, _)) = state.heap.get_max().cloned() else { continue };
            // What remains after the last element is empty, and says what the arrow's head is.
            for state in self.unfold(state, last) {
                match smaller_atom(&state, last, &held.atom.ty) {
                    Some(rest) => cases.extend(self.unfold(state, rest)),
                    None => cases.push(state),
                }
            }
        }
        cases
    }

    pub(super) fn derive_cut(&mut self, id: TypeId, module: &Module) -> Proof {
        let at = self.generic_use(id);
        let (ty, whole) = (at.ty(), self.abstraction_of("x", &at).term());
        let Scalar::Arrow(tail, head) = module.scalar(&ty) else {
            return Err("its scalar is no arrow".into());
        };
        let proof = self.for_each_case(Atom { ty: ty.clone(), value: whole.clone() }, |this, state| {
            let Some(rest) = smaller_atom(&state, HeldId(0), &ty) else {
                return this.oblige(state, &is_empty(&whole)).map(drop);
            };
            let is_last = is_empty(&state.heap[&rest].atom.value);
            for (mut state, is_last) in this.branch(state, &is_last) {
                let middle = if is_last { Some(tail.clone()) } else { this.cut(&mut state, rest, module) };
                let Some(middle) = middle else { return Cause::Limit.at(state) };
                let parts =
                    [Scalar::Arrow(middle.clone(), head.clone()), Scalar::Arrow(tail.clone(), middle)];
                let found = this.extract_all(
                    state,
                    &parts.map(|scalar| module.with_scalar(&ty, &scalar)),
                    Mode::Take,
                )?;
                for_paths(found, |state, values| {
                    let goal = whole
                        .equals(&values[1].concat(&values[0]))
                        .and(&values[0].length().equals(&Term::int(1)));
                    let state = this.oblige(state, &goal)?;
                    this.release_all(state)?;
                    Attempt::Ok(Vec::<(State, ())>::new())
                })?;
            }
            Ok(())
        });
        proof.map_err(|failure| self.why(&failure))
    }
}

fn is_empty(sequence: &Term) -> Term {
    sequence.equals(&Scalar::zero_value(sequence.sort()))
}

/// An atom newer than `since` with the same definition as `like`.
fn smaller_atom(state: &State, since: HeldId, like: &Ty) -> Option<HeldId> {
    state
        .heap
        .iter()
        .find(|(id, held)| **id > since && crate::entail::same_definition(&held.atom.ty, like))
        .map(|(id, _)| *id)
}
