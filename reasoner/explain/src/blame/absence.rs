//! Why memory is missing, worked out from what else is held and from what the path did before.

use std::rc::Rc;

use sepal_kernel::{Content, Family, Heap, Held, HeldId, Leaf, Operator, Part, Scalar, Ty, parts};
use sepal_memmodel::ctype::{CType, FieldId, Records};
use sepal_memmodel::ir::{FunctionId, Local};
use sepal_memmodel::source::Span;
use sepal_search::{Mode, TyExt};
use sepal_specs::survey::is_spatial;
use sepal_specs::{Op, Term};

use super::Inquiry;
use super::notes::{is_literal, quoted};

pub(super) enum Absence<'a> {
    Uninitialised,
    /// Another member of its union was written last.
    OtherMember,
    ReadOnly,
    /// Only a share of it is held.
    Shared,
    Null {
        is_certain: bool,
    },
    /// At this call.
    Freed(Span),
    GivenAway(FunctionId, Span),
    /// It was this local, whose lifetime ended there.
    Ended(&'a Local, Span),
    /// An earlier part of the same assertion has it.
    TakenTwice,
    /// With the condition for being in bounds, if one can be given.
    OutOfBounds(Option<Term>),
    /// Its heap block has `bytes`, and an object of its type takes `size`.
    BlockTooSmall {
        bytes: Term,
        size: u64,
    },
    /// What is there has this type.
    OtherType(CType),
    /// The pointer of a `freeable` is into a variable or a literal.
    NotOnHeap,
    /// The pointer of a `freeable` is inside the block that starts here.
    Interior(Term),
    NotOwned,
}

impl<'a> Inquiry<'_, 'a> {
    /// `access` is how the code itself wanted the memory; absent if an assertion did.
    pub(super) fn absence(&mut self, ty: &Ty, access: Option<Mode>) -> Absence<'a> {
        let Some(pointer) = ty.anchor() else { return Absence::NotOwned };
        let here = self.setback.span;
        let taken_here = || self.failure.state.changes.iter().rev().take_while(|(_, at)| *at == here);
        if access.is_none() && taken_here().any(|(held, _)| overlaps(&held.atom.ty, ty)) {
            if taken_here().any(|(held, _)| held.atom.ty.fraction().is_some() && overlaps(&held.atom.ty, ty))
            {
                return Absence::Shared;
            } else if self.can_read(ty) {
                return Absence::TakenTwice;
            }
        }
        let mut nearby = parts(&self.before.heap);
        nearby.retain(|part| part.held.atom.ty.anchor() == Some(pointer));
        if access != Some(Mode::Peek) && self.can_read(ty) {
            let is_shared = |part: &Part| part.scale.is_some() || part.held.atom.ty.fraction().is_some();
            if ty.fraction().is_some() || nearby.iter().any(is_shared) {
                return Absence::Shared;
            } else if access.is_some() || self.before.heap.values().any(|held| !held.access.is_owned()) {
                return Absence::ReadOnly;
            }
        }
        if matches!(ty.leaf, Leaf::Cell(_, Content::Value | Content::Refined(_))) {
            let is_other = |part: &Part| is_other_member(&part.held.atom.ty, ty, self.logic.records());
            let has_other_member = nearby.iter().any(is_other);
            if (access.is_some() || !self.can_read(&ty.holding(Content::Value)))
                && self.can_read(&ty.holding(Content::Any))
            {
                return Absence::Uninitialised;
            } else if has_other_member {
                return Absence::OtherMember;
            }
        }
        if !matches!(ty.leaf, Leaf::Refines(..)) {
            let is_null = pointer.equals(&Term::null());
            if self.holds_in(self.failure.state.facts(), &is_null) {
                return Absence::Null { is_certain: self.holds(&is_null) && self.origin(pointer).is_none() };
            }
        }
        (self.departure(ty, pointer, &nearby))
            .or_else(|| self.not_a_block(ty, pointer))
            .or_else(|| self.beyond_bounds(ty, &nearby))
            .unwrap_or(Absence::NotOwned)
    }

    fn can_read(&mut self, ty: &Ty) -> bool {
        let mut state = self.failure.state.clone();
        state.heap.clear();
        for (id, held) in &self.before.heap {
            // The failed entailment may have used the atom up.
            let is_held = state.goal.heap().contains_key(id);
            let id = if is_held { *id } else { self.logic.suppose_held(&mut state.goal, held, held.access) };
            state.heap.extend(state.goal.held(id).map(|held| (id, held)));
        }
        self.logic.off_the_record(|logic| logic.peek(&state, ty).is_some())
    }

    /// The last statement that took the memory for good.
    fn departure(&mut self, ty: &Ty, pointer: &Term, nearby: &[Part]) -> Option<Absence<'a>> {
        const RECENT: usize = 200;
        if pointer.as_var().is_some_and(|var| var.name.starts_with('&')) && nearby.is_empty() {
            let mut ended = self.history.holders(pointer);
            let is_alive = self.failure.state.locals().values().any(|slot| slot.address() == Some(pointer));
            if let Some((place, local)) = ended.find(|(_, local)| local.in_memory && !is_alive) {
                return Some(Absence::Ended(local, place));
            }
        }
        let changes: Vec<_> = self.failure.state.changes.iter().rev().take(RECENT).cloned().collect();
        let here = self.setback.span;
        for (held, statement) in changes.iter().filter(|(_, at)| *at != here) {
            let is_it = |part: &Part| match &part.held.atom.ty.leaf {
                Leaf::Freeable(_) if ty.root().is_some() => part.held.atom.ty.anchor() == Some(pointer),
                _ => overlaps(&part.held.atom.ty, ty),
            };
            let is_alias = |this: &mut Self| match &held.atom.ty.leaf {
                Leaf::Freeable(block) => this.holds(&block.equals(pointer)),
                _ => false,
            };
            if !inside(held).iter().any(is_it) && !is_alias(self) {
                continue;
            }
            let calls = self.calls_in(*statement);
            let takes = |(id, _): &&(FunctionId, Span)| {
                let mut clauses = self.unit.specs.contracts.get(id).into_iter().flat_map(|it| &it.pre);
                clauses.any(|clause| !clause.is_lent && is_spatial(&clause.assertion))
            };
            let Some(&(callee, call)) = calls.iter().find(takes) else { continue };
            let frees = self.unit.has_builtin_contract(callee)
                && matches!(&*self.unit.program.functions[callee].name, "free" | "realloc");
            // What is held there now came back from the call, so something else is wrong.
            let is_back = nearby
                .iter()
                .any(|part| part.held.atom.ty.has_container() || overlaps(&part.held.atom.ty, ty));
            return (!is_back).then_some(if frees {
                Absence::Freed(call)
            } else {
                Absence::GivenAway(callee, call)
            });
        }
        None
    }

    fn not_a_block(&self, ty: &Ty, pointer: &Term) -> Option<Absence<'a>> {
        let Leaf::Freeable(_) = ty.leaf else { return None };
        let base = pointer.base();
        let is_variable = base.as_var().is_some_and(|var| var.name.starts_with('&'))
            || matches!(base.as_app(), Some((Op::Global(_) | Op::Function(_), _)));
        let is_block = self.failure.state.allocations().iter().any(|block| block.pointer == *base);
        match is_variable {
            true => Some(Absence::NotOnHeap),
            false => (is_block && base != pointer).then(|| Absence::Interior(base.clone())),
        }
    }

    fn beyond_bounds(&mut self, ty: &Ty, nearby: &[Part]) -> Option<Absence<'a>> {
        let (ty, records) = (ty.unshared(), &self.unit.program.records);
        let (_, pointee) = ty.root()?;
        let held: Vec<_> = nearby.iter().map(|part| part.held.atom.ty.unshared()).collect();
        let block = nearby.iter().find(|part| matches!(part.held.atom.ty.leaf, Leaf::Freeable(_)));
        if let Some((block, size)) = block.zip(records.size(pointee).filter(|size| *size > 0)) {
            let (bytes, (low, high)) = (&block.held.atom.value, extent(ty.ops.get(1)?)?);
            let fits = Term::int(0).at_most(&low).and(&high.at_most(&bytes.over(&Term::int(size))));
            if !self.holds(&fits) {
                return Some(match high == Term::int(1) && bytes.as_int().is_some() {
                    true => Absence::BlockTooSmall { bytes: bytes.clone(), size },
                    false => Absence::OutOfBounds(Some(fits)),
                });
            }
        }
        for (depth, op) in ty.ops.iter().enumerate() {
            let Some((low, high)) = extent(op) else { continue };
            let is_beside =
                |other: &&Ty| other.ops.get(..depth) == Some(&ty.ops[..depth]) && other.ops.len() > depth;
            let beside: Vec<_> = held.iter().filter(is_beside).map(|other| &other.ops[depth]).collect();
            if beside.iter().any(|op| op.is_container()) {
                let within = hull(beside.into_iter().filter_map(extent).collect())
                    .map(|(first, end)| first.at_most(&low).and(&high.at_most(&end)));
                if within.as_ref().is_none_or(|within| !self.holds(within)) {
                    return Some(Absence::OutOfBounds(within));
                }
            }
        }
        let mut types = held.iter().filter_map(|other| Some(other.root()?.1));
        match types.clone().next() {
            Some(other) if types.all(|it| it != pointee && *it != CType::BYTE) => {
                Some(Absence::OtherType(other.clone()))
            }
            _ => None,
        }
    }

    /// The absence as the end of a sentence about the memory.
    pub(super) fn phrase(&self, absence: &Absence, ty: &Ty) -> String {
        let pointer = ty.anchor().map(|pointer| self.show(pointer)).filter(|it| it != "NULL" && it != "_");
        let pointer = pointer.map_or("the pointer".into(), quoted);
        match absence {
            Absence::Uninitialised => "it may be uninitialised".into(),
            Absence::OtherMember => "another member of the union was written last".into(),
            Absence::ReadOnly if is_literal(ty) => "a string literal is read-only".into(),
            Absence::ReadOnly => "it is read-only here".into(),
            Absence::Shared => "too small a share of it is held".into(),
            Absence::Null { is_certain: true } => format!("{pointer} is `NULL` here"),
            Absence::Null { is_certain: false } => format!("{pointer} may be `NULL`"),
            Absence::Freed(_) => "it has been freed".into(),
            Absence::GivenAway(callee, _) => {
                format!("it was given to `{}`", self.unit.program.functions[*callee].name)
            }
            Absence::Ended(local, _) => format!("the lifetime of `{}` has ended", local.name),
            Absence::TakenTwice => "it is asked for twice, and owned only once".into(),
            Absence::OutOfBounds(_) => "it may be out of bounds".into(),
            Absence::BlockTooSmall { bytes, size } => {
                let described = ty.root().map(|(_, pointee)| self.unit.program.records.describe(pointee));
                let (bytes, described) = (self.show(bytes), described.unwrap_or_default());
                format!("its block has only {bytes} bytes, and a `{described}` takes {size}")
            }
            Absence::OtherType(other) => {
                format!("the object there has the type `{}`", self.unit.program.records.describe(other))
            }
            Absence::NotOnHeap => "it didn't come from `malloc`".into(),
            Absence::Interior(_) => "it may not point to the start of its block".into(),
            Absence::NotOwned => "it is not owned here".into(),
        }
    }

    /// For an error whose message is about an assertion, not about the memory.
    pub(super) fn explain_absence(&mut self, absence: &Absence, ty: &Ty) {
        let Some(needed) = self.error.notes.iter().position(|note| note.starts_with("needed")) else {
            return;
        };
        if !matches!(absence, Absence::NotOwned) {
            let phrase = self.phrase(absence, ty);
            self.error.notes[needed] += &format!("; but {phrase}");
        }
    }
}

/// The atom, and those that it would unfold to.
pub(super) fn inside(held: &Rc<Held>) -> Vec<Part> {
    parts(&Heap::unit(HeldId(0), held.clone()))
}

/// Whether the two are about the same pointer, and are not different fields or elements of it.
pub(super) fn overlaps(a: &Ty, b: &Ty) -> bool {
    let are_apart = |(a, b): (&Operator, &Operator)| match (&a.scalar, &b.scalar) {
        (Scalar::Path(a), Scalar::Path(b)) => a.iter().zip(b).any(|(a, b)| a != b),
        (Scalar::Point(a), Scalar::Point(b)) => a != b,
        _ => false,
    };
    let is_freeable = |ty: &Ty| matches!(ty.leaf, Leaf::Freeable(_));
    a.anchor().is_some()
        && a.anchor() == b.anchor()
        && is_freeable(a) == is_freeable(b)
        && a.root().is_some() == b.root().is_some()
        && !a.unshared().ops.iter().zip(&b.unshared().ops).any(are_apart)
}

/// Whether the ways to the two places part at a union.
fn is_other_member(held: &Ty, wanted: &Ty, records: &Records) -> bool {
    let fields = |ty: &Ty| -> Vec<FieldId> {
        let paths = ty
            .ops
            .iter()
            .filter_map(|op| if let Scalar::Path(path) = &op.scalar { Some(path) } else { None });
        paths.flatten().copied().collect()
    };
    let fork = fields(held).into_iter().zip(fields(wanted)).find(|(a, b)| a != b);
    fork.is_some_and(|(a, b)| a.record == b.record && records[a.record].is_union)
}

/// The indices that an operator picks, as a half-open range.
pub(super) fn extent(op: &Operator) -> Option<(Term, Term)> {
    match (&op.family, &op.scalar) {
        (Family::Index, Scalar::Point(index)) => Some((index.clone(), index.plus(&Term::int(1)))),
        (Family::Slice, Scalar::Interval(low, high)) => Some((low.clone(), high.clone())),
        _ => None,
    }
}

/// The one range that these make up, if they lie end to end.
fn hull(mut ranges: Vec<(Term, Term)>) -> Option<(Term, Term)> {
    ranges.sort();
    ranges.dedup();
    let (mut low, mut high) = ranges.pop()?;
    while !ranges.is_empty() {
        let next = ranges.iter().position(|(start, end)| *start == high || *end == low)?;
        match ranges.remove(next) {
            (start, end) if start == high => high = end,
            (start, _) => low = start,
        }
    }
    Some((low, high))
}
