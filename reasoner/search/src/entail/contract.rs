//! Proving the clauses of a contract or an invariant.

use sepal_kernel::{HeldId, Theorem, Ty, Witness, for_paths, map_paths};
use sepal_specs::{Clause, Conjunct, Contract, Sort, Subst, Term};

use super::Claim;
use crate::{Attempt, Cause, Mode, Paths, Reasoner, State};

impl Reasoner<'_> {
    /// Takes what the clauses hand over, and finds what they lend in what remains after that.
    pub(crate) fn consume_clauses(
        &mut self,
        mut state: State,
        names: Subst,
        clauses: &[Clause],
        claim: Claim,
    ) -> Attempt<Paths<Witness>> {
        self.remember_heap(&mut state);
        let heap = state.heap.clone();
        let mut paths = vec![(state, (names, vec![Vec::<HeldId>::new(); clauses.len()]))];
        let lent = clauses.iter().enumerate().filter(|(_, clause)| clause.is_lent);
        let turns = clauses.iter().enumerate().map(|it| (it, false)).chain(lent.map(|it| (it, true)));
        for ((position, clause), is_again) in turns {
            let step = |state: State, (names, atoms): (Subst, Vec<Vec<HeldId>>)| {
                // A view ends with what it depends on, so it may have to be found again in what is left.
                let is_given = |id: &HeldId| atoms.iter().any(|clause| clause.contains(id));
                let lasts = |view: &HeldId| {
                    state.goal.held(*view).is_ok() && !state.lenders(*view).iter().any(is_given)
                };
                if is_again && atoms[position].iter().all(lasts) {
                    return Ok(vec![(state, (names, atoms))]);
                }
                let mode = if clause.is_lent { Mode::Peek } else { claim.mode };
                let claim = Claim { mode, is_repeat: claim.is_repeat || is_again, ..claim };
                Attempt::Ok(map_paths(
                    self.consume(state, Witness::of(names), &clause.assertion, claim)?,
                    |found| {
                        let mut atoms = atoms.clone();
                        atoms[position] = found.atoms;
                        (found.names, atoms)
                    },
                ))
            };
            paths = for_paths(paths, step).map_err(|failure| failure.starting_with(&heap))?;
        }
        Ok(map_paths(paths, |(names, atoms)| Witness { names, atoms: atoms.concat() }))
    }

    /// Proves a callee's precondition, with whichever types for its `?T`s make that possible. Its free names have the
    /// values in `names`, and `sorts` has those of its type parameters that are given.
    pub(crate) fn consume_precondition(
        &mut self,
        state: State,
        contract: &Contract,
        mut names: Subst,
        (arguments, sorts): (&[Term], &[Option<Sort>]),
    ) -> Attempt<Paths<Witness>> {
        names.bind_all(&contract.parameters, arguments);
        let mut open = Vec::new();
        for (index, param) in contract.params.iter().enumerate() {
            match sorts.get(index) {
                Some(Some(sort)) => names.bind_sort(*param, sort.clone()),
                _ => open.push(*param),
            }
        }
        let mut instances = self.type_instances(&state, contract, &names, &open);
        // A lemma's arguments may have the sort of a type's abstraction.
        instances.retain(|names| {
            contract.parameters.iter().zip(arguments).all(|(var, it)| names.sort(&var.sort) == *it.sort())
        });
        let mut instances = instances.into_iter();
        let Some(first) = instances.next() else { return Cause::Unproved(Term::bool(false)).at(state) };
        let prove = |this: &mut Self, names| {
            this.consume_clauses(state.clone(), names, &contract.pre, Claim::new(Mode::Take))
        };
        // The failure reported is that of the first, the likeliest.
        self.tentatively(|this| prove(this, first)).or_else(|failure| {
            instances.find_map(|names| self.speculate(|this| prove(this, names)).ok()).ok_or(failure)
        })
    }

    /// Proves a postcondition, and that nothing else is owned but what may stay.
    pub(crate) fn conclude(
        &mut self,
        mut state: State,
        names: &Subst,
        (post, claim): (&[Conjunct], Claim),
        may_stay: &dyn Fn(&Ty) -> bool,
    ) -> Attempt<Paths<Witness>> {
        self.remember_heap(&mut state);
        let concluded = self.entail(|this| {
            for_paths(
                this.consume(state.clone(), Witness::of(names.clone()), post, claim)?,
                |mut state, witness| {
                    state.retain(|_, held| !may_stay(&held.atom.ty));
                    Ok(Vec::from_iter(this.release_all(state)?.map(|state| (state, witness))))
                },
            )
        });
        concluded.map_err(|failure| failure.starting_with(&state.heap))
    }

    /// Uses a theorem on whole atoms that make up its precondition, and holds what it gives.
    pub(crate) fn use_theorem(
        &mut self,
        mut state: State,
        theorem: &Theorem,
        witness: &Witness,
    ) -> Attempt<Vec<State>> {
        let paths = state.by(|goal| self.kernel.apply(goal, theorem, witness, None, Mode::Take.access()))?;
        Ok(paths.into_iter().map(|(goal, given)| self.holding(state.at(goal), &given.atoms)).collect())
    }

    /// The state with these atoms in sight.
    pub(crate) fn holding(&mut self, mut state: State, atoms: &[HeldId]) -> State {
        state.notice_losses(None);
        atoms.iter().for_each(|id| self.hold(&mut state, *id));
        state
    }

    /// The states in which a lemma's proof starts. They belong to no proof.
    pub fn entry_states(&mut self, contract: &Contract) -> Paths<Subst> {
        let mut names = Subst::default();
        contract
            .parameters
            .iter()
            .for_each(|var| names.bind(var, self.symbol(var.name.clone(), var.sort.clone())));
        self.supposing_clauses(self.supposing(&Default::default(), true), names, &contract.pre)
    }

    pub(crate) fn supposing_clauses(
        &mut self,
        goal: sepal_kernel::Goal,
        names: Subst,
        clauses: &[Clause],
    ) -> Paths<Subst> {
        let paths = self.suppose_clauses(goal, names, clauses).unwrap_or_default().into_iter();
        paths.map(|(goal, given)| (self.holding(State::of(goal, None), &given.atoms), given.names)).collect()
    }
}
