//! What `sepal test` found, in which what a header holds appears once.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use crate::{Diagnostic, Kind, Location};

pub const NO_BODY: &str = "no body";
pub const ASSUME: &str = "assume";

type Place = (PathBuf, usize);

/// A function or a lemma.
#[derive(Clone)]
pub struct Subject {
    pub name: String,
    pub kind: Kind,
    pub location: Location,
}

impl Subject {
    /// One macro may define several at one place.
    fn identity(&self) -> (Place, String) {
        (self.location.identity(), self.name.clone())
    }
}

/// For an item that several units have, a later verdict wins.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// With the reason.
    Skipped(String),
    /// With what the runs left unchecked.
    Passed(Option<String>),
    Failed,
}

impl Verdict {
    pub fn name(&self) -> &'static str {
        match self {
            Verdict::Skipped(_) => "skipped",
            Verdict::Passed(_) => "passed",
            Verdict::Failed => "failed",
        }
    }
}

pub struct Item {
    pub subject: Subject,
    pub verdict: Verdict,
    /// How many inputs ran.
    pub inputs: u64,
}

/// A failure inside a callee, in the test of its caller.
pub struct FailedCall {
    pub caller: Subject,
    pub callee: Subject,
    /// See [`sepal_replay::Callee::is_disputed`].
    pub is_disputed: bool,
    pub failure: Diagnostic,
}

#[derive(Default)]
pub struct Results {
    pub items: Vec<Item>,
    pub diagnostics: Vec<Diagnostic>,
    /// Each `assume`, and each function with no body whose contract was run in its place; with the reason.
    pub assumptions: Vec<(Subject, &'static str)>,
    positions: HashMap<(Place, String), usize>,
    reported: HashSet<(Option<Place>, String, Option<String>)>,
}

impl Results {
    pub fn add_diagnostics(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            let Diagnostic { location, path, message, item, .. } = &diagnostic;
            let place = location.as_ref().map(Location::identity).or(path.clone().map(|path| (path, 0)));
            if self.reported.insert((place, message.clone(), item.clone())) {
                self.diagnostics.push(diagnostic);
            }
        }
    }

    pub fn add(
        &mut self,
        subject: Subject,
        verdict: Verdict,
        inputs: u64,
        diagnostics: impl IntoIterator<Item = Diagnostic>,
    ) {
        self.add_diagnostics(diagnostics.into_iter().map(|diagnostic| Diagnostic {
            item: Some(subject.name.clone()),
            location: diagnostic.location.clone().or(Some(subject.location.clone())),
            ..diagnostic
        }));
        let position = *self.positions.entry(subject.identity()).or_insert(self.items.len());
        let item = Item { subject, verdict, inputs };
        match self.items.get_mut(position) {
            Some(earlier) if earlier.verdict < item.verdict => *earlier = item,
            Some(_) => {}
            None => self.items.push(item),
        }
    }

    /// It is news only if the callee's own test found nothing.
    pub fn add_failed_call(&mut self, FailedCall { caller, callee, is_disputed, mut failure }: FailedCall) {
        let item = |subject: &Subject| {
            self.positions.get(&subject.identity()).map(|position| &self.items[*position])
        };
        let has_failed =
            |subject: &Subject| item(subject).is_some_and(|item| item.verdict == Verdict::Failed);
        if has_failed(&callee) || (is_disputed && has_failed(&caller)) {
            return;
        }
        let doubt =
            format!("`{}` has not failed on inputs of its own, so look at what it is given", callee.name);
        failure.notes.extend(is_disputed.then_some(doubt));
        let culprit = if is_disputed { caller } else { callee };
        let inputs = item(&culprit).map_or(0, |item| item.inputs) + 1;
        self.add(culprit, Verdict::Failed, inputs, [failure]);
    }

    pub fn add_assumption(&mut self, subject: Subject, reason: &'static str) {
        // A function with no body is one assumption, however many files declare it.
        let is_same = |(it, why): &(Subject, &str)| {
            (&it.name, *why) == (&subject.name, reason)
                && (reason == NO_BODY || it.identity() == subject.identity())
        };
        if !self.assumptions.iter().any(is_same) {
            self.assumptions.push((subject, reason));
        }
    }
}
