//! What comes out of the reasoner.

use std::collections::BTreeMap;
use std::time::Duration;

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{FunctionId, GlobalId};
use sepal_memmodel::source::{Name, Span};
use sepal_specs::{LemmaId, Property, SpecFunctionId, TypeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ItemId {
    Function(FunctionId),
    Lemma(LemmaId),
    Type(TypeId),
    Definition(SpecFunctionId),
    /// A global that hands callbacks to other units.
    Global(GlobalId),
}

/// Something that gets a verdict of its own.
#[derive(Clone, Debug)]
pub struct Item {
    pub id: ItemId,
    pub name: Name,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Verified,
    Failed,
    /// It uses a construct that is not modelled, or has a syntax or type error.
    Unsupported,
    /// Checked at each call instead.
    Inlined,
    /// `trusted`, or a contract with no body in this unit.
    Assumed,
    Skipped,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub status: Status,
    pub diagnostics: Vec<Diagnostic>,
    pub assumptions: Vec<Assumption>,
    pub stats: Stats,
    pub trace: Vec<TraceLine>,
}

/// What a verdict rests on in its own unit. It is read off the text, so it may hold more than the proof used.
#[derive(Clone, Debug, Default)]
pub struct Grounds {
    /// The callees, lemmas, types and definitions that it names, and the objects that are only declared.
    pub items: Vec<ItemId>,
    pub assumptions: Vec<Assumption>,
}

/// Something that a verdict relies on without proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub name: Name,
    pub reason: Reason,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// Another unit of the run may have the body, and discharge this.
    NoBody(FunctionId),
    /// An opaque type is declared to be a functor. Another unit of the run may prove that.
    NoCases(TypeId),
    /// An object is only declared `extern`. Another unit of the run may define it.
    NoDefinition(GlobalId),
    /// A call may run the external definition instead of this unit's `inline` one.
    OnlyInline(FunctionId),
    Trusted,
    Assume,
    /// A part of the precondition of `main`, which no caller proves.
    RequiresOfMain,
}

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
    /// Filled only under [`crate::Options::trace`].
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
