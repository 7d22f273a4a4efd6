//! From drafts to specifications: sorts are resolved, shared terms put in place, and terms simplified.

use sepal_specs::{
    Atom, Capture, Clause, Conjunct, Content, Contract, Domain, Ghost, GhostKind, Kind, Measure, Op, ParamId,
    RType, Sort, Step, Term, Var,
};

use super::Checker;
use crate::error::{Result, ill_typed};

#[derive(Clone, Copy)]
pub(super) enum Choice {
    Min,
    Max,
    Abs,
}

/// What a variable of a draft stands for. Sharing through these keeps drafts trees.
#[derive(Clone)]
pub(super) enum Definition {
    Draft(Term),
    Choice(Choice, Vec<Term>),
    /// With its size as a tree.
    Finished(Term, usize),
}

impl Checker<'_> {
    pub(super) fn defined(&mut self, definition: Definition, sort: Sort) -> Term {
        let var = self.fresh_var("e", sort);
        self.deferred.definitions.insert(var.id, definition);
        var.term()
    }

    /// A stand-in for the draft, to be used more than once. No coercion looks inside it.
    pub(super) fn shared(&mut self, term: Term) -> Term {
        self.defined(Definition::Draft(term.clone()), term.sort().clone())
    }

    pub(super) fn finish_sort(&mut self, sort: &mut Sort) -> Result<()> {
        *sort = self.sorts.resolve(sort);
        self.within_limits()
    }

    pub(super) fn finish_vars(&mut self, vars: &mut [Var]) -> Result<()> {
        vars.iter_mut().try_for_each(|var| self.finish_sort(&mut var.sort))
    }

    fn finish_terms(&mut self, terms: &mut [Term]) -> Result<()> {
        terms.iter_mut().try_for_each(|term| self.finish_term(term))
    }

    pub(super) fn finish_term(&mut self, term: &mut Term) -> Result<()> {
        self.deferred.size += 1;
        let mut sort = term.sort().clone();
        self.finish_sort(&mut sort)?;
        *term = match term.kind().clone() {
            Kind::Var(var) => self.finished_var(Var { sort, ..var })?,
            Kind::App(mut op, mut operands) => {
                self.finish_terms(&mut operands)?;
                if let Op::Call(_, sorts) = &mut op {
                    let mut resolved = sorts.to_vec();
                    resolved.iter_mut().try_for_each(|sort| self.finish_sort(sort))?;
                    *sorts = resolved.into();
                }
                Term::app(op, operands, sort)
            }
            Kind::Bind(mut binding) => {
                self.finish_ranging(&mut binding.var, &mut binding.domain)?;
                self.finish_term(&mut binding.body)?;
                Term::bind(binding.binder, binding.var, binding.domain, binding.body)
            }
            literal => Term::raw(literal, sort),
        };
        Ok(())
    }

    fn finished_var(&mut self, var: Var) -> Result<Term> {
        let before = self.deferred.size;
        let term = match self.deferred.definitions.remove(&var.id) {
            None => {
                self.deferred.mentioned.insert(var.id);
                return Ok(var.term());
            }
            Some(Definition::Finished(term, size)) => {
                self.deferred.size += size;
                term
            }
            Some(Definition::Draft(mut term)) => self.finish_term(&mut term).map(|()| term)?,
            Some(Definition::Choice(choice, mut operands)) => {
                self.finish_terms(&mut operands)?;
                self.deferred.size += self.deferred.size - before;
                let (a, b, zero) = (&operands[0], &operands[operands.len() - 1], Term::number(0, &var.sort));
                match choice {
                    Choice::Min => a.at_most(b).ite(a, b),
                    Choice::Max => a.at_most(b).ite(b, a),
                    Choice::Abs => zero.at_most(a).ite(a, &zero.minus(a)),
                }
            }
        };
        self.deferred
            .definitions
            .insert(var.id, Definition::Finished(term.clone(), self.deferred.size - before));
        self.within_limits().map(|()| term)
    }

    fn finish_ranging(&mut self, var: &mut Var, domain: &mut Domain) -> Result<()> {
        self.finish_sort(&mut var.sort)?;
        match domain {
            Domain::All => Ok(()),
            Domain::Range(low, high) => self.finish_term(low).and_then(|()| self.finish_term(high)),
            Domain::Set(set) => self.finish_term(set),
        }
    }

    fn finish_type(&mut self, ty: &mut RType) -> Result<()> {
        match ty {
            RType::Val(sort) => self.finish_sort(sort),
            RType::Param(_) => Ok(()),
            RType::Named { types, arguments, .. } => {
                types.iter_mut().try_for_each(|ty| self.finish_type(ty))?;
                self.finish_terms(arguments)
            }
            RType::Record(fields) => fields.iter_mut().try_for_each(|(_, ty)| self.finish_type(ty)),
        }
    }

    pub(super) fn finish_assertion(&mut self, conjuncts: &mut [Conjunct]) -> Result<()> {
        for conjunct in conjuncts {
            self.finish_vars(&mut conjunct.binds)?;
            self.finish_atom(&mut conjunct.atom)?;
        }
        Ok(())
    }

    fn finish_atom(&mut self, atom: &mut Atom) -> Result<()> {
        let mut terms = Vec::new();
        match atom {
            Atom::Pure(fact) => terms.push(fact),
            Atom::Refines { value, ty, subject } => {
                self.finish_type(ty)?;
                terms.extend([value, subject]);
            }
            Atom::Each { value, var, domain, ty, subject } => {
                self.finish_ranging(var, domain)?;
                self.finish_type(ty)?;
                terms.extend([value, subject]);
            }
            Atom::PointsTo { place, content } => {
                terms.push(&mut place.pointer);
                terms.extend(place.steps.iter_mut().flat_map(|step| match step {
                    Step::Field(_) => vec![],
                    Step::Index(index) => vec![index],
                    Step::Range(low, high) => vec![low, high],
                }));
                if let Content::Value { value, ty } = content {
                    self.finish_type(ty)?;
                    terms.push(value);
                }
            }
            Atom::Freeable { pointer, count, .. } => terms.extend([pointer, count]),
            Atom::Share { fraction, atom } => {
                self.finish_atom(atom)?;
                terms.push(fraction);
            }
            Atom::If { condition, then, otherwise } => {
                self.finish_assertion(then)?;
                self.finish_assertion(otherwise)?;
                terms.push(condition);
            }
        }
        terms.into_iter().try_for_each(|term| self.finish_term(term))
    }

    pub(super) fn finish_clauses(
        &mut self,
        clauses: &mut [Clause],
        decreases: &mut Option<Measure>,
    ) -> Result<()> {
        clauses.iter_mut().try_for_each(|clause| self.finish_assertion(&mut clause.assertion))?;
        decreases.iter_mut().try_for_each(|measure| self.finish_term(&mut measure.term))
    }

    pub(super) fn finish_contract(&mut self, contract: &mut Contract) -> Result<()> {
        self.finish_vars(&mut contract.parameters)?;
        self.finish_vars(contract.result.as_mut_slice())?;
        self.finish_clauses(&mut contract.pre, &mut contract.decreases)?;
        self.finish_assertion(&mut contract.post)
    }

    pub(super) fn finish_statements(&mut self, statements: &mut [Ghost]) -> Result<()> {
        statements.iter_mut().try_for_each(|statement| match &mut statement.kind {
            GhostKind::Assert(assertion) => self.finish_assertion(assertion),
            GhostKind::Assume(fact) => self.finish_term(fact),
            GhostKind::Use { sorts, arguments, .. } => {
                sorts.iter_mut().flatten().try_for_each(|sort| self.finish_sort(sort))?;
                self.finish_terms(arguments)
            }
            GhostKind::Fold(conjunct) | GhostKind::Unfold(conjunct) => {
                self.finish_assertion(std::slice::from_mut(conjunct))
            }
            GhostKind::If { condition, then, otherwise } => {
                self.finish_term(condition)?;
                self.finish_statements(then)?;
                self.finish_statements(otherwise)
            }
        })
    }

    /// Only what the finished terms mention is captured, since naming a local can own it.
    pub(super) fn finish_captures(&mut self) -> Result<Vec<Capture>> {
        let mut captures = std::mem::take(&mut self.captures);
        captures.retain(|capture| self.deferred.mentioned.contains(&capture.var.id));
        captures.iter_mut().try_for_each(|capture| self.finish_sort(&mut capture.var.sort))?;
        Ok(captures)
    }

    /// Records the C type that each parameter was found to refine. Comes after the terms.
    pub(super) fn finish_params(&mut self, params: &[ParamId]) -> Result<()> {
        for &param in params {
            let Some(subject) =
                self.declared.subjects.remove(&param).filter(|sort| !self.sorts.is_unknown(sort))
            else {
                continue;
            };
            let ty = self.sorts.representative(&subject).ok_or_else(|| {
                let (name, sort) = (&self.specs.params[param].name, self.show(&subject));
                ill_typed(
                    self.span,
                    format!("`{name}` is applied to `{sort}`, but a type's subject must be a C value"),
                )
            })?;
            self.specs.params[param].subject = Some(ty);
            self.declared.subjects.insert(param, subject);
        }
        Ok(())
    }
}
