//! The record of a search, and of the properties that it derived.

use std::collections::BTreeMap;
use std::time::Duration;

use sepal_memmodel::source::Span;
use sepal_specs::Property;

/// A step of a derivation. The first eight are the paper's templates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    Template(Property),
    /// A rule for one particular type: identity, forgetting a value, retyping a heap block.
    AdHoc,
    /// A spatial `auto lemma`.
    Lemma,
    Fallback,
    Fold,
    Unfold,
    CaseSplit,
}

impl Rule {
    pub fn all() -> impl Iterator<Item = Rule> {
        let others = [Rule::AdHoc, Rule::Lemma, Rule::Fallback, Rule::Fold, Rule::Unfold, Rule::CaseSplit];
        Property::ALL.into_iter().map(Rule::Template).chain(others)
    }

    pub fn name(self) -> &'static str {
        match self {
            Rule::Template(property) => property.abbreviation(),
            Rule::AdHoc => "ad-hoc",
            Rule::Lemma => "lemma",
            Rule::Fallback => "fallback",
            Rule::Fold => "fold",
            Rule::Unfold => "unfold",
            Rule::CaseSplit => "split",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// Applications in the derivations that were kept; attempts that were abandoned don't count.
    pub rules: BTreeMap<Rule, u64>,
    pub solver_queries: u64,
    pub solver_time: Duration,
    /// Filled only under `Options::trace`.
    pub entailments: Vec<Entailment>,
}

/// One solved bi-EP.
#[derive(Clone, Copy, Debug)]
pub struct Entailment {
    /// The type operators and connectives on its two sides.
    pub size: usize,
    pub rules: usize,
}

#[derive(Clone, Debug)]
pub struct TraceLine {
    /// The statement or clause being proved.
    pub span: Span,
    pub rule: Rule,
    /// Which form of the rule, and on what, in annotation syntax.
    pub detail: String,
}

/// One cell of the table that `sepal props` prints.
#[derive(Clone, Debug)]
pub struct PropertyReport {
    pub property: Property,
    pub is_proved: bool,
    /// If proved, its mapper, scalar or domain. Otherwise the reason.
    pub detail: String,
    /// What must hold where it is used.
    pub condition: Option<String>,
}
