//! Entering a contract, and calling one.

use sepal_specs::{Clause, Contract, Sort, Subst, Term};

use super::{Claim, Mark, for_paths};
use crate::algebra::Ty;
use crate::context::{Attempt, Cause, Reasoner};
use crate::solver::Mode;
use crate::state::{Access, Paths, State};

impl Reasoner<'_> {
    /// Adds `requires` (or `invariant`) and `reads` clauses to a state.
    pub(crate) fn produce_clauses(
        &mut self,
        state: State,
        names: Subst,
        clauses: &[Clause],
        lent: Access,
    ) -> Paths<Subst> {
        let mut paths = vec![(state, names)];
        for clause in clauses {
            let access = if clause.is_lent { lent } else { Access::OWNED };
            paths = paths
                .into_iter()
                .flat_map(|(state, names)| self.produce(state, names, &clause.assertion, access))
                .collect();
        }
        paths
    }

    /// Takes what the clauses hand over, and finds what they lend in what remains after that.
    pub(crate) fn consume_clauses(
        &mut self,
        mut state: State,
        names: Subst,
        clauses: &[Clause],
        claim: Claim,
    ) -> Attempt<Paths<Subst>> {
        state.remember_heap();
        let (heap, mut paths) = (state.heap.clone(), vec![(state, names)]);
        for clause in clauses {
            let mode = if clause.is_lent { Mode::Peek } else { claim.mode };
            paths = for_paths(paths, |state, names| {
                self.consume(state, names, &clause.assertion, Claim { mode, ..claim })
            })
            .map_err(|failure| failure.starting_with(&heap))?;
        }
        let last_taking = clauses.iter().rposition(|clause| !clause.is_lent && is_spatial(&clause.assertion));
        for_paths(paths, |state, names| self.lend_again(state, names, &clauses[..last_taking.unwrap_or(0)]))
            .map_err(|failure| failure.starting_with(&heap))
    }

    /// Takes `clauses`, and gives the names with which to add a callee's postcondition. They are its
    /// precondition, less what was given away for it since `mark`.
    pub(crate) fn consume_to_call(
        &mut self,
        state: State,
        names: Subst,
        contract: &Contract,
        (clauses, mark): (&[Clause], Mark),
        claim: Claim,
    ) -> Attempt<Paths<Subst>> {
        let mut paths = self.consume_clauses(state, names, clauses, claim)?;
        for (state, names) in &mut paths {
            if self.may_show_a_block(&contract.pre) {
                self.note_retypable(state, &contract.pre, names);
            }
            self.forget_unfounded_spellings(state, names, contract, mark);
        }
        Ok(paths)
    }

    /// Checks that the `reads` clauses still hold, with the values that they bound.
    pub(crate) fn lend_again(
        &mut self,
        state: State,
        names: Subst,
        clauses: &[Clause],
    ) -> Attempt<Paths<Subst>> {
        let mut paths = vec![(state, names)];
        for clause in clauses.iter().filter(|clause| clause.is_lent) {
            let claim = Claim { is_repeat: true, ..Claim::new(Mode::Peek) };
            paths = for_paths(paths, |state, names| self.consume(state, names, &clause.assertion, claim))?;
        }
        Ok(paths)
    }

    /// Proves a callee's precondition, with whichever types for its `?T`s make that possible. `sorts`
    /// has those of its parameters that are given.
    pub(crate) fn consume_precondition(
        &mut self,
        state: State,
        contract: &Contract,
        arguments: &[Term],
        sorts: &[Option<Sort>],
    ) -> Attempt<Paths<Subst>> {
        self.consume_instance(state, contract, Subst::default(), arguments, sorts)
    }

    /// The same, for a contract whose free names have the values in `names`.
    pub(crate) fn consume_instance(
        &mut self,
        state: State,
        contract: &Contract,
        mut names: Subst,
        arguments: &[Term],
        sorts: &[Option<Sort>],
    ) -> Attempt<Paths<Subst>> {
        names.bind_all(&contract.parameters, arguments);
        for (param, sort) in contract.params.iter().zip(sorts) {
            if let Some(sort) = sort {
                names.bind_sort(*param, sort.clone());
            }
        }
        let open: Vec<_> = contract
            .params
            .iter()
            .enumerate()
            .filter(|(index, _)| sorts.get(*index).is_none_or(Option::is_none))
            .map(|(_, param)| *param)
            .collect();
        let mut instances = self.type_instances(&state, contract, &names, &open);
        // A lemma's arguments may have the sort of a type's abstraction.
        instances.retain(|names| {
            contract
                .parameters
                .iter()
                .zip(arguments)
                .all(|(var, argument)| names.sort(&var.sort) == *argument.sort())
        });
        if instances.is_empty() {
            return Cause::Unproved(Term::bool(false)).at(state);
        }
        self.first_that_holds(state, instances, |this, state, names| {
            let mark = this.mark(&state);
            this.consume_to_call(state, names, contract, (&contract.pre, mark), Claim::new(Mode::Take))
        })
    }

    /// Tries each instance in turn. The failure reported is that of the first, the likeliest.
    pub(super) fn first_that_holds<T>(
        &mut self,
        state: State,
        instances: Vec<Subst>,
        mut prove: impl FnMut(&mut Self, State, Subst) -> Attempt<T>,
    ) -> Attempt<T> {
        let mut instances = instances.into_iter();
        let first = instances.next().unwrap_or_default();
        self.tentatively(|this| prove(this, state.clone(), first)).or_else(|failure| {
            instances
                .find_map(|names| self.speculate(|this| prove(this, state.clone(), names)).ok())
                .ok_or(failure)
        })
    }

    /// Adds a callee's postcondition. Gives the result, which is `()` if it has none.
    pub(crate) fn produce_postcondition(
        &mut self,
        state: State,
        mut names: Subst,
        contract: &Contract,
        result: &Term,
    ) -> Vec<State> {
        if let Some(var) = &contract.result {
            names.bind(var, result.clone());
        }
        self.produce(state, names, &contract.post, Access::OWNED)
            .into_iter()
            .map(|(state, _)| state)
            .collect()
    }

    /// Proves a postcondition, and that nothing else is owned.
    pub(crate) fn conclude(
        &mut self,
        mut state: State,
        mut names: Subst,
        contract: &Contract,
        result: Option<&Term>,
        keep: &dyn Fn(&Self, &Ty) -> bool,
    ) -> Attempt<()> {
        if let (Some(var), Some(result)) = (&contract.result, result) {
            names.bind(var, result.clone());
        }
        state.remember_heap();
        self.entail(|this| {
            for (mut state, _) in
                this.consume(state.clone(), names.clone(), &contract.post, Claim::new(Mode::Take))?
            {
                state.retain(|_, held| !keep(this, &held.atom.ty));
                this.release_all(state)?;
            }
            Ok(())
        })
        .map_err(|failure| failure.starting_with(&state.heap))
    }
}

pub(crate) fn is_spatial(assertion: &[sepal_specs::Conjunct]) -> bool {
    let mut found = false;
    super::walk(assertion, &mut |atom| {
        found |= !matches!(atom, sepal_specs::Atom::Pure(_) | sepal_specs::Atom::If { .. })
    });
    found
}
