//! Theorems: entailments that hold for all values of their parameters. Lemmas and the laws of types are such.

use std::sync::Arc;

use sepal_specs::survey::{atoms_in, bound_by, free_in};

use crate::prelude::*;

type Subject = Option<(usize, usize)>;

/// What a theorem says.
#[derive(Clone)]
pub enum Statement {
    /// It is proved of real states, and so holds only of whole atoms.
    Lemma(LemmaId),
    /// With `is_real`, the same. Otherwise it holds of any share, and of views.
    Law { contract: Arc<Contract>, is_real: bool },
}

#[derive(Clone)]
pub struct Theorem {
    contract: Arc<Contract>,
    is_real: bool,
    pub(crate) lemma: Option<LemmaId>,
    /// The clause and the position of the conjunct that it was proved by induction on.
    subject: Subject,
    /// It is only a premise, in the proof of this claim.
    premise_of: Option<u64>,
    pub(crate) basis: Basis,
}

impl Theorem {
    pub fn contract(&self) -> &Contract {
        &self.contract
    }

    /// Whether it rests on no induction hypothesis.
    pub fn is_final(&self) -> bool {
        self.basis.hypotheses.is_empty()
    }

    pub(super) fn holds_anywhere(&self) -> bool {
        !self.is_real && self.premise_of.is_none()
    }

    fn subject(&self) -> Option<&Conjunct> {
        self.subject.and_then(|(clause, position)| self.contract.pre.get(clause)?.assertion.get(position))
    }
}

impl Kernel<'_> {
    /// A theorem that is yet to be proved.
    pub(crate) fn claim(&self, statement: &Statement) -> Ruled<Theorem> {
        let (contract, is_real, lemma) = match statement {
            Statement::Lemma(id) => (Arc::new(self.specs().lemmas[*id].contract.clone()), true, Some(*id)),
            Statement::Law { contract, is_real } => (contract.clone(), *is_real, None),
        };
        let assertions = contract.pre.iter().map(|clause| &clause.assertion).chain([&contract.post]);
        assertions.filter(|_| lemma.is_none()).try_for_each(|assertion| self.admit_assertion(assertion))?;
        Ok(Theorem { contract, is_real, lemma, subject: None, premise_of: None, basis: self.basis() })
    }

    /// Checks an assertion from the search.
    pub(crate) fn admit_assertion(&self, assertion: &[Conjunct]) -> Ruled<()> {
        bound_by(assertion).into_iter().try_for_each(|var| self.admit(&var.term(), &var.sort))?;
        atoms_in(assertion).into_iter().try_for_each(|atom| match atom {
            specs::Atom::Pure(it) | specs::Atom::If { condition: it, .. } => self.admit(it, &Sort::Bool),
            specs::Atom::Share { fraction, .. } => self.admit(fraction, &Sort::Rat),
            _ => {
                let it = self.resource(atom, &Subst::default(), None).ok_or(IllFormed)?;
                self.admit_type(&it.ty)?;
                it.value.map_or(Ok(()), |value| self.admit(&value, &it.ty.sort(self.unit())))
            }
        })
    }

    /// The goals in which the proof of a claim starts, with arbitrary values for its parameters.
    pub(crate) fn enter(&self, claim: &Theorem, goal: Goal) -> Ruled<Paths<Witness>> {
        let (mut given, how) = (Witness::default(), Manner { scale: None, subject: claim.subject() });
        self.bind_new(&mut given.names, &claim.contract.parameters);
        self.grant((goal, given), &claim.contract.pre, &[], how)
    }

    /// **induct.** Proves a statement, by induction on the derivation of one conjunct of its precondition if `subject`
    /// names one. `prove` gets each goal that the precondition gives, and the statement as a hypothesis, which
    /// applies only where that conjunct's atom is lower. It gives witnesses of the postcondition.
    pub fn induct<E: From<Refusal>>(
        &self,
        statement: &Statement,
        subject: Option<(usize, usize)>,
        prove: impl FnMut(Goal, Witness, &Theorem) -> Result<Paths<Witness>, E>,
    ) -> Result<Theorem, E> {
        let claim = Theorem { subject, ..self.claim(statement)? };
        let contract = claim.contract();
        // Another kernel may use the theorem, and make a symbol with the id of one that is free in it.
        let free = free_in(contract.pre_conjuncts().chain(&contract.post), &contract.parameters);
        ensure(claim.lemma.is_some() || free.is_some_and(|it| it.is_empty()), IllFormed)?;
        self.induct_as(serial(), claim, prove)
    }

    pub(super) fn induct_as<E: From<Refusal>>(
        &self,
        name: u64,
        mut claim: Theorem,
        mut prove: impl FnMut(Goal, Witness, &Theorem) -> Result<Paths<Witness>, E>,
    ) -> Result<Theorem, E> {
        claim.basis.hypotheses.insert(name);
        let attempt = self.attempt();
        let start = Goal { premise: Some(name), ..Goal::new(attempt.clone(), claim.is_real) };
        for (mut goal, given) in self.enter(&claim, start)? {
            let (root, names) = (goal.detach(), given.names.clone());
            let paths = prove(goal, given, &claim)?;
            root.is_covered_by(paths.iter().map(|(goal, _)| goal))?;
            for path in paths {
                ensure(self.conclude(path, &names, &claim.contract.post)?.is_empty(), Leftover)?;
            }
        }
        claim.basis = attempt.basis.borrow().clone();
        claim.basis.hypotheses.remove(&name);
        Ok(claim)
    }

    /// A statement that only the proof of the claim `name` may use.
    pub(super) fn premise(&self, name: u64, law: Contract, subject: Subject) -> Ruled<Theorem> {
        let statement = Statement::Law { contract: law.into(), is_real: false };
        Ok(Theorem { premise_of: Some(name), subject, ..self.claim(&statement)? })
    }

    /// **axiom.** A lemma that is `trusted`, or one without memory that the prover has proved. Absent for any other.
    pub fn given_lemma(&self, id: LemmaId) -> Option<Result<Theorem, Vec<Diagnostic>>> {
        let (lemma, mut theorem) = (&self.specs().lemmas[id], self.claim(&Statement::Lemma(id)).ok()?);
        if lemma.contract.is_trusted {
            theorem.basis.note(&lemma.name, Reason::Trusted, lemma.span);
            return Some(Ok(theorem));
        }
        let errors = self.theory().is_pure_lemma(id).then(|| self.theory().lemma_errors(id))?;
        Some(if errors.is_empty() { Ok(theorem) } else { Err(errors) })
    }

    pub fn seal_lemma(&self, theorem: &Theorem) -> Ruled<Proof> {
        self.seal(ItemId::Lemma(theorem.lemma.ok_or(Mismatch)?), &[&theorem.basis])
    }

    /// **apply.** Replaces atoms that make up an instance of a theorem's precondition by its postcondition. All are
    /// taken in the share `scale`, and with this access.
    pub fn apply(
        &self,
        goal: &Goal,
        theorem: &Theorem,
        witness: &Witness,
        scale: Option<&Term>,
        access: Access,
    ) -> Ruled<Paths<Witness>> {
        let (mut goal, mut names, contract) = (self.own(goal)?, Subst::default(), &*theorem.contract);
        ensure(theorem.premise_of.is_none_or(|claim| goal.premise == Some(claim)), Foreign)?;
        ensure(!theorem.is_real || (goal.is_real && scale.is_none() && access.is_owned()), NotReal)?;
        if let Some(scale) = scale {
            self.admit(scale, &Sort::Rat)?;
            self.demand(&goal, &Term::number(0, &Sort::Rat).below(scale))?;
        }
        self.instantiate(&mut names, contract, &witness.names)?;
        let mut found = Found::new(names, witness);
        self.check_all(&mut goal, &mut found, &contract.pre, Manner { scale, subject: theorem.subject() })?;
        self.rely(&goal, &theorem.basis, found.height)?;
        let source = if theorem.is_real {
            self.hand_over(&mut goal, &contract.pre, &found)?;
            Source::outside(access)
        } else {
            goal.take(&found.lent, Lent)?;
            goal.take(&found.given, access)?.at(Height::Unknown)
        };
        self.produce(vec![(goal, Witness::of(found.names))], &contract.post, &source, Manner::scaled(scale))
    }

    /// Gives away what a precondition requires. What it reads must outlast that.
    pub(crate) fn hand_over(&self, goal: &mut Goal, pre: &[Clause], found: &Found) -> Ruled<()> {
        goal.give_up(&found.given)?;
        goal.take(&found.lent, Lent)?;
        let has_block = self.unit().reach(pre.iter(), &found.names).has_block;
        let given = self.unit().reach(pre.iter().filter(|clause| !clause.is_lent), &found.names);
        // Whoever is given a struct as such can retype it if it is in a union, or if they know where its block ends.
        let can_retype = has_block || given.records.iter().any(|id| self.records()[*id].is_union);
        let (retyped, time) = (given.records.into_iter().filter(|_| can_retype).map(Some), self.tick());
        goal.retyped.extend(retyped.chain(given.is_hidden.then_some(None)).map(|record| (record, time)));
        Ok(())
    }
}
