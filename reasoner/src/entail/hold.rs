//! Putting atoms into a state, in normal form, with what is known of them without being said.

use std::rc::Rc;

use sepal_memmodel::ctype::FieldId;
use sepal_memmodel::ctype::{CType, IntType};
use sepal_specs::{Binder, Domain, Op, Property, RType, Sort, Term};

use super::address::positions;
use crate::Rule;
use crate::algebra::{Atom, Content, Family, Leaf, Operator, Scalar, Ty};
use crate::context::Reasoner;
use crate::state::{Access, Allocation, Held, HeldId, State};

/// No object is larger, so differences of pointers fit.
pub(crate) const LARGEST_OBJECT: i64 = i64::MAX;

impl Reasoner<'_> {
    /// Adds an atom that comes from outside the state, and assumes what it implies.
    pub(crate) fn receive(&mut self, state: &mut State, atom: Atom, access: Access) {
        let facts = self.implied_facts(&atom);
        state.assume(facts);
        self.hold(state, atom, access);
    }

    /// Adds an atom whose implied facts are known already.
    pub(crate) fn hold(&mut self, state: &mut State, atom: Atom, access: Access) {
        self.hold_inside(state, atom, access, &[]);
    }

    /// `enclosing` are the types whose cases are being worked out; their own stay closed.
    pub(super) fn hold_inside(&mut self, state: &mut State, atom: Atom, access: Access, enclosing: &[RType]) {
        let Atom { ty, value } = atom;
        let mut note = |property, what: &str| {
            if enclosing.is_empty() {
                self.note(Rule::Template(property), |unit| format!("`{}` {what}", ty.show(unit)));
            }
        };
        if ty.is_zero().is_true() {
            return note(Property::Zero, "is empty");
        }
        if let Some((inner, scalar, point)) = without_unit(&ty) {
            note(Property::Unit, "is one element");
            let element = Atom { ty: inner, value: scalar.element(&point, &value) };
            return self.hold_inside(state, element, access, enclosing);
        }
        let (records, fraction) = (self.records(), ty.fraction());
        let parts = match &ty.leaf {
            _ if ty.has_container() => None,
            Leaf::Refines(RType::Val(_), subject) => return state.assume(value.equals(subject)),
            Leaf::Refines(RType::Record(fields), subject) => {
                let part = |(position, (field, ty)): (usize, &(FieldId, RType))| Atom {
                    ty: Ty::refines(ty.clone(), subject.field(field.index)).scaled(fraction),
                    value: value.field(position as u32),
                };
                Some(fields.iter().enumerate().map(part).collect())
            }
            Leaf::Cell(_, Content::Refined(RType::Record(fields))) => {
                let part = |(position, (field, _)): (usize, &(FieldId, RType))| Atom {
                    ty: ty.leaf.component(position, *field, records).wrapped_in(&ty.ops),
                    value: value.field(position as u32),
                };
                Some(fields.iter().enumerate().map(part).collect())
            }
            Leaf::Cell(cell, Content::Refined(refinement)) => {
                let stored = self.symbol(ty.unshared().show(self.unit), Sort::of(cell, records));
                let facts = self.in_range(cell, &stored);
                state.assume(facts);
                let refined = Atom {
                    ty: Ty::refines(refinement.clone(), stored.clone()).scaled(fraction),
                    value: value.clone(),
                };
                Some(vec![Atom { ty: ty.holding(Content::Value), value: stored }, refined])
            }
            _ => None,
        };
        match parts {
            Some(parts) => {
                parts.into_iter().for_each(|part| self.hold_inside(state, part, access, enclosing))
            }
            None => {
                let is_pure = self.owns_nothing(&ty);
                let ty = if is_pure || !access.is_owned() { ty.unshared() } else { ty };
                let atom = Atom { ty, value };
                let cases = self.cases_of(state, &atom, enclosing);
                self.insert(
                    state,
                    Held { atom, access: if is_pure { Access::OWNED } else { access }, is_pure, cases },
                );
            }
        }
    }

    pub(crate) fn insert(&mut self, state: &mut State, held: Held) -> HeldId {
        if let Leaf::Freeable(pointer) = &held.atom.ty.leaf {
            let allocation = Allocation { pointer: pointer.clone(), bytes: held.atom.value.clone() };
            if !state.allocations.contains(&allocation) {
                state.allocations.push_back(allocation);
            }
        }
        let id = self.held_id();
        state.heap.insert(id, Rc::new(held));
        id
    }

    /// That the memory is there, and that the abstraction has the shape and range of its type.
    pub(crate) fn implied_facts(&mut self, Atom { ty, value }: &Atom) -> Term {
        let ty = ty.unshared();
        let exists = match (&ty.leaf, ty.root()) {
            (Leaf::Freeable(pointer), _) => {
                let size_fits = Term::int(0).at_most(value).and(&value.at_most(&Term::int(LARGEST_OBJECT)));
                Term::all([is_object(pointer), pointer.offset().equals(&Term::int(0)), size_fits])
            }
            (leaf, Some((root, _))) if leaf.has_bytes(self.records()) => {
                ty.is_zero().negated().implies(&is_object(root).and(&self.fits_an_object(&ty)))
            }
            _ => Term::bool(true),
        };
        if ty.leaf.is_any() {
            exists
        } else {
            exists.and(&self.well_formed(&ty, value, value.as_var().is_some()))
        }
    }

    /// That each range of a place that exists is no larger than an object can be.
    fn fits_an_object(&self, ty: &Ty) -> Term {
        let places = ty.ops.iter().zip(positions(&ty.ops, self.records()));
        Term::all(places.filter_map(|(op, place)| {
            let Scalar::Interval(low, high) = &op.scalar else { return None };
            let size = self.records().size(&place.ty).filter(|size| *size > 0)?;
            Some(high.minus(low).at_most(&Term::int(LARGEST_OBJECT as u64 / size)))
        }))
    }

    /// `with_ranges` is false where the elements' ranges would only repeat what is known of a compound term.
    fn well_formed(&mut self, ty: &Ty, value: &Term, with_ranges: bool) -> Term {
        let Some(depth) = ty.ops.iter().position(Operator::is_container) else {
            return match &ty.leaf {
                Leaf::Cell(cell, Content::Value) => self.in_range(cell, value),
                Leaf::Refines(RType::Val(_), subject) => value.equals(subject),
                leaf => {
                    let fields = leaf.fields(self.records()).unwrap_or_default().into_iter().zip(0..);
                    let field = |(field, position): (_, u32)| {
                        let component = leaf.component(position as usize, field, self.records());
                        self.well_formed(&component, &value.field(position), with_ranges)
                    };
                    Term::all(fields.map(field).collect::<Vec<_>>())
                }
            };
        };
        let op = &ty.ops[depth];
        let Some(mut element) = op.element(|sort| self.fresh("k", sort)) else { return Term::bool(true) };
        let size = match &mut element.keys {
            Domain::Range(_, length) => value.length().equals(&std::mem::replace(length, value.length())),
            Domain::Set(keys) => Term::app(Op::Dom, vec![value.clone()], keys.sort().clone()).equals(keys),
            Domain::All => Term::bool(true),
        };
        let inner = op.inner_at(&ty.suffix(depth + 1), &element.point);
        if !with_ranges
            && !inner.has_container()
            && matches!(&inner.leaf, Leaf::Cell(cell, _) if cell.is_scalar())
        {
            return size;
        }
        let each = self.well_formed(&inner, &value.at(&element.key.term()), with_ranges);
        if each.is_true() { size } else { size.and(&element.for_all(each)) }
    }

    /// That `value` is a value of the C type.
    pub(crate) fn in_range(&mut self, ty: &CType, value: &Term) -> Term {
        let records = self.records();
        match ty {
            CType::Int(int) if *int != IntType::Bool => value.fits(*int),
            CType::Array(element, length) => {
                let key = self.fresh("k", Sort::Int);
                let each = self.in_range(element, &value.at(&key.term()));
                let length = Term::int(length.unwrap_or(0));
                let all = if each.is_true() {
                    each
                } else {
                    Term::bind(Binder::Forall, key, Domain::Range(Term::int(0), length.clone()), each)
                };
                value.length().equals(&length).and(&all)
            }
            CType::Record(record) if !records[*record].is_union => {
                let fields = records
                    .fields(*record)
                    .map(|(id, field)| self.in_range(&field.ty, &value.field(id.index)));
                Term::all(fields.collect::<Vec<_>>())
            }
            _ => Term::bool(true),
        }
    }

    /// SD, right to left: joins atoms whose scalars evidently add. Says whether there were any.
    pub(super) fn coalesce(&mut self, state: &mut State, root: &Term) -> bool {
        let mut changed = false;
        loop {
            let mut held = state.held();
            held.retain(|(_, held)| held.atom.ty.root().is_some_and(|(address, _)| address == root));
            let mut pairs = held.iter().flat_map(|left| held.iter().map(move |right| (left, right)));
            let found = pairs.find_map(|((left_id, left), (right_id, right))| {
                let sum = (left_id != right_id && left.access == right.access)
                    .then(|| adjoin(&left.atom, &right.atom))??;
                Some((*left_id, *right_id, left.access, sum))
            });
            let Some((left, right, access, sum)) = found else { return changed };
            self.note(Rule::Template(Property::Dist), |unit| format!("join into `{}`", sum.ty.show(unit)));
            state.heap.remove(&left);
            state.heap.remove(&right);
            self.hold(state, sum, access);
            changed = true;
        }
    }
}

/// That the pointer is into some object, past or present.
pub(crate) fn is_object(pointer: &Term) -> Term {
    pointer.block().differs(&Term::int(0))
}

/// S1, left to right, on the outermost container if its scalar is evidently an identity.
pub(super) fn without_unit(ty: &Ty) -> Option<(Ty, Scalar, Term)> {
    let depth = ty.ops.iter().position(Operator::is_container)?;
    let op = &ty.ops[depth];
    let point = op.scalar.evident_unit()?;
    Some((op.eliminate(&ty.suffix(depth + 1), &point).wrapped_in(&ty.ops[..depth]), op.scalar.clone(), point))
}

/// The sum of two atoms that differ only in one pair of adjacent ranges, outside any other range.
fn adjoin(left: &Atom, right: &Atom) -> Option<Atom> {
    let (a, b) = (&left.ty, &right.ty);
    let depth = a.ops.iter().zip(&b.ops).position(|(a, b)| a != b)?;
    if a.suffix(depth + 1) != b.suffix(depth + 1) || a.ops[..depth].iter().any(Operator::is_container) {
        return None;
    }
    let as_range = |atom: &Atom| match &atom.ty.ops[depth] {
        Operator { family: Family::Index, scalar: Scalar::Point(index) } => {
            Some((Scalar::Interval(index.clone(), index.plus(&Term::int(1))), atom.value.singleton()))
        }
        Operator { family: Family::Slice, scalar } => Some((scalar.clone(), atom.value.clone())),
        _ => None,
    };
    let ((first, before), (second, after)) = (as_range(left)?, as_range(right)?);
    let mut ty = a.clone();
    ty.ops[depth] = Operator { family: Family::Slice, scalar: first.plus(&second)? };
    Some(Atom { ty, value: first.join(&before, &after).0 })
}
