//! The types that the library's untyped pointers are taken to have.

use sepal_kernel::{Content, Goal, Leaf, parts};
use sepal_memmodel::ctype::{CType, Records};
use sepal_memmodel::ir::{Expr, ExprKind};
use sepal_specs::{Op, Term};

use crate::{Reasoner, State};

impl Reasoner<'_> {
    /// The type of the objects that an argument points to. Absent for storage that has none yet.
    pub(super) fn element_type(&self, goal: &Goal, argument: &Expr, pointer: &Term) -> Option<CType> {
        let records = self.records();
        let declared = declared_pointee(argument, records);
        if let Some(ty) = declared.filter(|ty| !ty.is_character()) {
            return Some(ty.clone());
        }
        let mut base = pointer;
        loop {
            match base.as_app() {
                Some((Op::PtrAdd { element, .. }, [inner, _])) if element.is_character() => base = inner,
                Some((Op::PtrAdd { element, .. }, _)) => return Some(element.clone()),
                Some((Op::Decay(CType::Array(element, _)), _)) => return Some((**element).clone()),
                Some((Op::FieldPtr { field, .. }, _)) => return Some(records.field(*field).ty.clone()),
                _ => break,
            }
        }
        let held = parts(goal.heap());
        let types = held.iter().map(|part| &part.held.atom.ty);
        let mut typed = types
            .filter_map(|ty| ty.root().filter(|(_, element)| **element != CType::BYTE || !ty.leaf.is_any()));
        let evident = typed.clone().find(|(root, _)| *root == base);
        let found = evident.or_else(|| typed.find(|(root, _)| self.holds(goal.facts(), &root.equals(base))));
        found.map(|(_, element)| element).or(declared).cloned()
    }

    /// The refinement types of the elements that are held in the pointer's block.
    pub(super) fn contents(&self, goal: &Goal, pointer: &Term, element: &CType) -> Vec<Content> {
        let mut found = Vec::new();
        for part in parts(goal.heap()) {
            let ty = &part.held.atom.ty;
            if let (Leaf::Cell(cell, content @ Content::Refined(_)), Some((root, _))) = (&ty.leaf, ty.root())
                && cell == element
                && !found.contains(content)
                && self.holds(goal.facts(), &root.block().equals(&pointer.block()))
            {
                found.push(content.clone());
            }
        }
        found
    }

    /// Unfolds the types that own parts of the block.
    pub(super) fn expose(&mut self, state: State, pointer: &Term, depth: u32) -> Vec<State> {
        const DEEPEST: u32 = 8;
        let inside = parts(&state.heap).into_iter().filter(|part| part.is_inside && part.access.is_owned());
        let owner = inside.filter(|_| depth < DEEPEST).find(|part| {
            part.held.atom.ty.root().is_some_and(|(root, _)| self.holds(state.facts(), &root.equals(pointer)))
                && !self.holds(state.facts(), &part.guard.negated())
        });
        match owner.and_then(|part| self.unfold(state.clone(), part.owner).ok()) {
            Some(cases) => {
                cases.into_iter().flat_map(|state| self.expose(state, pointer, depth + 1)).collect()
            }
            None => vec![state],
        }
    }
}

/// What the expression pointed to before any casts.
fn declared_pointee<'e>(pointer: &'e Expr, records: &Records) -> Option<&'e CType> {
    let inner = match &pointer.kind {
        ExprKind::Convert(inner) => declared_pointee(inner, records),
        _ => None,
    };
    inner.or(pointer.ty.pointee().filter(|ty| records.size(ty).is_some()))
}
