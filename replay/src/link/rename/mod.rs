//! Copies what one unit declares, with the handles that it has in a linked one.

mod code;
mod logic;

use sepal_memmodel::ctype::{CType, CallbackId, FieldId, Record, RecordId, Signature};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{FunctionId, GhostId, GlobalId, LoopSpecId};
use sepal_memmodel::source::{FileId, Span};
use sepal_memmodel::{Handle, Table};
use sepal_specs::{DatatypeId, LemmaId, ParamId, SpecFunctionId, Specs, TypeId};

pub struct Renaming {
    pub files: Table<FileId, FileId>,
    pub records: Table<RecordId, RecordId>,
    pub functions: Table<FunctionId, FunctionId>,
    pub globals: Table<GlobalId, GlobalId>,
    pub types: Table<TypeId, TypeId>,
    params: Shift<ParamId>,
    datatypes: Shift<DatatypeId>,
    spec_functions: Shift<SpecFunctionId>,
    lemmas: Shift<LemmaId>,
    callbacks: Shift<CallbackId>,
    loops: Shift<LoopSpecId>,
    ghosts: Shift<GhostId>,
}

/// For a table that is appended whole: where its first entry goes.
struct Shift<H>(H);

impl<H: Handle> Shift<H> {
    fn of(&self, handle: H) -> H {
        H::from_index(self.0.index() + handle.index())
    }

    fn apply(&self, handle: &mut H) {
        *handle = self.of(*handle);
    }
}

/// A copy with some changes, which leaves the other fields as they are.
fn edited<T: Clone>(original: &T, edit: impl FnOnce(&mut T)) -> T {
    let mut copy = original.clone();
    edit(&mut copy);
    copy
}

impl Renaming {
    /// For a unit whose annotations are to follow these. The public tables are still to be filled.
    pub fn after(specs: &Specs) -> Self {
        Self {
            files: Table::default(),
            records: Table::default(),
            functions: Table::default(),
            globals: Table::default(),
            types: Table::default(),
            params: Shift(specs.params.next_handle()),
            datatypes: Shift(specs.datatypes.next_handle()),
            spec_functions: Shift(specs.functions.next_handle()),
            lemmas: Shift(specs.lemmas.next_handle()),
            callbacks: Shift(specs.callbacks.next_handle()),
            loops: Shift(specs.loops.next_handle()),
            ghosts: Shift(specs.ghosts.next_handle()),
        }
    }

    pub fn span(&self, span: Span) -> Span {
        Span { file: self.files[span.file], ..span }
    }

    fn relocate(&self, span: &mut Span) {
        *span = self.span(*span);
    }

    pub fn diagnostics(&self, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
        let rename = |it: &mut Diagnostic| {
            let labelled = it.labels.iter_mut().map(|(span, _)| span);
            let edits = it.suggestions.iter_mut().flat_map(|it| &mut it.edits).map(|edit| &mut edit.span);
            it.span.iter_mut().chain(labelled).chain(edits).for_each(|span| self.relocate(span));
        };
        diagnostics.iter().map(|it| edited(it, rename)).collect()
    }

    pub fn record(&self, record: &Record) -> Record {
        edited(record, |it| {
            self.relocate(&mut it.span);
            it.fields.iter_mut().for_each(|field| self.c_type(&mut field.ty));
        })
    }

    fn field(&self, field: &mut FieldId) {
        field.record = self.records[field.record];
    }

    fn c_type(&self, ty: &mut CType) {
        match ty {
            CType::Pointer(inner) | CType::Array(inner, _) => self.c_type(std::sync::Arc::make_mut(inner)),
            CType::Record(id) => *id = self.records[*id],
            CType::Function(signature) => self.signature(std::sync::Arc::make_mut(signature)),
            CType::Void | CType::Int(_) | CType::Float(_) | CType::Unmodelled { .. } => {}
        }
    }

    fn signature(&self, signature: &mut Signature) {
        signature.parameters.iter_mut().chain([&mut signature.result]).for_each(|ty| self.c_type(ty));
        signature.callback.iter_mut().for_each(|id| self.callbacks.apply(id));
    }
}
