//! Quantifiers, comprehensions, and the domains they range over.

use sepal_memmodel::source::Span;
use sepal_specs::{Binder, Domain, Op, Sort, Term, Var};

use super::Checker;
use super::collection::Family;
use crate::annot::ast::{Expr, Ident, Over, Quantifier, Variables};
use crate::annot::draft;
use crate::error::{Result, ill_typed};

/// What the names of one group range over.
enum Source {
    Domain(Domain, Sort),
    /// The elements of a sequence, by index.
    Sequence(Term, Sort),
    Bag(Term, Sort),
}

/// A bound variable, which counts only where `guard` holds.
pub(super) struct Ranging {
    pub var: Var,
    pub domain: Domain,
    guard: Option<Term>,
}

impl Checker<'_> {
    fn source(&mut self, over: &Over) -> Result<Source> {
        Ok(match over {
            Over::Sort(Some(sort)) => Source::Domain(Domain::All, self.sort(sort)?),
            Over::Sort(None) => Source::Domain(Domain::All, self.sorts.fresh()),
            Over::Range(low, high) => {
                let (low, high) = (self.check(low, &Sort::Int)?, self.check(high, &Sort::Int)?);
                Source::Domain(Domain::Range(self.shared(low), self.shared(high)), Sort::Int)
            }
            Over::Collection(collection) => {
                let value = self.value(collection)?;
                let (collection, shape) = self.known_collection(&value, Family::ALL)?;
                let collection = self.shared(collection);
                match shape {
                    Sort::Seq(element) => Source::Sequence(collection, (*element).clone()),
                    Sort::Bag(element) => Source::Bag(collection, (*element).clone()),
                    Sort::Set(element) => Source::Domain(Domain::Set(collection), (*element).clone()),
                    Sort::Map(key, _) => {
                        let keys = draft::app(Op::Dom, [collection], Sort::Set(key.clone()));
                        Source::Domain(Domain::Set(keys), (*key).clone())
                    }
                    _ => return Err(ill_typed(value.span, "expected a collection")),
                }
            }
        })
    }

    fn bind_ranging(&mut self, name: &Ident, source: &Source) -> Ranging {
        match source {
            Source::Domain(domain, sort) => {
                Ranging { var: self.bind_variable(name, sort.clone()), domain: domain.clone(), guard: None }
            }
            Source::Sequence(sequence, element) => {
                let var = self.fresh_var("i", Sort::Int);
                self.bind_value(name, draft::app(Op::Index, [sequence.clone(), var.term()], element.clone()));
                let domain = Domain::Range(Term::int(0), draft::integer(Op::Len, [sequence.clone()]));
                Ranging { var, domain, guard: None }
            }
            Source::Bag(bag, element) => {
                let var = self.bind_variable(name, element.clone());
                let guard = draft::boolean(Op::Member, [var.term(), bag.clone()]);
                Ranging { var, domain: Domain::All, guard: Some(guard) }
            }
        }
    }

    /// Brings the variables into scope.
    fn ranging(&mut self, groups: &[Variables]) -> Result<Vec<Ranging>> {
        let mut bound = Vec::new();
        for Variables { names, over } in groups {
            let source = self.source(over)?;
            bound.extend(names.iter().map(|name| self.bind_ranging(name, &source)));
        }
        Ok(bound)
    }

    /// Brings into scope the one variable of a comprehension or of `each`.
    pub(super) fn finite_ranging(&mut self, groups: &[Variables], span: Span) -> Result<Ranging> {
        match <[_; 1]>::try_from(self.ranging(groups)?) {
            Ok([ranging]) if ranging.domain != Domain::All => Ok(ranging),
            _ => Err(ill_typed(
                span,
                "this takes one variable, over a range, a sequence, a set or a map's keys",
            )),
        }
    }

    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        groups: &[Variables],
        body: &Expr,
        span: Span,
    ) -> Result<Term> {
        self.scoped(|checker| match quantifier {
            Quantifier::Forall => checker.quantify(Binder::Forall, Op::Implies, groups, body),
            Quantifier::Exists => checker.quantify(Binder::Exists, Op::And, groups, body),
            Quantifier::Seq | Quantifier::Map => {
                let Ranging { var, domain, .. } = checker.finite_ranging(groups, span)?;
                if matches!(domain, Domain::Set(_)) != (quantifier == Quantifier::Map) {
                    return Err(ill_typed(
                        span,
                        "`seq` ranges over `lo..hi` or a sequence, and `map` over a set or a map",
                    ));
                }
                Ok(draft::bind(Binder::Collect, var, domain, checker.value(body)?.term))
            }
        })
    }

    fn quantify(&mut self, binder: Binder, guarded: Op, groups: &[Variables], body: &Expr) -> Result<Term> {
        let (bound, body) = (self.ranging(groups)?, self.check(body, &Sort::Bool)?);
        Ok(bound.into_iter().rfold(body, |body, Ranging { var, domain, guard }| {
            let body = match guard {
                Some(guard) => draft::boolean(guarded.clone(), [guard, body]),
                None => body,
            };
            draft::bind(binder, var, domain, body)
        }))
    }
}
