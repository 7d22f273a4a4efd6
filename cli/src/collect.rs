//! Merges the outcomes of all units into one report, in which what a header holds appears once.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::time::Duration;

use sepal_reasoner::{self as reasoner, ItemId, Outcome, Reason};

use crate::loaded::LoadedFile;
use crate::report::TraceStep;
use crate::timings::{ItemTime, Work};
use crate::{Assumption, Diagnostic, Item, Kind, Location, Report, Status, confirm};

type Place = (PathBuf, usize);

pub struct Checked {
    pub outcome: Outcome,
    pub counterexample: Option<confirm::Confirmation>,
    pub time: Duration,
    pub work: Work,
}

#[derive(Default)]
pub struct Collector {
    report: Report,
    /// Indices into the report's items. One macro may define several items at one place.
    items: HashMap<(Place, Kind, String), usize>,
    diagnostics: HashSet<(Option<Place>, &'static str, String, Option<String>)>,
    assumptions: HashSet<(Option<Place>, &'static str, String)>,
}

impl Collector {
    pub fn add_diagnostics(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            let Diagnostic { location, path, code, message, item, .. } = &diagnostic;
            let place = location.as_ref().map(Location::identity).or(path.clone().map(|path| (path, 0)));
            if self.diagnostics.insert((place, code, message.clone(), item.clone())) {
                self.report.diagnostics.push(diagnostic);
            }
        }
    }

    /// `is_discharged` tells whether another unit has the body of one of this unit's functions or types.
    pub fn add_outcome(
        &mut self,
        file: &LoadedFile,
        item: &reasoner::Item,
        Checked { outcome, counterexample, time, work }: Checked,
        is_discharged: impl Fn(ItemId) -> bool,
    ) {
        let location = file.locate(item.span);
        let time = ItemTime { name: item.name.to_string(), location: location.clone(), total: time, work };
        self.report.timings.items.push(time);
        self.add_diagnostics(outcome.diagnostics.iter().enumerate().map(|(index, diagnostic)| {
            let mut diagnostic = file.resolve(diagnostic);
            diagnostic.item = Some(item.name.to_string());
            diagnostic.location.get_or_insert_with(|| location.clone());
            if let Some((_, found)) = counterexample.as_ref().filter(|(confirmed, _)| *confirmed == index) {
                confirm::attach(&mut diagnostic, found);
            }
            diagnostic
        }));
        for (rule, count) in &outcome.stats.rules {
            *self.report.stats.rules.entry(*rule).or_default() += count;
        }
        self.report.stats.solver_queries += outcome.stats.solver_queries;

        let status = status(outcome.status);
        if status == Status::Assumed && is_discharged(item.id) {
            return;
        }
        for assumption in &outcome.assumptions {
            if !matches!(assumption.reason, Reason::NoBody(id) if is_discharged(ItemId::Function(id))) {
                self.add_assumption(file, assumption);
            }
        }
        let step = |line: reasoner::TraceLine| TraceStep {
            location: file.locate(line.span),
            rule: line.rule.name(),
            detail: line.detail,
        };
        self.add_item(Item {
            name: item.name.to_string(),
            kind: kind(item.id),
            location,
            status,
            trace: outcome.trace.into_iter().map(step).collect(),
        });
    }

    pub fn finish(self) -> Report {
        self.report
    }

    fn add_item(&mut self, item: Item) {
        match self.items.entry((item.location.identity(), item.kind, item.name.clone())) {
            Entry::Vacant(entry) => {
                entry.insert(self.report.items.len());
                self.report.items.push(item);
            }
            Entry::Occupied(entry) => {
                let earlier = &mut self.report.items[*entry.get()];
                if badness(item.status) > badness(earlier.status) {
                    *earlier = item;
                }
            }
        }
    }

    fn add_assumption(&mut self, file: &LoadedFile, assumption: &reasoner::Assumption) {
        let (name, location) = (assumption.name.to_string(), file.locate(assumption.span));
        // A function with no body is one assumption, however many files declare it.
        let (reason, place) = match assumption.reason {
            Reason::NoBody(_) | Reason::NoCases(_) => ("no body", None),
            Reason::NoDefinition(_) => ("no definition", None),
            Reason::OnlyInline(_) => ("only inline", None),
            Reason::RequiresOfMain => ("requires of main", Some(location.identity())),
            Reason::Trusted => ("trusted", Some(location.identity())),
            Reason::Assume => ("assume", Some(location.identity())),
        };
        if self.assumptions.insert((place, reason, name.clone())) {
            self.report.assumptions.push(Assumption { name, reason, location });
        }
    }
}

fn badness(status: Status) -> u8 {
    match status {
        Status::Skipped => 0,
        Status::Inlined => 1,
        Status::Verified => 2,
        Status::Assumed => 3,
        Status::Failed => 4,
        Status::Unsupported => 5,
    }
}

fn status(status: reasoner::Status) -> Status {
    match status {
        reasoner::Status::Verified => Status::Verified,
        reasoner::Status::Failed => Status::Failed,
        reasoner::Status::Unsupported => Status::Unsupported,
        reasoner::Status::Inlined => Status::Inlined,
        reasoner::Status::Assumed => Status::Assumed,
        reasoner::Status::Skipped => Status::Skipped,
    }
}

fn kind(id: ItemId) -> Kind {
    match id {
        ItemId::Function(_) => Kind::Function,
        ItemId::Lemma(_) => Kind::Lemma,
        ItemId::Type(_) => Kind::Type,
        ItemId::Definition(_) | ItemId::Global(_) => Kind::Definition,
    }
}
