//! A successful outcome as JSON. Places and functions are positions in the item's [`Dependencies`], so an
//! entry is read back in terms of today's text.

use std::collections::BTreeMap;

use sepal_explain::{self as reasoner, Outcome, Rule, Stats};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;
use sepal_specs::{Dependencies, Entity};
use serde::{Deserialize, Serialize};

/// The codes of the warnings that a proof gives.
const WARNINGS: [Code; 1] = [Code::Vacuous];

#[derive(Serialize, Deserialize)]
struct Entry {
    status: Status,
    assumptions: Vec<Assumption>,
    warnings: Vec<Warning>,
    rules: BTreeMap<String, u64>,
    solver_queries: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Status {
    Verified,
    Inlined,
}

#[derive(Serialize, Deserialize)]
struct Assumption {
    name: String,
    reason: Reason,
    place: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Reason {
    NoBody(usize),
    Trusted,
    Assume,
    RequiresOfMain,
}

#[derive(Serialize, Deserialize)]
struct Warning {
    code: String,
    message: String,
    place: usize,
    labels: Vec<(usize, String)>,
    notes: Vec<String>,
    advice: Vec<String>,
}

/// Absent unless it is a success, and an entry can hold all of it.
pub fn encode(outcome: &Outcome, item: &Dependencies) -> Option<Vec<u8>> {
    let Outcome { status, proof: _, diagnostics, assumptions, stats, trace: _ } = outcome;
    let Stats { rules, solver_queries, solver_time: _, entailments: _ } = stats;
    let entry = Entry {
        status: match status {
            reasoner::Status::Verified => Status::Verified,
            reasoner::Status::Inlined => Status::Inlined,
            _ => return None,
        },
        assumptions: assumptions.iter().map(|it| Assumption::of(it, item)).collect::<Option<_>>()?,
        warnings: diagnostics.iter().map(|it| Warning::of(it, item)).collect::<Option<_>>()?,
        rules: rules.iter().map(|(rule, count)| (rule.name().into(), *count)).collect(),
        solver_queries: *solver_queries,
    };
    let bytes = (serde_json::to_string(&entry).ok()? + "\n").into_bytes();
    let read = decode(&bytes, item)?;
    ((&read.diagnostics, &read.assumptions) == (diagnostics, assumptions)).then_some(bytes)
}

pub fn decode(bytes: &[u8], item: &Dependencies) -> Option<Outcome> {
    let Entry { status, assumptions, warnings, rules, solver_queries } =
        serde_json::from_slice(bytes).ok()?;
    let rule = |(name, count): (String, u64)| Some((Rule::all().find(|rule| rule.name() == name)?, count));
    Some(Outcome {
        status: match status {
            Status::Verified => reasoner::Status::Verified,
            Status::Inlined => reasoner::Status::Inlined,
        },
        proof: None,
        diagnostics: warnings.into_iter().map(|it| it.restore(item)).collect::<Option<_>>()?,
        assumptions: assumptions.into_iter().map(|it| it.restore(item)).collect::<Option<_>>()?,
        stats: Stats {
            rules: rules.into_iter().map(rule).collect::<Option<_>>()?,
            solver_queries,
            ..Stats::default()
        },
        trace: Vec::new(),
    })
}

fn place(span: Span, item: &Dependencies) -> Option<usize> {
    item.places.iter().position(|place| *place == span)
}

impl Assumption {
    fn of(
        reasoner::Assumption { name, reason, span }: &reasoner::Assumption,
        item: &Dependencies,
    ) -> Option<Self> {
        let reason = match *reason {
            reasoner::Reason::NoBody(id) => {
                Reason::NoBody(item.entities.iter().position(|entity| *entity == Entity::Function(id))?)
            }
            reasoner::Reason::Trusted => Reason::Trusted,
            reasoner::Reason::Assume => Reason::Assume,
            reasoner::Reason::RequiresOfMain => Reason::RequiresOfMain,
            // An item's grounds supply these in each run. A proof that has one of its own is not stored.
            reasoner::Reason::NoCases(_)
            | reasoner::Reason::NoDefinition(_)
            | reasoner::Reason::OnlyInline(_) => return None,
        };
        Some(Self { name: name.to_string(), reason, place: place(*span, item)? })
    }

    fn restore(self, item: &Dependencies) -> Option<reasoner::Assumption> {
        let reason = match self.reason {
            Reason::NoBody(at) => match item.entities.get(at)? {
                Entity::Function(id) => reasoner::Reason::NoBody(*id),
                _ => return None,
            },
            Reason::Trusted => reasoner::Reason::Trusted,
            Reason::Assume => reasoner::Reason::Assume,
            Reason::RequiresOfMain => reasoner::Reason::RequiresOfMain,
        };
        Some(reasoner::Assumption { name: self.name.into(), reason, span: *item.places.get(self.place)? })
    }
}

impl Warning {
    fn of(warning: &Diagnostic, item: &Dependencies) -> Option<Self> {
        let labels = warning.labels.iter().map(|(span, text)| Some((place(*span, item)?, text.clone())));
        Some(Self {
            code: warning.code.name().into(),
            message: warning.message.clone(),
            place: place(warning.span?, item)?,
            labels: labels.collect::<Option<_>>()?,
            notes: warning.notes.clone(),
            advice: warning.suggestions.iter().map(|suggestion| suggestion.message.clone()).collect(),
        })
    }

    fn restore(self, item: &Dependencies) -> Option<Diagnostic> {
        let code = WARNINGS.into_iter().find(|code| code.name() == self.code)?;
        let mut warning = Diagnostic::warning(code, *item.places.get(self.place)?, self.message);
        for (place, text) in self.labels {
            warning = warning.label(*item.places.get(place)?, text);
        }
        warning.notes = self.notes;
        Some(self.advice.into_iter().fold(warning, Diagnostic::help))
    }
}
