//! What `sepal test` found, in which what a header holds appears once.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use crate::{Diagnostic, Kind, Location};

type Place = (PathBuf, usize);

/// A function or a lemma.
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
    Passed,
    Failed,
}

impl Verdict {
    pub fn name(&self) -> &'static str {
        match self {
            Verdict::Skipped(_) => "skipped",
            Verdict::Passed => "passed",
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

#[derive(Default)]
pub struct Results {
    pub items: Vec<Item>,
    pub diagnostics: Vec<Diagnostic>,
    /// The functions with no body whose contracts were run in their place.
    pub assumptions: Vec<Subject>,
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

    /// A callee failed in the test of another function. That is news if its own test found nothing.
    pub fn add_failure_in_call(&mut self, callee: &Subject, failure: Diagnostic) {
        match self.positions.get(&callee.identity()).map(|position| &mut self.items[*position].verdict) {
            Some(Verdict::Failed) => return,
            Some(verdict) => *verdict = Verdict::Failed,
            // `--function` left it out, and yet the run did fail.
            None => {
                let Subject { name, kind, location } = callee;
                self.add(
                    Subject { name: name.clone(), kind: *kind, location: location.clone() },
                    Verdict::Failed,
                    0,
                    [],
                );
            }
        }
        self.add_diagnostics([Diagnostic { item: Some(callee.name.clone()), ..failure }]);
    }

    pub fn add_assumption(&mut self, function: Subject) {
        if self.assumptions.iter().all(|it| it.name != function.name) {
            self.assumptions.push(function);
        }
    }
}
