//! A translation unit that has been read, and how its spans become locations.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use codespan_reporting::files::SimpleFile;
use sepal_frontend::CompilerCheck;
use sepal_memmodel::Table;
use sepal_memmodel::diagnostic as inner;
use sepal_memmodel::source::{FileId, Origin, Span};
use sepal_specs::Unit;

use crate::cache::Cache;
use crate::report::{Edit, Source, Suggestion};
use crate::{Diagnostic, Location, Severity, inputs, workers};

pub struct LoadedFile {
    path: PathBuf,
    unit: Unit,
    /// Problems outside any item.
    diagnostics: Vec<inner::Diagnostic>,
    check: Option<CompilerCheck>,
    /// Filled on demand: few of a unit's headers are ever pointed at.
    sources: Table<FileId, OnceLock<Arc<Source>>>,
}

impl LoadedFile {
    /// Needs the stack of a worker thread.
    pub fn load(path: &Path, options: &sepal_frontend::Options) -> Self {
        let (unit, diagnostics, check) =
            match workers::guarded(|| sepal_frontend::load_with_check(path, options)) {
                Ok((loaded, check)) => (loaded.unit, loaded.diagnostics, check),
                Err(panic) => (Unit::default(), vec![panic], None),
            };
        let mut sources = Table::default();
        for _ in unit.sources.iter() {
            sources.push(OnceLock::new());
        }
        Self { path: path.to_owned(), unit, diagnostics, check, sources }
    }

    /// Where gcc reads the unit otherwise than Sepal did. No item of the unit is verified unless this is empty.
    pub fn compiler_objections(&self, cache: Option<&Cache>) -> Vec<Diagnostic> {
        let Some(check) = self.check.as_ref().filter(|_| self.unit().is_some()) else { return Vec::new() };
        let run = || cache.map_or_else(|| check.objections(), |cache| cache.objections(check));
        workers::guarded(run).unwrap_or_else(|panic| vec![panic]).iter().map(|it| self.resolve(it)).collect()
    }

    /// Absent after an error outside any item.
    pub fn unit(&self) -> Option<&Unit> {
        (!self.diagnostics.iter().any(inner::Diagnostic::is_error)).then_some(&self.unit)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.diagnostics.iter().map(|diagnostic| self.resolve(diagnostic)).collect()
    }

    pub fn locate(&self, span: Span) -> Location {
        let file = &self.unit.sources[span.file];
        let source = self.sources[span.file].get_or_init(|| {
            Arc::new(Source {
                path: file.path.clone(),
                canonical_path: inputs::canonical(&file.path),
                file: SimpleFile::new(file.path.display().to_string(), file.text.clone()),
            })
        });
        let boundary = |byte: u32| {
            (0..=file.text.len().min(byte as usize)).rfind(|&at| file.text.is_char_boundary(at)).unwrap_or(0)
        };
        Location { source: source.clone(), bytes: boundary(span.start)..boundary(span.end.max(span.start)) }
    }

    pub fn resolve(&self, diagnostic: &inner::Diagnostic) -> Diagnostic {
        Diagnostic {
            severity: if diagnostic.is_error() { Severity::Error } else { Severity::Warning },
            location: diagnostic.span.map(|span| self.locate(span)),
            labels: diagnostic.labels.iter().map(|(span, text)| (self.locate(*span), text.clone())).collect(),
            notes: diagnostic.notes.clone(),
            suggestions: diagnostic.suggestions.iter().map(|it| self.resolve_suggestion(it)).collect(),
            ..Diagnostic::of_path(diagnostic.code, &self.path, &diagnostic.message)
        }
    }

    /// Only the user's own files are ever edited.
    fn resolve_suggestion(&self, suggestion: &inner::Suggestion) -> Suggestion {
        let mut edits: Vec<_> = suggestion.edits.iter().collect();
        if edits.iter().any(|edit| self.unit.sources[edit.span.file].origin != Origin::User) {
            edits.clear();
        }
        edits.sort_by_key(|edit| edit.span);
        let resolve = |edit: &inner::Edit| Edit {
            location: self.locate(edit.span),
            replacement: edit.replacement.clone(),
        };
        Suggestion { message: suggestion.message.clone(), edits: edits.into_iter().map(resolve).collect() }
    }
}
