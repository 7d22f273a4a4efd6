//! The files of a run as programs that can be interpreted: each unit, linked with those that it needs.

use std::sync::OnceLock;

use sepal_memmodel::Table;
use sepal_memmodel::diagnostic as inner;
use sepal_memmodel::source::{FileId, Span};
use sepal_replay::{Exports, Harness, Linked};
use sepal_specs::Unit;

use crate::loaded::LoadedFile;
use crate::{Counterexample, Diagnostic, Location};

pub struct Programs<'a> {
    pub units: &'a [(&'a LoadedFile, &'a Unit)],
    exports: OnceLock<Exports<'a>>,
    /// Each is linked when it is first needed.
    linked: Vec<OnceLock<(Harness, Places<'a>)>>,
}

impl<'a> Programs<'a> {
    pub fn new(units: &'a [(&'a LoadedFile, &'a Unit)]) -> Self {
        Self { units, exports: OnceLock::new(), linked: units.iter().map(|_| OnceLock::new()).collect() }
    }

    /// The handles of the unit at `index` keep their meaning in it.
    pub fn of(&self, index: usize) -> &(Harness, Places<'a>) {
        self.linked[index].get_or_init(|| {
            let named = || Exports::new(self.units.iter().map(|(file, unit)| (file.path(), *unit)).collect());
            let others = self.exports.get_or_init(named).needed_by(index);
            let others: Vec<_> = others.into_iter().map(|other| self.units[other]).collect();
            // A run may hold several programs, so a name that two members define is no error.
            let (unit, places, _) = link(self.units[index], &others);
            (Harness::new(unit), places)
        })
    }
}

/// The linked unit, where its text came from, and what a linker would refuse.
pub fn link<'a>(
    first: (&'a LoadedFile, &Unit),
    others: &[(&'a LoadedFile, &Unit)],
) -> (Unit, Places<'a>, Vec<Diagnostic>) {
    let (files, units): (Vec<_>, Vec<_>) = others.iter().copied().unzip();
    let Linked { unit, origins, conflicts } = sepal_replay::link(first.1, &units);
    let places = Places { files: [first.0].into_iter().chain(files).collect(), origins };
    let conflicts = conflicts.iter().map(|conflict| places.resolve(conflict)).collect();
    (unit, places, conflicts)
}

/// How the spans of a linked unit become locations.
pub struct Places<'a> {
    files: Vec<&'a LoadedFile>,
    origins: Table<FileId, (usize, FileId)>,
}

impl Places<'_> {
    pub fn locate(&self, span: Span) -> Location {
        let (member, file) = self.origins[span.file];
        self.files[member].locate(Span { file, ..span })
    }

    /// Advice is kept only where it can be placed: for the first unit's own text.
    pub fn resolve(&self, diagnostic: &inner::Diagnostic) -> Diagnostic {
        let mut bare = inner::Diagnostic { span: None, labels: Vec::new(), ..diagnostic.clone() };
        bare.suggestions.retain(|it| it.edits.iter().all(|edit| self.origins[edit.span.file].0 == 0));
        Diagnostic {
            location: diagnostic.span.map(|span| self.locate(span)),
            labels: diagnostic.labels.iter().map(|(span, text)| (self.locate(*span), text.clone())).collect(),
            ..self.files[0].resolve(&bare)
        }
    }

    pub fn counterexample(&self, found: sepal_replay::Counterexample) -> Counterexample {
        let failure = Box::new(self.resolve(&found.failure));
        Counterexample { input: found.input, is_misbehaviour: found.is_misbehaviour, failure }
    }
}
