//! Proofs about an arbitrary element of a container or of a user's type, by the whole reasoner.

use sepal_kernel::{Goal, HeldId, Leaf, Mapping, Paths, Refusal, Ty, TypeSlot};
use sepal_prover::is_recursive_datatype;
use sepal_specs::{Op, ParamId, RType, Sort, Subst, Term, Var};

use super::infer::bind_types;
use crate::context::Stop;
use crate::solver::same_type;
use crate::{Attempt, Cause, Mode, Reasoner, State};

impl Reasoner<'_> {
    /// Replaces containers, which are out of sight, by others with the same keys.
    pub(super) fn convert(
        &mut self,
        state: &mut State,
        ids: &[HeldId],
        targets: &[Ty],
        mode: Mode,
    ) -> Attempt<Vec<HeldId>> {
        let converted =
            self.kernel.clone().under(&mut state.goal, (ids, targets), mode.access(), |goal, ids, wanted| {
                Ok::<_, Stop>(self.transform(goal, ids, wanted, mode)?)
            });
        converted.map_err(|stop| stop.at(state))
    }

    /// Makes the targets of some atoms, and in `Mode::Take` leaves nothing over.
    fn transform(
        &mut self,
        goal: Goal,
        ids: &[HeldId],
        targets: &[Ty],
        mode: Mode,
    ) -> Attempt<Paths<Vec<HeldId>>> {
        // It is an entailment of its own, whose impossible cases are worth a full proof.
        let outer = (std::mem::take(&mut self.search.speculation), std::mem::take(&mut self.search.forks));
        let paths = self.tentatively(|this| {
            let (mut state, mut paths) = (State::of(goal, None), Vec::new());
            ids.iter().for_each(|id| this.hold(&mut state, *id));
            for (state, found) in this.extract_all(state, targets, mode)? {
                let rest = if mode == Mode::Take { this.release_all(state)? } else { Some(state) };
                paths.extend(rest.map(|state| (state.goal, found)));
            }
            Ok(paths)
        });
        (self.search.speculation, self.search.forks) = outer;
        paths
    }

    /// TF: gives an atom of a user's type another type argument. A record type changes field by field.
    pub(super) fn map_argument(
        &mut self,
        state: &mut State,
        mut id: HeldId,
        position: usize,
        to: &RType,
        mode: Mode,
    ) -> Attempt<HeldId> {
        let types_at = |state: &State, id| match &state.atom(id).atom.ty.leaf {
            Leaf::Refines(RType::Named { id, types, .. }, _) => Ok((*id, types.clone())),
            _ => Cause::Refused(Refusal::Mismatch).at(state.clone()),
        };
        let (definition, types) = types_at(state, id)?;
        let (pattern, mut changes) = (self.pattern(definition, &self.coverage(&types)), Vec::new());
        pieces(&pattern[position], to, &mut changes);
        for (param, to) in changes {
            let (slot, mut chosen) =
                (TypeSlot { id: definition, types: pattern.clone(), param }, Subst::default());
            let actual = types_at(state, id)?.1;
            pattern.iter().zip(&actual).for_each(|(pattern, ty)| bind_types(self, pattern, ty, &mut chosen));
            if !self.holds(state.facts(), &same_type(&chosen.rtype(&RType::Param(param)), to)) {
                id = self.map_slot(state, id, (&slot, &chosen, to), mode)?;
            }
        }
        Ok(id)
    }

    fn map_slot(
        &mut self,
        state: &mut State,
        id: HeldId,
        change @ (slot, ..): (&TypeSlot, &Subst, &RType),
        mode: Mode,
    ) -> Attempt<HeldId> {
        let is_recursive =
            matches!(self.shape(slot), Sort::Data(id, _) if is_recursive_datatype(self.specs(), id));
        let outer = self.wants_induction;
        self.wants_induction |= is_recursive;
        let mapped =
            self.kernel.clone().map(&mut state.goal, id, change, mode.access(), |goal, given, wanted| {
                let (start, old) = (goal.facts().clone(), goal.held(given)?.atom.value.clone());
                let paths = self.transform(goal, &[given], std::slice::from_ref(wanted), mode)?;
                let element = old.as_var().ok_or(Refusal::Mismatch)?;
                let image = paths.first().and_then(|(goal, found)| {
                    let value = goal.held(found[0]).ok()?.atom.value.clone();
                    self.as_function_of(&goal.facts().since(&start), element, &value)
                });
                let is_image = |image: &Term| {
                    paths.iter().all(|(goal, found)| {
                        goal.held(found[0])
                            .is_ok_and(|held| self.holds(goal.facts(), &image.equals(&held.atom.value)))
                    })
                };
                let is_identity =
                    image.as_ref().is_some_and(|it| *it != old && it.sort() == old.sort() && is_image(&old));
                let image = if is_identity { Some(old.clone()) } else { image.filter(is_image) };
                let function =
                    image.and_then(|image| Some((self.functor_law(slot, Mapping::Function).ok()?, image)));
                let (law, image) = match function {
                    Some(function) => function,
                    None => {
                        let law = self.functor_law(slot, Mapping::Relation).map_err(|_| Refusal::Mismatch)?;
                        (law, self.symbol("_", wanted.sort(self.unit)))
                    }
                };
                Ok::<_, Stop>((paths, law, image))
            });
        self.wants_induction = outer;
        mapped.map_err(|stop| stop.at(state))
    }

    /// A guess at `image` as a term over `element` and older symbols alone, from the equations in `learned`.
    fn as_function_of(&self, learned: &[Term], element: &Var, image: &Term) -> Option<Term> {
        let is_local = |var: &Var| var.id > element.id;
        let mut equations = Vec::new();
        for fact in learned {
            fact.visit(&mut |term| {
                if let Some((Op::Eq, [left, right])) = term.as_app() {
                    equations.extend([(left, right), (right, left)]);
                }
            });
        }
        let mut guess = Subst::default();
        for (known, pattern) in equations.iter().cycle().take(3 * equations.len()) {
            let known = guess.term(known);
            if known.mentions(element.id) && !known.free_vars().iter().any(is_local) {
                let locals: Vec<_> = pattern.free_vars().into_iter().filter(is_local).collect();
                self.unify(pattern, &known, &locals, &mut guess);
            }
        }
        Some(guess.term(image)).filter(|function| !function.free_vars().iter().any(is_local))
    }
}

/// What `actual` has at each parameter of the pattern.
fn pieces<'t>(pattern: &RType, actual: &'t RType, found: &mut Vec<(ParamId, &'t RType)>) {
    match pattern {
        RType::Param(param) => found.push((*param, actual)),
        _ => pattern.children().into_iter().zip(actual.children()).for_each(|(it, ty)| pieces(it, ty, found)),
    }
}
