//! Merges the outcomes of all units into one report, in which what a header holds appears once.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::time::Duration;

use sepal_explain::{self as reasoner, ItemId, Outcome, Reason};
use sepal_memmodel::ir::Caveat;

use crate::loaded::LoadedFile;
use crate::report::{Instalment, TraceStep};
use crate::timings::{ItemTime, Work};
use crate::{Assumption, Diagnostic, Item, Kind, Location, Report, Status, confirm};

type Place = (PathBuf, usize);

pub struct Checked {
    pub outcome: Outcome,
    /// What the verdict rests on in its own unit.
    pub grounds: Vec<ItemId>,
    pub counterexample: Option<confirm::Confirmation>,
    pub time: Duration,
    pub work: Work,
}

#[derive(Default)]
pub struct Collector {
    pub report: Report,
    /// Indices into the report's items. One macro may define several items at one place.
    items: HashMap<(Place, Kind, String), usize>,
    diagnostics: HashSet<(Option<Place>, &'static str, String, Option<String>)>,
    assumptions: HashSet<(Option<Place>, &'static str, String)>,
    /// The items that no instalment has had yet, by file.
    unshown_items: Vec<Vec<usize>>,
    shown_diagnostics: usize,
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

    /// Adds all that goes with a verdict, but for the item and its assumptions.
    pub fn add_work(&mut self, file: &LoadedFile, item: &reasoner::Item, checked: &Checked) {
        let &Checked { ref outcome, ref counterexample, time, work, .. } = checked;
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
    }

    /// Returns its index in the report.
    pub fn add_item(&mut self, file: &LoadedFile, item: &reasoner::Item, outcome: Outcome) -> usize {
        let step = |line: reasoner::TraceLine| TraceStep {
            location: file.locate(line.span),
            rule: line.rule.name(),
            detail: line.detail,
        };
        let item = Item {
            name: item.name.to_string(),
            kind: kind(item.id),
            location: file.locate(item.span),
            status: status(outcome.status),
            trace: outcome.trace.into_iter().map(step).collect(),
            rests_on: Vec::new(),
        };
        let items = &mut self.report.items;
        match self.items.entry((item.location.identity(), item.kind, item.name.clone())) {
            Entry::Vacant(entry) => {
                let index = *entry.insert(items.len());
                match self.unshown_items.iter_mut().rfind(|it| file_of(&items[it[0]]) == file_of(&item)) {
                    Some(neighbours) => neighbours.push(index),
                    None => self.unshown_items.push(vec![index]),
                }
                items.push(item);
                index
            }
            Entry::Occupied(entry) => {
                let earlier = &mut items[*entry.get()];
                if badness(item.status) > badness(earlier.status) {
                    *earlier = item;
                }
                *entry.get()
            }
        }
    }

    /// Leaves out those about something that another unit defines.
    pub fn add_assumptions(
        &mut self,
        file: &LoadedFile,
        assumptions: &[reasoner::Assumption],
        is_discharged: impl Fn(ItemId) -> bool,
    ) {
        for reasoner::Assumption { name, reason, span } in assumptions {
            let (reason, missing) = match *reason {
                Reason::NoBody(id) => ("no body", Some(ItemId::Function(id))),
                Reason::NoCases(id) => ("no body", Some(ItemId::Type(id))),
                Reason::NoDefinition(id) => ("no definition", Some(ItemId::Global(id))),
                Reason::OnlyInline(id) => ("only inline", Some(ItemId::Function(id))),
                Reason::Trusted => ("trusted", None),
                Reason::Assume => ("assume", None),
                Reason::RequiresOfMain => ("requires of main", None),
            };
            if !missing.is_some_and(&is_discharged) {
                let location = file.locate(*span);
                // What is missing is one assumption, however many files declare it.
                let place = missing.is_none().then(|| location.identity());
                self.add_assumption(place, Assumption { name: name.to_string(), reason, location });
            }
        }
    }

    pub fn add_caveats(&mut self, file: &LoadedFile, caveats: &[Caveat]) {
        for Caveat { name, kind, span } in caveats {
            let assumption =
                Assumption { name: name.to_string(), reason: kind.name(), location: file.locate(*span) };
            self.add_assumption(Some(assumption.location.identity()), assumption);
        }
    }

    fn add_assumption(&mut self, place: Option<Place>, assumption: Assumption) {
        if self.assumptions.insert((place, assumption.reason, assumption.name.clone())) {
            self.report.assumptions.push(assumption);
        }
    }

    /// The diagnostics since the last instalment, and the items of the files that will get no more verdicts.
    pub fn instalment(&mut self, is_settled: impl Fn(&Path) -> bool, is_last: bool) -> Instalment<'_> {
        let Report { items, diagnostics, .. } = &self.report;
        let settled = self.unshown_items.extract_if(.., |file| is_settled(file_of(&items[file[0]])));
        Instalment {
            diagnostics: &diagnostics[std::mem::replace(&mut self.shown_diagnostics, diagnostics.len())..],
            files: settled.map(|file| file.into_iter().map(|index| &items[index]).collect()).collect(),
            finished: is_last.then_some(&self.report),
        }
    }
}

fn file_of(item: &Item) -> &Path {
    &item.location.source.canonical_path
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

pub fn status(status: reasoner::Status) -> Status {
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
