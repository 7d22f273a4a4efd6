//! Proving a spatial lemma by induction on the derivation of one of its atoms (§9, rule Ind).

use sepal_specs::{Conjunct, Contract, RType, Subst, Term, Var};

use crate::algebra::Leaf;
use crate::algebra::Ty;
use crate::context::{Attempt, Cause, Reasoner};
use crate::entail::{Claim, for_paths};
use crate::solver::Mode;
use crate::state::{Access, Held, HeldId, Paths, State};
use sepal_prover::budget::{Activity, Doing};

/// The lemma being proved, and the conjunct that the induction is on.
struct Hypothesis<'a> {
    contract: &'a Contract,
    /// The lemma's types, and nothing else.
    types: &'a Subst,
    /// The values of its names in the case being proved.
    outer: &'a Subst,
    clause: usize,
    position: usize,
    conjunct: &'a Conjunct,
}

impl Reasoner<'_> {
    /// The states in which a lemma's proof starts.
    pub(crate) fn enter(&mut self, contract: &Contract, types: &Subst) -> Paths<Subst> {
        let mut names = types.clone();
        for var in &contract.parameters {
            names.bind(var, self.symbol(var.name.clone(), types.sort(&var.sort)));
        }
        self.produce_clauses(State::default(), names, &contract.pre, Access::LENT)
    }

    pub(crate) fn prove_by_induction(&mut self, contract: &Contract, types: &Subst) -> Attempt<()> {
        'paths: for (state, names) in self.enter(contract, types) {
            let mut first_failure = None;
            for (clause, at) in contract.pre.iter().enumerate() {
                for (position, conjunct) in at.assertion.iter().enumerate() {
                    let Some(id) = self.recursive_atom(&state, &names, conjunct, at.is_lent) else {
                        continue;
                    };
                    let hypothesis =
                        Hypothesis { contract, types, outer: &names, clause, position, conjunct };
                    match self.speculate(|this| this.induct(state.clone(), id, &hypothesis)) {
                        Ok(()) => continue 'paths,
                        Err(failure) => first_failure = first_failure.or(Some(failure)),
                    }
                }
            }
            self.finish_lemma(state, &names, contract).map_err(|failure| first_failure.unwrap_or(failure))?;
        }
        Ok(())
    }

    /// The held atom that the conjunct gave, if its type is recursive.
    fn recursive_atom(
        &self,
        state: &State,
        names: &Subst,
        conjunct: &Conjunct,
        is_lent: bool,
    ) -> Option<HeldId> {
        let resource = self.resource(&conjunct.atom, names, None)?;
        let ty = resource.ty;
        // Another conjunct may give an atom of the same type, whose parts are not smaller than this one.
        let is_it = |held: &Held| {
            held.cases.is_some()
                && (held.is_pure || held.access.is_owned() != is_lent)
                && held.atom.ty == if held.is_pure || is_lent { ty.unshared() } else { ty.clone() }
                && Some(&held.atom.value) == resource.value.as_ref()
        };
        let (found, _) = state.heap.iter().find(|(_, held)| is_it(held))?;
        self.is_recursive(&ty).then_some(*found)
    }

    pub(crate) fn is_recursive(&self, ty: &Ty) -> bool {
        matches!(&ty.leaf, Leaf::Refines(RType::Named { id, .. }, _) if super::types_below(self.specs(), *id).contains(id))
    }

    fn finish_lemma(&mut self, state: State, names: &Subst, contract: &Contract) -> Attempt<()> {
        self.conclude(state, names.clone(), contract, None, &|_, _| false)
    }

    /// Unfolds an atom so that nothing of it remains but its parts, which are all smaller.
    pub(super) fn open_for_induction(&mut self, mut state: State, id: HeldId) -> Vec<State> {
        if let Some(held) = state.heap.remove(&id).filter(|held| held.cases.is_some()) {
            state.heap.insert(id, Held { is_pure: false, ..(*held).clone() }.into());
        }
        self.unfold(state, id)
    }

    fn induct(&mut self, state: State, id: HeldId, hypothesis: &Hypothesis) -> Attempt<()> {
        let definition = |held: &Held| match &held.atom.ty.leaf {
            Leaf::Refines(RType::Named { id, .. }, _) if !held.atom.ty.has_container() => Some(*id),
            _ => None,
        };
        let (root, _doing) = (definition(&state.heap[&id]), Doing(Activity::Induction));
        for case in self.open_for_induction(state.clone(), id) {
            let smaller: Vec<_> = case
                .heap
                .iter()
                .filter(|(id, held)| !state.heap.contains_key(id) && definition(held) == root)
                .map(|(id, _)| *id)
                .collect();
            self.prove_case(case, &smaller, hypothesis, 2)?;
        }
        Ok(())
    }

    /// Applies the lemma to the smaller atoms, or to as many as help.
    fn prove_case(
        &mut self,
        state: State,
        smaller: &[HeldId],
        hypothesis: &Hypothesis,
        splits: u32,
    ) -> Attempt<()> {
        let Some((first, rest)) = smaller.split_first() else {
            return self.finish_lemma(state, hypothesis.outer, hypothesis.contract);
        };
        let mut open = None;
        let mut first_failure = None;
        for keeps_values in [true, false] {
            match self.speculate(|this| {
                this.entail(|this| this.apply_hypothesis(state.clone(), *first, hypothesis, keeps_values))
            }) {
                Ok(states) => match self.tentatively(|this| {
                    states.into_iter().try_for_each(|state| this.prove_case(state, rest, hypothesis, splits))
                }) {
                    Ok(()) => return Ok(()),
                    Err(failure) => first_failure = first_failure.or(Some(failure)),
                },
                Err(failure) => {
                    if let Cause::Unproved(condition) = failure.cause {
                        open = open.or(Some(condition));
                    }
                }
            }
        }
        // The hypothesis may apply in just some cases, as when a slice is cut at its very start.
        if let Some(condition) = open.filter(|condition| splits > 0 && self.is_open(&state, condition)) {
            let both = self.tentatively(|this| {
                this.prove_case(state.clone().assuming(condition.clone()), smaller, hypothesis, splits - 1)?;
                this.prove_case(state.clone().assuming(condition.negated()), rest, hypothesis, splits - 1)
            });
            if both.is_ok() {
                return both;
            }
        }
        self.prove_case(state, rest, hypothesis, splits).map_err(|failure| first_failure.unwrap_or(failure))
    }

    /// Uses the lemma with the held atom `id` as the conjunct of the induction. With `keeps_values`, the
    /// parameters that this leaves open have the values that they have in the case being proved.
    fn apply_hypothesis(
        &mut self,
        mut state: State,
        id: HeldId,
        hypothesis: &Hypothesis,
        keeps_values: bool,
    ) -> Attempt<Vec<State>> {
        let Hypothesis { contract, conjunct, .. } = hypothesis;
        let binders =
            contract.pre.iter().flat_map(|clause| &clause.assertion).flat_map(|conjunct| &conjunct.binds);
        let evars: Vec<_> = contract
            .parameters
            .iter()
            .chain(binders)
            .map(|var| Var { sort: hypothesis.types.sort(&var.sort), ..var.clone() })
            .collect();
        let mismatch = |state: State| Cause::Limit.at(state);
        let (Some(held), Some(pattern)) =
            (state.heap.get(&id).cloned(), self.resource(&conjunct.atom, hypothesis.types, None))
        else {
            return mismatch(state);
        };
        let Some((_, mut found)) = self.unify_types(&pattern.ty, &held.atom.ty, &evars) else {
            return mismatch(state);
        };
        pattern.value.iter().for_each(|value| self.unify(value, &held.atom.value, &evars, &mut found));
        let mut names = hypothesis.types.clone();
        for (index, var) in evars.iter().enumerate() {
            let kept =
                hypothesis.outer.get(var.id).filter(|_| keeps_values && index < contract.parameters.len());
            found.get(var.id).or(kept).into_iter().for_each(|value| names.bind(var, value.clone()));
        }
        let Some(instance) = self.resource(&conjunct.atom, &names, None) else { return mismatch(state) };
        let is_lent = contract.pre[hypothesis.clause].is_lent;
        let comparable = |ty: &Ty| if is_lent || held.is_pure { ty.unshared() } else { ty.clone() };
        let is_same = crate::solver::same_instance(&comparable(&instance.ty), &comparable(&held.atom.ty));
        let has_value = instance.value.map_or(Term::bool(true), |value| value.equals(&held.atom.value));
        let goal = Term::all([
            is_same,
            has_value,
            instance.condition,
            instance.bounds,
            Term::bool(is_lent || held.access.is_owned()),
            Term::bool(self.may_respell(&state, &held.atom.ty, &instance.ty)),
        ]);
        if evars.iter().any(|var| goal.mentions(var.id)) {
            return mismatch(state);
        }
        state = self.oblige(state, &goal)?;
        let mark = self.mark(&state);
        if !is_lent && !held.is_pure {
            state.give_up(id, self.span);
        }
        let mut clauses = contract.pre.clone();
        clauses[hypothesis.clause].assertion.remove(hypothesis.position);
        let claim = Claim { open: &contract.parameters, is_repeat: true, ..Claim::new(Mode::Take) };
        let entered = self.consume_to_call(state, names, contract, (&clauses, mark), claim)?;
        let exits = for_paths(entered, |state, names| {
            if evars.iter().any(|var| names.get(var.id).is_none()) {
                return Cause::Limit.at(state);
            }
            Ok(self
                .produce_postcondition(state, names, contract, &Term::unit())
                .into_iter()
                .map(|state| (state, ()))
                .collect())
        })?;
        Ok(exits.into_iter().map(|(state, ())| state).collect())
    }
}
