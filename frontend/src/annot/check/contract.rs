//! The clauses of functions, lemmas and loops.

use sepal_memmodel::ctype::CType;
use sepal_specs::{Clause, Contract, LoopSpec, Measure, Sort, Var};

use super::Checker;
use crate::annot::Prototype;
use crate::annot::ast::{self, ClauseKind, Expr, Ident};
use crate::annot::scope::{Bound, Entry};
use crate::error::{Result, ill_typed};

impl Checker<'_> {
    /// The contract, and the names that its precondition binds for the body.
    pub fn function_contract(
        &mut self,
        clauses: &[ast::Clause],
        prototype: &Prototype,
    ) -> Result<(Contract, Vec<Entry>)> {
        let mut parameters = Vec::new();
        for (position, (name, ty)) in (1..).zip(&prototype.parameters) {
            let sort = self.c_sort(ty, self.span)?;
            parameters.push(match name {
                Some(name) => self.bind_variable(&Ident { name: name.clone(), span: self.span }, sort),
                None => self.fresh_var(format!("argument{position}"), sort),
            });
        }
        let result = (prototype.result != CType::Void)
            .then(|| self.c_sort(&prototype.result, self.span))
            .transpose()?;
        let start = self.scope.len();
        let mut contract = self.contract(clauses, parameters, result)?;
        self.meet_demands()?;
        self.finish_contract(&mut contract)?;
        self.finish_params(&contract.params)?;
        self.check_purity()?;
        Ok((contract, self.scope.split_off(start)))
    }

    /// A draft of the contract. What its precondition binds stays in scope.
    pub(super) fn contract(
        &mut self,
        clauses: &[ast::Clause],
        parameters: Vec<Var>,
        result: Option<Sort>,
    ) -> Result<Contract> {
        if let Some(clause) = clauses.iter().find(|clause| matches!(clause.kind, ClauseKind::Generic(..))) {
            let error = ill_typed(clause.span, "`generic` must be the first clause of a typedef's contract");
            return Err(error.note("a function binds its types and logical values with `?T` and `?x`"));
        }
        self.binding.types = Some(Vec::new());
        let (pre, decreases) = (self.preconditions(clauses)?, self.decreases(clauses)?);
        self.binding.is_postcondition = true;
        let (result, post, types) = self.scoped(|checker| {
            let start = checker.scope.len();
            let name = Ident { name: "result".into(), span: checker.span };
            let (result, mut post) = (result.map(|sort| checker.bind_variable(&name, sort)), Vec::new());
            for clause in clauses {
                if let ClauseKind::Ensures(assertion) = &clause.kind {
                    post.extend(checker.assertion(assertion)?);
                }
            }
            Ok((result, post, checker.scope.split_off(start)))
        })?;
        // The contract holds for every type that `ensures` binds, so the body may speak of it.
        self.scope.extend(types.into_iter().filter(|entry| matches!(entry.bound, Bound::Generic(_))));
        self.binding.is_postcondition = false;
        let params = self.binding.types.take().unwrap_or_default();
        let is_trusted = clauses.iter().any(|clause| matches!(clause.kind, ClauseKind::Trusted));
        Ok(Contract { params, parameters, result, pre, post, decreases, is_trusted, span: self.span })
    }

    fn preconditions(&mut self, clauses: &[ast::Clause]) -> Result<Vec<Clause>> {
        let mut checked = Vec::new();
        for clause in clauses {
            if let ClauseKind::Owns(assertion) | ClauseKind::Reads(assertion) = &clause.kind {
                let is_lent = matches!(clause.kind, ClauseKind::Reads(_));
                checked.push(Clause { is_lent, assertion: self.assertion(assertion)? });
            }
        }
        Ok(checked)
    }

    fn decreases(&mut self, clauses: &[ast::Clause]) -> Result<Option<Measure>> {
        let mut measures = clauses.iter().filter_map(|clause| match &clause.kind {
            ClauseKind::Decreases(measure) => Some(measure),
            _ => None,
        });
        match (measures.next(), measures.next()) {
            (Some(first), Some(second)) => {
                Err(ill_typed(second.span, "there can be only one `decreases`")
                    .label(first.span, "the first"))
            }
            (first, _) => first.map(|measure| self.measure(measure)).transpose(),
        }
    }

    pub(super) fn measure(&mut self, expr: &Expr) -> Result<Measure> {
        let value = self.value(expr)?;
        let term = self
            .convert(&value, &Sort::Int)
            .map_err(|error| error.note("a measure is an integer, such as `len(s)`"))?;
        Ok(Measure { term, span: expr.span })
    }

    pub fn loop_spec(&mut self, clauses: &[ast::Clause]) -> Result<LoopSpec> {
        let (mut checked, mut decreases) = (self.preconditions(clauses)?, self.decreases(clauses)?);
        self.meet_demands()?;
        self.finish_clauses(&mut checked, &mut decreases)?;
        self.check_purity()?;
        Ok(LoopSpec { captures: self.finish_captures()?, clauses: checked, decreases, span: self.span })
    }
}
