//! The verdict on an item.

use sepal_kernel::{Assumption, ItemId, Proof, Reason};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::{Name, Span};
use sepal_search::{Stats, TraceLine};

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
    /// What makes it `Verified`. Only an outcome that was read from the proof cache is that without one.
    pub proof: Option<Proof>,
    pub diagnostics: Vec<Diagnostic>,
    pub assumptions: Vec<Assumption>,
    pub stats: Stats,
    pub trace: Vec<TraceLine>,
}

impl Outcome {
    /// `Unsupported` if an error is about the text and not its proof, and else `Failed`.
    pub fn failed(diagnostics: Vec<Diagnostic>) -> Outcome {
        let mut errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        let is_refused =
            errors.any(|error| matches!(error.code, Code::Syntax | Code::Type | Code::Unsupported));
        Outcome {
            diagnostics,
            ..Outcome::only(if is_refused { Status::Unsupported } else { Status::Failed })
        }
    }

    pub(crate) fn proved(proof: Proof) -> Outcome {
        let assumptions = proof.assumptions().to_vec();
        Outcome { proof: Some(proof), assumptions, ..Outcome::only(Status::Verified) }
    }

    pub(crate) fn assumed(name: &Name, reason: Reason, span: Span) -> Outcome {
        let assumptions = vec![Assumption { name: name.clone(), reason, span }];
        Outcome { assumptions, ..Outcome::only(Status::Assumed) }
    }

    pub(crate) fn only(status: Status) -> Outcome {
        let (proof, diagnostics, assumptions, stats, trace) = Default::default();
        Outcome { status, proof, diagnostics, assumptions, stats, trace }
    }
}

/// What a verdict rests on in its own unit. It is read off the text, so it may hold more than the proof used.
#[derive(Clone, Debug, Default)]
pub struct Grounds {
    /// The callees, lemmas, types and definitions that it names, and the objects that are only declared.
    pub items: Vec<ItemId>,
    pub assumptions: Vec<Assumption>,
}
