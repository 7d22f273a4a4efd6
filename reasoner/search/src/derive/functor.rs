//! Deriving TF (Routine 4): assume `e :: T ⟶ f(e) :: U` of the elements, and prove it of the whole.

use sepal_kernel::{Functor, HeldId, Mapping, Proof, Refusal, Theorem, TypeSlot};
use sepal_prover::Effort;
use sepal_specs::survey::{mentions, refinement_in};
use sepal_specs::{self as specs, RType, Subst, Term, TypeId, TypeKind};

use super::{Derived, Goal, Induction, Law, NO_CASES};
use crate::context::Stop;
use crate::entail::Claim;
use crate::{Attempt, Cause, Mode, Reasoner, Rule, Shared, State};

impl Induction {
    /// Whether the elements are taken to go from the one type to the other.
    pub fn has_premise(&self, from: &RType, to: &RType) -> bool {
        self.premise.as_ref().map(Theorem::contract).is_some_and(|premise| {
            refinement_in(&premise.pre[0].assertion[0].atom) == Some(from)
                && refinement_in(&premise.post[0].atom) == Some(to)
        })
    }
}

impl Shared<'_> {
    /// The proof that a type has the laws that other files take from its declaration.
    pub fn seal_type(&self, id: TypeId) -> Option<Proof> {
        let (specs, reasoner) = (&self.unit.specs, Reasoner::new(self, self.unit.specs.types[id].span));
        let definition = &specs.types[id];
        let is_promised = definition.kind == TypeKind::Completed
            && definition.derives.iter().any(|(property, _)| *property == specs::Property::Functor);
        let positions =
            (0..definition.params.len()).filter(|it| specs.params[definition.params[*it]].subject.is_some());
        let laws = positions.filter(|_| is_promised).flat_map(|position| {
            [Mapping::Function, Mapping::Relation]
                .map(|it| reasoner.functor_law(&TypeSlot::own(specs, id, position), it))
        });
        reasoner.kernel.seal_type(id, &laws.collect::<Derived<Vec<_>>>().ok()?).ok()
    }
}

impl Reasoner<'_> {
    pub(crate) fn functor_law(&self, slot: &TypeSlot, mapping: Mapping) -> Derived<Functor> {
        match self.shared.prove(Goal::Functor(slot.clone(), mapping), &self.induction)? {
            Law::Functor(law) => Ok(law),
            Law::Theorem(_) => Err(NO_CASES.into()),
        }
    }

    /// What the declaration of an opaque type promises. That is only for arguments that own all of their place.
    pub(super) fn promised(&self, goal: &Goal) -> Option<Law> {
        let Goal::Functor(slot, mapping) = goal else { return None };
        let position = (0..slot.types.len()).find(|it| *slot == TypeSlot::own(self.specs(), slot.id, *it))?;
        self.promised_functor(slot.id, position, *mapping).ok().map(Law::Functor)
    }

    /// The rule that Routine 4 puts before all others.
    pub(crate) fn by_premise(&mut self, state: &mut State, id: HeldId, mode: Mode) -> Attempt<HeldId> {
        let Some(premise) = self.induction.premise.clone() else {
            return Cause::Refused(Refusal::Foreign).at(state.clone());
        };
        if let [element, specs::Conjunct { atom: specs::Atom::Pure(is_element), .. }] =
            &premise.contract().pre[0].assertion[..]
        {
            let is_element = Subst::single(&element.binds[0], &state.atom(id).atom.value).term(is_element);
            if state.facts().iter().any(|fact| self.theory().has_traversal(fact)) {
                self.learn(state, &is_element, Effort::Inductive);
            }
        }
        self.note(Rule::AdHoc, |_| "the hypothesis on the elements".into());
        Ok(self.by_plain_law(state, &premise, &[id], &[], mode)?[0])
    }

    pub(super) fn derive_functor(&mut self, slot: &TypeSlot, mapping: Mapping) -> Derived<Functor> {
        let position = slot.types.iter().position(|ty| mentions(ty, slot.param)).ok_or(NO_CASES)?;
        self.can_vary(slot.id, position)?;
        let proved =
            self.kernel.clone().functor(slot, mapping, |goal, given, hypothesis, [premise, claim]| {
                self.assume(&Goal::Functor(slot.clone(), mapping), Law::Functor(hypothesis.clone()));
                self.induction.premise = Some(premise.clone());
                let (mut state, mut paths) = (self.holding(State::of(goal, None), &given.atoms), Vec::new());
                let (element, result) =
                    (&premise.contract().pre[0].assertion[0].binds[0], &premise.contract().post[0]);
                let changes = match (&result.binds[..], &result.atom) {
                    ([], specs::Atom::Refines { value, .. }) => vec![(element, value.clone())],
                    // Two values have the same shape if they are equal once their elements are erased.
                    (new, _) => {
                        [element].into_iter().chain(new).map(|erased| (erased, Term::unit())).collect()
                    }
                };
                self.add_fusion_laws(&mut state, slot, &changes);
                for case in self.open_up(state, given.atoms[0])? {
                    paths.extend(self.conclude(
                        case,
                        &given.names,
                        (&claim.contract().post, Claim::new(Mode::Take)),
                        &|_| false,
                    )?);
                }
                Ok(paths.into_iter().map(|(state, witness)| (state.goal, witness)).collect())
            });
        proved.map_err(|stop| match stop {
            Stop::Refused(Refusal::Mismatch) => {
                format!(
                    "no mapper is known for the sort `{}`",
                    self.unit.show_sort(&self.specs().types[slot.id].sort)
                )
            }
            stop => self.why(&stop.cause()),
        })
    }
}
