//! Memory as an annotation names it: by block, offset and field path.

use std::rc::Rc;

use super::memory::Memory;
use super::place::Site;
use super::stop::{Ending, Step, fail, malformed};
use super::value::{Allocation, BlockId, Pointer, Storage, Value, VariableKind};
use crate::ctype::CType;
use crate::diagnostic::{Code, Diagnostic};
use crate::path::PathStep;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct LiveBlock<'m>(pub(super) &'m Rc<Allocation>);

impl LiveBlock<'_> {
    pub fn start(self) -> Pointer {
        Pointer::into_block(self.0.clone(), 0)
    }

    pub fn size(self) -> u64 {
        self.0.size
    }

    pub fn is_heap(self) -> bool {
        self.0.is_heap()
    }

    /// Whether it is a `const` variable or a string literal.
    pub fn is_constant(self) -> bool {
        self.0.variable().is_some_and(|variable| variable.kind != VariableKind::Mutable)
    }

    /// Whether its contents are defined in no file that we see.
    pub fn is_external(self) -> bool {
        matches!(self.0.storage, Storage::External(_) | Storage::Stream(_))
    }

    /// Its name, or its size if it has none.
    pub fn describe(self) -> String {
        self.0.describe()
    }

    /// Adds where the block came from.
    pub fn explain(self, problem: Diagnostic) -> Diagnostic {
        self.0.explain(problem)
    }
}

/// A part of the `root` that is at `offset` in `block`.
#[derive(Clone, Debug)]
pub struct Route {
    pub block: BlockId,
    pub offset: u64,
    pub root: CType,
    pub path: Vec<PathStep>,
}

impl<'a> Memory<'a> {
    /// Reads with every check that the program would face at `span`.
    pub fn read_part(&self, route: &Route, span: Span) -> Result<Value, Box<Ending>> {
        let (site, ty) = self.follow(route, span)?;
        Ok(self.load(&site, ty, span)?)
    }

    /// Writes with every check that the program would face at `span`.
    pub fn write_part(&mut self, route: &Route, value: &Value, span: Span) -> Result<(), Box<Ending>> {
        let (site, ty) = self.follow(route, span)?;
        Ok(self.store(&site, ty, value, span)?)
    }

    fn follow<'r>(&self, route: &'r Route, span: Span) -> Step<(Site, &'r CType)>
    where
        'a: 'r,
    {
        let Some(block) = self.block(route.block) else {
            return fail(Code::Ownership, span, "the block is dead");
        };
        let (mut site, mut ty) = (Site::whole(block.0.clone()).plus(route.offset), &route.root);
        for step in &route.path {
            (site, ty) = match (*step, ty) {
                (PathStep::Field(field), CType::Record(_)) => {
                    (site.field(self.records, field), &self.records.field(field).ty)
                }
                (PathStep::Index(index), CType::Array(element, _)) => {
                    let offset = index.saturating_mul(self.size_of(element, span)?);
                    (Site { record: None, ..site.plus(offset) }, &**element)
                }
                _ => return malformed(span, "a path doesn't fit its type"),
            };
        }
        Ok((site, ty))
    }
}
