//! Proving a spatial lemma by induction on the derivation of one of its atoms (§9, rule Ind).

use sepal_kernel::{Height, Held, HeldId, Leaf, Statement, Theorem, Ty, Witness};
use sepal_prover::budget::{Activity, Doing};
use sepal_specs::survey::{refinement_in, types_below, walk};
use sepal_specs::{self as specs, Conjunct, Contract, RType, Sort, Subst, Var};

use crate::context::Stop;
use crate::entail::Claim;
use crate::{Attempt, Cause, Mode, Paths, Reasoner, State};

/// The lemma being proved, and the conjunct that the induction is on.
struct Hypothesis<'a> {
    theorem: &'a Theorem,
    /// The values of its names in the case being proved.
    outer: &'a Subst,
    conjunct: &'a Conjunct,
    is_lent: bool,
}

impl Reasoner<'_> {
    /// Tries each conjunct with a recursive type as the subject, and then none.
    pub(crate) fn prove_by_induction(
        &mut self,
        statement: &Statement,
        contract: &Contract,
    ) -> Attempt<Theorem> {
        let (mut subjects, mut splits, mut first_failure) = (Vec::new(), false, None);
        for (clause, at) in contract.pre.iter().enumerate() {
            walk(&at.assertion, &mut |atom| splits |= matches!(atom, specs::Atom::If { .. }));
            let is_recursive = |conjunct: &Conjunct| {
                let resource = self.resource(&conjunct.atom, &Subst::default(), None);
                resource.is_some_and(|it| !it.ty.has_container() && self.is_recursive(&it.ty))
            };
            subjects.extend(
                (0..at.assertion.len()).filter(|it| is_recursive(&at.assertion[*it])).map(|it| (clause, it)),
            );
        }
        for (clause, position) in subjects {
            let proved = self.speculate(|this| {
                this.induct_with(statement, Some((clause, position)), |this, state, given, theorem| {
                    let at = &theorem.contract().pre[clause];
                    let (outer, conjunct, is_lent) = (&given.names, &at.assertion[position], at.is_lent);
                    let proved =
                        this.induct(state.clone(), &Hypothesis { theorem, outer, conjunct, is_lent });
                    // One branch of the precondition may need no induction.
                    proved.or_else(|failure| match splits {
                        true => this.finish_lemma(state, outer, theorem).map_err(|_| failure),
                        false => Err(failure),
                    })
                })
            });
            match proved {
                Ok(theorem) => return Ok(theorem),
                Err(failure) => first_failure = first_failure.or(Some(failure)),
            }
        }
        self.induct_with(statement, None, |this, state, given, theorem| {
            this.finish_lemma(state, &given.names, theorem)
        })
        .map_err(|failure| first_failure.unwrap_or(failure))
    }

    /// The kernel's induction. `prove` gets each state that the precondition gives, and the hypothesis.
    pub(super) fn induct_with(
        &mut self,
        statement: &Statement,
        subject: Option<(usize, usize)>,
        mut prove: impl FnMut(&mut Self, State, &Witness, &Theorem) -> Attempt<Paths<Witness>>,
    ) -> Attempt<Theorem> {
        let proved = self.kernel.clone().induct(statement, subject, |goal, given, hypothesis| {
            let state = self.holding(State::of(goal, None), &given.atoms);
            let paths = prove(self, state, &given, hypothesis)?;
            Ok::<_, Stop>(paths.into_iter().map(|(state, witness)| (state.goal, witness)).collect())
        });
        proved.map_err(|stop| stop.at(&self.sandbox(&Default::default())))
    }

    pub(crate) fn is_recursive(&self, ty: &Ty) -> bool {
        matches!(&ty.leaf, Leaf::Refines(RType::Named { id, .. }, _) if types_below(self.specs(), *id).contains(id))
    }

    pub(super) fn finish_lemma(
        &mut self,
        state: State,
        names: &Subst,
        lemma: &Theorem,
    ) -> Attempt<Paths<Witness>> {
        self.conclude(state, names, (&lemma.contract().post, Claim::new(Mode::Take)), &|_| false)
    }

    fn induct(&mut self, state: State, hypothesis: &Hypothesis) -> Attempt<Paths<Witness>> {
        let Some((id, _)) = state.held().into_iter().find(|(_, held)| held.height == Height::AtMost) else {
            return Cause::Limit.at(state);
        };
        let is_smaller =
            |held: &Held| match (&held.atom.ty.leaf, refinement_in(inside_shares(&hypothesis.conjunct.atom)))
            {
                (Leaf::Refines(RType::Named { id, .. }, _), Some(RType::Named { id: root, .. })) => {
                    id == root && held.height == Height::Below && !held.atom.ty.has_container()
                }
                _ => false,
            };
        let (mut paths, _doing) = (Vec::new(), Doing(Activity::Induction));
        for case in self.open_up(state, id)? {
            let smaller: Vec<_> =
                case.heap.iter().filter(|(_, held)| is_smaller(held)).map(|(id, _)| *id).collect();
            paths.extend(self.prove_case(case, &smaller, hypothesis, 2)?);
        }
        Ok(paths)
    }

    /// Applies the lemma to the smaller atoms, or to as many as help.
    fn prove_case(
        &mut self,
        state: State,
        smaller: &[HeldId],
        hypothesis: &Hypothesis,
        splits: u32,
    ) -> Attempt<Paths<Witness>> {
        let Some((first, rest)) = smaller.split_first() else {
            return self.finish_lemma(state, hypothesis.outer, hypothesis.theorem);
        };
        let (mut open, mut first_failure) = (None, None);
        let prove_all = |this: &mut Self, cases: Vec<(State, &[HeldId])>, splits| {
            this.tentatively(|this| {
                sepal_kernel::for_paths(cases, |state, atoms| {
                    this.prove_case(state, atoms, hypothesis, splits)
                })
            })
        };
        for keeps_values in [true, false] {
            let apply =
                |this: &mut Self| this.apply_hypothesis(state.clone(), *first, hypothesis, keeps_values);
            match self.speculate(|this| this.entail(apply)) {
                Ok(states) => {
                    match prove_all(self, states.into_iter().map(|state| (state, rest)).collect(), splits) {
                        Ok(paths) => return Ok(paths),
                        Err(failure) => first_failure = first_failure.or(Some(failure)),
                    }
                }
                Err(failure) => {
                    if let Cause::Unproved(condition) = failure.cause {
                        open = open.or(Some(condition));
                    }
                }
            }
        }
        // The hypothesis may apply in just some cases, as when a slice is cut at its very start.
        if let Some(condition) = open.filter(|condition| splits > 0 && self.is_open(&state, condition))
            && let Ok(cases) = self.in_cases(state.clone(), &[condition.clone(), condition.negated()])
            && let Ok(paths) = prove_all(self, cases.into_iter().zip([smaller, rest]).collect(), splits - 1)
        {
            return Ok(paths);
        }
        self.prove_case(state, rest, hypothesis, splits).map_err(|failure| first_failure.unwrap_or(failure))
    }

    /// Uses the lemma with the held atom `id` as the conjunct of the induction. With `keeps_values`, the
    /// parameters that this leaves open have the values that they have in the case being proved.
    fn apply_hypothesis(
        &mut self,
        mut state: State,
        mut id: HeldId,
        &Hypothesis { theorem, outer, conjunct, is_lent }: &Hypothesis,
        keeps_values: bool,
    ) -> Attempt<Vec<State>> {
        let (contract, mut names) = (theorem.contract(), Subst::default());
        let binders =
            contract.pre.iter().flat_map(|clause| &clause.assertion).flat_map(|conjunct| &conjunct.binds);
        let evars: Vec<Var> = contract.parameters.iter().chain(binders).cloned().collect();
        let pair = state.heap.get(&id).cloned().zip(self.resource(&conjunct.atom, &names, None));
        let matched =
            pair.and_then(|(held, it)| Some((self.unify_types(&it.ty, &held.atom.ty, &evars)?.1, held, it)));
        let Some((mut found, held, pattern)) = matched else { return Cause::Limit.at(state) };
        pattern.value.iter().for_each(|value| self.unify(value, &held.atom.value, &evars, &mut found));
        for (index, var) in evars.iter().enumerate() {
            let kept = outer.get(var.id).filter(|_| keeps_values && index < contract.parameters.len());
            found.get(var.id).or(kept).into_iter().for_each(|value| names.bind(var, value.clone()));
        }
        let Some(instance) = self.resource(&conjunct.atom, &names, None) else {
            return Cause::Limit.at(state);
        };
        let comparable = |ty: &Ty| if is_lent || held.is_pure { ty.unshared() } else { ty.clone() };
        let is_same = comparable(&instance.ty).equals(&comparable(&held.atom.ty));
        if evars.iter().any(|var| is_same.mentions(var.id)) {
            return Cause::Limit.at(state);
        }
        state = self.oblige(state, &is_same)?;
        if is_lent || held.is_pure {
            id = state.by(|goal| self.kernel.look(goal, id))?;
        }
        state.heap.remove(&id);
        contract
            .params
            .iter()
            .for_each(|param| names.bind_type(*param, RType::Param(*param), Sort::Param(*param)));
        let (open, given) = (&contract.parameters[..], Some((&conjunct.atom, id)));
        let (claim, mut states) =
            (Claim { open, given, is_repeat: true, ..Claim::new(Mode::Take) }, Vec::new());
        for (state, witness) in self.consume_clauses(state, names, &contract.pre, claim)? {
            states.extend(self.use_theorem(state, theorem, &witness)?);
        }
        Ok(states)
    }
}

fn inside_shares(atom: &specs::Atom) -> &specs::Atom {
    if let specs::Atom::Share { atom, .. } = atom { inside_shares(atom) } else { atom }
}
