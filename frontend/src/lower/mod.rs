//! Type-checks C and lowers it to the IR, handing each annotation to the elaborator on the way.

mod attributes;
mod builtin;
mod call;
mod choice;
mod claims;
mod constant;
mod convert;
mod declaration;
mod declarator;
mod enumeration;
mod expr;
mod external;
mod function;
mod initializer;
mod jump;
mod layout;
mod linkage;
mod operator;
mod place;
mod promise;
mod record;
mod restriction;
mod scope;
mod specifiers;
mod statement;
mod statics;
mod string;
mod types;
mod value;

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use lang_c::ast::Identifier;
use lang_c::span::Node;
use rustc_hash::FxHashSet;
use sepal_memmodel::Table;
use sepal_memmodel::ctype::RecordId;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::source::{Name, Origin, Sources, Span};
use sepal_specs::Unit;

use crate::Loaded;
use crate::annot::{Annotation, Elaborator};
use crate::cpp::cover;
use crate::error::{Result, misplaced_annotation};
use crate::syntax::{Outline, TokenMap};
pub(crate) use claims::Claims;
use claims::Recorded;
use function::Frame;
use linkage::Linkage;
use record::RecordInfo;
use restriction::Restrictions;
use scope::{Environment, Scope};
use types::Type;

#[derive(Default)]
pub(crate) struct Lowerer {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    env: Environment,
    elaborator: Elaborator,
    outline: Rc<Outline>,
    /// Belongs to the syntax tree that is being lowered.
    map: TokenMap,
    /// Those not yet elaborated, by the token that follows them.
    annotations: BTreeMap<usize, Vec<Annotation>>,
    seen_attributes: FxHashSet<usize>,
    records: Table<RecordId, RecordInfo>,
    enums: usize,
    linkage: Linkage,
    restrictions: Restrictions,
    claims: Recorded,
    /// Present inside a function's body.
    frame: Option<Frame>,
    /// Whether this is the operand of `sizeof` or the like, which is checked but never runs.
    is_unevaluated: bool,
    /// `-Wwrite-strings` is honoured where it picks a branch of `_Generic`. Elsewhere it only makes gcc warn.
    sees_const_strings: bool,
    /// How many elements of arrays and structs have been given a value so far.
    initialised: usize,
}

impl Lowerer {
    pub fn finish(mut self) -> Loaded {
        self.complete_tentative_definitions();
        self.restrict_qualified_globals();
        std::mem::take(&mut self.restrictions).apply(&mut self.env.program);
        let unit = Unit { sources: self.sources, program: self.env.program, specs: self.elaborator.finish() };
        Loaded { unit, diagnostics: self.diagnostics }
    }

    fn span<T>(&self, node: &Node<T>) -> Span {
        self.span_of(node.span)
    }

    fn span_of(&self, node: lang_c::span::Span) -> Span {
        let (first, last) = (self.map.first(node), self.map.last(node));
        // The ends may both come from a macro's arguments, and then a token near them has the whole use.
        let near = (first..last).take(3).chain([last]);
        near.map(|token| self.outline.stream.span(token))
            .reduce(cover)
            .unwrap_or(self.outline.stream.span(first))
    }

    fn name(&self, identifier: &Node<Identifier>) -> Name {
        self.outline.stream.name(self.map.first(identifier.span))
    }

    fn is_users(&self, span: Span) -> bool {
        self.sources[span.file].origin == Origin::User
    }

    fn describe(&self, ty: &Type) -> String {
        ty.describe(&self.env.program.records)
    }

    /// Runs `run` in a new C scope, and returns that scope too.
    fn scoped<T>(&mut self, scope: Scope, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Scope)> {
        self.env.blocks.push(scope);
        let result = run(self);
        let scope = self.env.blocks.pop().unwrap_or_default();
        Ok((result?, scope))
    }

    fn unevaluated<T>(&mut self, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = std::mem::replace(&mut self.is_unevaluated, true);
        let result = run(self);
        self.is_unevaluated = outer;
        result
    }

    /// Removes the annotations that stand before any of these tokens.
    fn take_annotations(&mut self, tokens: Range<usize>) -> Vec<Annotation> {
        let range = tokens.start..tokens.end.max(tokens.start);
        let places: Vec<usize> = self.annotations.range(range).map(|(&place, _)| place).collect();
        places.iter().filter_map(|place| self.annotations.remove(place)).flatten().collect()
    }

    fn forbid_annotations(&mut self, tokens: Range<usize>, place: &str) -> Result<()> {
        self.take_annotations(tokens)
            .first()
            .map_or(Ok(()), |first| Err(misplaced_annotation(first.span, place)))
    }
}
