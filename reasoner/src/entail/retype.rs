//! Storage that changes its type: a whole heap block, or a union. The old contents are lost, unless
//! they are all zero bytes.

use std::rc::Rc;

use sepal_memmodel::ctype::{CType, IntType, Records};
use sepal_specs::{Op, Sort, Term};

use super::extract::Extraction;
use super::for_paths;
use super::spelling::records_in;
use crate::Rule;
use crate::algebra::Leaf;
use crate::algebra::{Atom, Content, Operator, Scalar, Ty};
use crate::context::{Attempt, Reasoner};
use crate::solver::Mode;
use crate::state::Held;
use crate::state::{Access, Allocation, Paths, State, parts};

pub(crate) const MALLOC_ALIGNMENT: u64 = 16;

impl Reasoner<'_> {
    /// The two common cases, which need no search: from `malloc`'s bytes, and back to `free`'s.
    pub(super) fn retype_fresh_block(
        &mut self,
        state: &State,
        target: &Ty,
        mode: Mode,
    ) -> Option<Extraction> {
        let (root, wanted) = target.root()?;
        let is_raw = |held: &Rc<Held>| held.atom.ty.root() == Some((root, &CType::BYTE));
        let is_common = if *wanted == CType::BYTE {
            target.leaf.is_any() && target.has_container()
        } else {
            state.heap.values().any(is_raw)
        };
        is_common.then(|| self.retype(state, target, mode))?
    }

    pub(super) fn retype(&mut self, state: &State, target: &Ty, mode: Mode) -> Option<Extraction> {
        // Two shares of one block could otherwise get two types.
        let (root, wanted) = target.root().filter(|_| !self.is_scalable)?;
        let evident = state.allocations.iter().find(|block| block.pointer == *root);
        let block = evident.or_else(|| {
            state
                .allocations
                .iter()
                .find(|block| self.holds(&state.facts, &block.pointer.block().equals(&root.block())))
        })?;
        if self.search.retyped.contains(&block.pointer) {
            return None;
        }
        self.search.retyped.push(block.pointer.clone());
        let mut owned = parts(&state.heap);
        owned.retain(|part| part.access.is_owned());
        let mut roots: Vec<_> = owned.iter().filter_map(|part| part.held.atom.ty.root()).collect();
        // Comparing any other root with the block takes a query.
        roots.sort_by_key(|(address, _)| **address != block.pointer);
        let (mut tried, mut outcome) = (vec![wanted], None);
        for (address, held) in roots {
            if tried.contains(&held) || !self.holds(&state.facts, &address.equals(&block.pointer)) {
                continue;
            }
            tried.push(held);
            let retyped = self.tentatively(|this| this.change_type(state.clone(), block, held, wanted));
            let result =
                retyped.and_then(|paths| for_paths(paths, |state, ()| self.extract(state, target, mode)));
            if result.is_ok() || outcome.is_none() {
                outcome = Some(result);
            }
            if matches!(outcome, Some(Ok(_))) {
                break;
            }
        }
        self.search.retyped.pop();
        outcome
    }

    fn change_type(
        &mut self,
        state: State,
        block: &Allocation,
        from: &CType,
        to: &CType,
    ) -> Attempt<Paths<()>> {
        self.note(Rule::AdHoc, |unit| {
            let (records, pointer) = (&unit.program.records, unit.show(&block.pointer));
            format!(
                "the block at `{pointer}` holds `{}`, not `{}`",
                records.describe(to),
                records.describe(from)
            )
        });
        let zeros = Term::int(0).repeated(&block.bytes);
        let old = self.block_layout(&state, block, from);
        let is_zeroed = from.is_character()
            && state.heap.values().all(|held| held.atom.ty != old[0])
            && self
                .speculate(|this| this.extract(state.clone(), &old[0].holding(Content::Value), Mode::Peek))
                .is_ok_and(|paths| {
                    paths.iter().all(|(state, bytes)| self.holds(&state.facts, &bytes.equals(&zeros)))
                });
        let mut paths = self.extract_all(state, &old, Mode::Take)?;
        for (state, _) in &mut paths {
            let time = self.held_id();
            state.retyped.extend(records_in(from, self.records()).into_iter().map(|record| (record, time)));
            for ty in self.block_layout(state, block, to) {
                let atom = if is_zeroed {
                    self.zeroed(ty.holding(Content::Value))
                } else {
                    Atom::any(ty, self.unit)
                };
                self.receive(state, atom, Access::OWNED);
            }
        }
        Ok(super::map_paths(paths, drop))
    }

    /// All of a block as objects of one type, padding included, and then the bytes that are left over.
    pub(crate) fn block_layout(
        &mut self,
        state: &State,
        Allocation { pointer, bytes }: &Allocation,
        ty: &CType,
    ) -> Vec<Ty> {
        let records = self.records();
        let array = |element: &CType, low: Term, high: Term| {
            Ty::cell(element, Content::Any)
                .under(Operator::slice(low, high))
                .under(Operator::reference(pointer.clone(), element.clone()))
        };
        let Some(layout) =
            records.layout(ty).filter(|layout| layout.size > 0 && layout.align <= MALLOC_ALIGNMENT)
        else {
            return vec![array(&CType::BYTE, Term::int(0), bytes.clone())];
        };
        let size = Term::int(layout.size);
        let flexible = records.flexible_member(ty).and_then(|(id, field, element)| {
            Some((id, field.offset, element, records.size(element).filter(|size| *size > 0)?))
        });
        let (mut types, used) = match flexible.filter(|_| self.holds(&state.facts, &size.at_most(bytes))) {
            Some((field, offset, element, stride)) => {
                let (offset, stride) = (Term::int(offset), Term::int(stride));
                let count = bytes.minus(&offset).over(&stride);
                let object = self.object(pointer, ty);
                let tail = Ty::cell(element, Content::Any)
                    .under(Operator::slice(Term::int(0), count.clone()))
                    .under(Operator::field(field));
                (
                    vec![Ty::cell(ty, Content::Any).wrapped_in(&object), tail.wrapped_in(&object)],
                    offset.plus(&count.times(&stride)),
                )
            }
            // As an array's element it would count for its whole size, though elements in its padding are owned apart.
            None if hides_elements(ty, records) => {
                return vec![array(&CType::BYTE, Term::int(0), bytes.clone())];
            }
            None => {
                let count = bytes.over(&size);
                (vec![array(ty, Term::int(0), count.clone())], count.times(&size))
            }
        };
        if !self.holds(&state.facts, &used.equals(bytes)) {
            types.push(array(&CType::BYTE, used, bytes.clone()));
        }
        types
    }

    /// Plain memory in which every byte is zero.
    pub(crate) fn zeroed(&mut self, ty: Ty) -> Atom {
        let Leaf::Cell(cell, _) = &ty.leaf else { unreachable!("only memory is zeroed") };
        let around = |value: Term, op: &Operator| match &op.scalar {
            Scalar::Interval(low, high) => value.repeated(&high.minus(low)),
            _ => value,
        };
        Atom { value: ty.ops.iter().rev().fold(self.zero_of(cell), around), ty }
    }

    pub(crate) fn zero_of(&mut self, ty: &CType) -> Term {
        let records = self.records();
        match ty {
            CType::Void => Term::unit(),
            CType::Int(IntType::Bool) => Term::bool(false),
            CType::Int(_) => Term::int(0),
            CType::Pointer(_) | CType::Function(_) => Term::null(),
            CType::Float(_) => Term::app(Op::Float(0), vec![], Sort::Opaque),
            CType::Array(element, length) => self.zero_of(element).repeated(&Term::int(length.unwrap_or(0))),
            CType::Record(record) if !records[*record].is_union => {
                let fields = records.fields(*record).map(|(_, field)| self.zero_of(&field.ty)).collect();
                Term::app(Op::Record, fields, Sort::of(ty, records))
            }
            CType::Record(_) | CType::Unmodelled { .. } => self.symbol("_", Sort::Opaque),
        }
    }

    /// The target is in a union that holds another member, which is given up.
    pub(super) fn switch_member(&mut self, state: &State, target: &Ty, mode: Mode) -> Option<Extraction> {
        let records = self.records();
        let (depth, fields, position) =
            target.ops.iter().enumerate().find_map(|(depth, op)| match &op.scalar {
                Scalar::Path(fields) => {
                    Some((depth, fields, fields.iter().position(|field| records[field.record].is_union)?))
                }
                _ => None,
            })?;
        let mut ops = target.ops[..depth].to_vec();
        ops.extend(fields[..position].iter().map(|field| Operator::field(*field)));
        let union = Ty::cell(&CType::Record(fields[position].record), Content::Any).wrapped_in(&ops);
        if mode != Mode::Take || !target.leaf.is_any() || target.fraction().is_some() || union.has_container()
        {
            return None;
        }
        let paths = self.speculate(|this| this.extract(state.clone(), &union, Mode::Take)).ok()?;
        Some(for_paths(paths, |mut state, _| {
            self.hold(&mut state, Atom::any(union.clone(), self.unit), Access::OWNED);
            self.extract(state, target, mode)
        }))
    }
}

/// Whether a flexible array member starts inside the struct's own padding, so that its size covers more
/// than its fields.
pub(crate) fn hides_elements(ty: &CType, records: &Records) -> bool {
    match ty {
        CType::Array(element, _) => hides_elements(element, records),
        CType::Record(record) => records.fields(*record).any(|(_, field)| match field.ty {
            CType::Array(_, None) => Some(field.offset) < records.size(ty),
            _ => hides_elements(&field.ty, records),
        }),
        _ => false,
    }
}
