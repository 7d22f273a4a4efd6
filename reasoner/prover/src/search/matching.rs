//! Matches patterns against terms, up to the model's equalities and linear arithmetic.

use sepal_specs::{Linear, Op, ParamId, Sort, Term};

use super::Round;
use super::triggers::{Pattern, Triggers};
use crate::symbols::operands;

/// A pattern has at most this many matches with one term.
const MOST_MATCHES: usize = 16;

/// Values for the variables and sort parameters of some `Triggers`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Match {
    pub terms: Vec<Option<Term>>,
    pub sorts: Vec<Option<Sort>>,
}

impl Match {
    pub fn empty(triggers: &Triggers) -> Match {
        Match { terms: vec![None; triggers.vars.len()], sorts: vec![None; triggers.params.len()] }
    }

    pub fn single(value: Term) -> Match {
        Match { terms: vec![Some(value)], sorts: Vec::new() }
    }

    fn unify(&mut self, params: &[ParamId], general: &Sort, actual: &Sort) -> bool {
        if params.is_empty() {
            return general == actual;
        }
        let mut unify = |general, actual| self.unify(params, general, actual);
        match (general, actual) {
            (Sort::Seq(a), Sort::Seq(b)) | (Sort::Set(a), Sort::Set(b)) | (Sort::Bag(a), Sort::Bag(b)) => {
                unify(a, b)
            }
            (Sort::Map(a, c), Sort::Map(b, d)) => unify(a, b) && unify(c, d),
            (Sort::Record(these), Sort::Record(those)) if these.len() == those.len() => {
                these.iter().zip(those.iter()).all(|((name, a), (same, b))| name == same && unify(a, b))
            }
            (Sort::Function(these), Sort::Function(those)) if these.len() == those.len() => {
                these.iter().zip(those.iter()).all(|(a, b)| unify(a, b))
            }
            (Sort::Data(id, these), Sort::Data(same, those)) if id == same => {
                these.iter().zip(those.iter()).all(|(a, b)| unify(a, b))
            }
            _ => match params.iter().position(|param| *general == Sort::Param(*param)) {
                Some(at) => self.sorts[at].get_or_insert_with(|| actual.clone()) == actual,
                None => general == actual,
            },
        }
    }
}

impl Round<'_, '_> {
    /// Matches a `Pattern::App` against exactly this term.
    pub(super) fn match_root(
        &mut self,
        of: &Triggers,
        pattern: &Pattern,
        term: &Term,
        mut found: Match,
    ) -> Vec<Match> {
        let (Pattern::App(op, parts, sort), Some((applied, arguments))) = (pattern, term.as_app()) else {
            return Vec::new();
        };
        let is_same_op = match (op, applied) {
            (Op::Call(id, general), Op::Call(same, actual)) if id == same => general
                .iter()
                .zip(actual.iter())
                .all(|(general, actual)| found.unify(&of.params, general, actual)),
            _ => op == applied,
        };
        if !is_same_op || !found.unify(&of.params, sort, term.sort()) {
            return Vec::new();
        }
        let join = |parts: &[Term]| Term::app(op.clone(), parts.to_vec(), term.sort().clone());
        let readings = match op {
            Op::Concat if parts.len() == 2 => {
                (1..arguments.len()).map(|at| vec![join(&arguments[..at]), join(&arguments[at..])]).collect()
            }
            _ if parts.len() != arguments.len() => Vec::new(),
            Op::Mul | Op::BitAnd | Op::BitOr | Op::BitXor | Op::Perm => {
                vec![arguments.to_vec(), arguments.iter().rev().cloned().collect()]
            }
            _ => vec![arguments.to_vec()],
        };
        let mut all = Vec::new();
        for arguments in readings {
            let mut matches = vec![found.clone()];
            for (part, argument) in parts.iter().zip(&arguments) {
                let extended =
                    matches.into_iter().flat_map(|so_far| self.match_part(of, part, argument, so_far));
                matches = extended.take(MOST_MATCHES).collect();
            }
            all.extend(matches);
        }
        all
    }

    fn match_part(&mut self, of: &Triggers, pattern: &Pattern, term: &Term, mut found: Match) -> Vec<Match> {
        let is_match = match pattern {
            Pattern::Any => true,
            Pattern::OfSort(sort) => term.sort() == sort,
            Pattern::Ground(known) => self.may_equal(known, term),
            Pattern::Var(at) => {
                found.unify(&of.params, &of.vars[*at].sort, term.sort())
                    && self.may_equal(found.terms[*at].get_or_insert_with(|| term.clone()), term)
            }
            Pattern::App(op, ..) => {
                let class = self.value(term);
                let is_other = |other: &&Term| *other != term && other.sort() == term.sort();
                let has_op =
                    |other: &&Term| other.as_app().is_some_and(|it| super::head(it.0) == super::head(op));
                let equals = self.members.get(&class).into_iter().flatten().filter(is_other);
                let equals: Vec<_> = [term].into_iter().chain(equals).filter(has_op).cloned().collect();
                return equals
                    .iter()
                    .flat_map(|equal| self.match_root(of, pattern, equal, found.clone()))
                    .collect();
            }
            Pattern::Solve { rest, .. } if rest.sort() != term.sort() => false,
            Pattern::Solve { inner, factor, rest } => {
                let factor = match term.sort() {
                    Sort::Rat => Term::rat(factor.clone()),
                    _ => Term::int(factor.to_integer()),
                };
                return self.match_part(of, inner, &term.minus(rest).over(&factor), found);
            }
            Pattern::Summand(inner) => {
                let summands = Linear::of(term).summands;
                return summands
                    .iter()
                    .flat_map(|(atom, _)| self.match_part(of, inner, atom, found.clone()))
                    .collect();
            }
            Pattern::Cofactor(inner, known) => {
                return cofactor(term, known)
                    .map_or_else(Vec::new, |rest| self.match_part(of, inner, &rest, found));
            }
        };
        if is_match { vec![found] } else { Vec::new() }
    }

    /// Without a model, numbers get the benefit of the doubt.
    fn may_equal(&mut self, left: &Term, right: &Term) -> bool {
        left.sort() == right.sort()
            && (self.value(left) == self.value(right)
                || !self.values.has_model() && *left.sort() == Sort::Int)
    }
}

/// The term divided by the factors, if each of its summands has them all.
fn cofactor(term: &Term, known: &[Term]) -> Option<Term> {
    known.first().filter(|factor| factor.sort() == term.sort())?;
    if *term == Term::int(0) {
        return Some(term.clone());
    }
    let divide = |summand: &Term| {
        let mut factors = operands(summand, &Op::Mul).unwrap_or(std::slice::from_ref(summand)).to_vec();
        for factor in known {
            factors.remove(factors.iter().position(|own| own == factor)?);
        }
        Some(Term::app(Op::Mul, factors, term.sort().clone()))
    };
    let summands = operands(term, &Op::Add).unwrap_or(std::slice::from_ref(term));
    Some(Term::app(Op::Add, summands.iter().map(divide).collect::<Option<_>>()?, term.sort().clone()))
}
