//! Making and comparing pointers. None of this reads memory, but most needs the object to be alive.

use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::{CompareOp, Expr, ExprKind, Place, PlaceKind};
use sepal_memmodel::source::Span;
use sepal_specs::{Op, Sort, Term};

use super::arith::{Computed, compare};
use super::expr::Known;
use super::{Checked, Executor};
use crate::algebra::{Content, Ty};
use crate::entail::{Extent, for_paths, is_object, map_paths, positions};
use crate::solver::Mode;
use crate::state::{Paths, State, Target};

impl<'a> Executor<'a> {
    pub(super) fn moved(&self, pointer: &Term, index: &Term, subtract: bool, pointee: &CType) -> Term {
        let index = if subtract { Term::int(0).minus(index) } else { index.clone() };
        pointer.advanced(&index, pointee, self.logic.records())
    }

    /// `moved` is the result of adding or subtracting `index`.
    pub(super) fn check_offset(
        &mut self,
        state: State,
        moved: &Term,
        index: &Term,
        pointee: &CType,
        span: Span,
    ) -> Checked<State> {
        let is_fine = index.equals(&Term::int(0)).or(&self.is_in_bounds(&state, moved, pointee));
        let message = || "this pointer arithmetic may leave the array".to_string();
        self.require(state, &is_fine, Code::Pointer, span, message).map_err(|error| {
            error
                .note("the result must point to an element that is owned or lent here, or just past one")
                .into()
        })
    }

    /// That the pointer is in or one past its array. An array's declared length counts only where there
    /// is such an array, since a cast can claim any.
    fn is_in_bounds(&self, state: &State, pointer: &Term, pointee: &CType) -> Term {
        let location = self.logic.locate(pointer, pointee);
        let start = positions(&location.ops, self.logic.records()).pop().map(|place| place.pointer);
        match start.as_ref().and_then(Term::as_app) {
            Some((Op::Global(id), _)) if self.logic.unit.program.globals[*id].ty == *pointee => {
                Term::int(0).at_most(&location.index).and(&location.index.at_most(&Term::int(1)))
            }
            _ if location.extent == Extent::Unknown => {
                let origins = self.origins(state, pointer, pointee);
                if origins.is_empty() || pointee.is_character() {
                    let derived = origins.iter().map(|origin| self.is_in_bounds(state, origin, pointee));
                    return Term::any(derived.chain([self.logic.is_in_array(state, pointer, pointee)]));
                }
                Term::any(origins.iter().map(|origin| self.is_in_bounds(state, origin, pointee)))
            }
            _ => self.logic.is_in_array(state, pointer, pointee).and(&self.is_in_object(state, pointer)),
        }
    }

    /// The pointer as a place in each field or declared array that an equation puts its root in, as
    /// `p == s->items + k` does. It is held to one of those, as if it had been computed so.
    fn origins(&self, state: &State, pointer: &Term, pointee: &CType) -> Vec<Term> {
        let location = self.logic.locate(pointer, pointee);
        let root = positions(&location.ops, self.logic.records()).pop().map(|place| place.pointer);
        let Some(root) = root.filter(|_| location.extent == Extent::Unknown) else { return Vec::new() };
        let origin = |fact: &Term| {
            let (Op::Eq, [a, b]) = fact.as_app()? else { return None };
            let (_, other) = [(a, b), (b, a)].into_iter().find(|(one, _)| **one == root)?;
            (self.logic.locate(other, pointee).extent != Extent::Unknown)
                .then(|| self.moved(other, &location.index, false, pointee))
        };
        state.facts.iter().filter_map(origin).collect()
    }

    /// That the pointer is at an element of the field or declared array that it came from, if it came from one.
    fn is_at_element(&self, pointer: &Term, pointee: &CType) -> Term {
        let location = self.logic.locate(pointer, pointee);
        let is_within =
            |length| Term::int(0).at_most(&location.index).and(&location.index.below(&Term::int(length)));
        location.extent.length().map_or(Term::bool(true), is_within)
    }

    /// That the pointer is in or one past a live object, of any type.
    fn is_in_object(&self, state: &State, pointer: &Term) -> Term {
        self.logic.is_in_array(state, pointer, &CType::BYTE)
    }

    /// `&place`, or an array's decay. The object that it is a part of must exist.
    pub(super) fn address(
        &mut self,
        state: State,
        place: &'a Place,
        known: &Known<'a>,
        expr: &Expr,
    ) -> Checked<Paths<Term>> {
        let addresses = map_paths(self.target(state, place, known)?, |target| match target {
            Target::Memory(address) if matches!(expr.kind, ExprKind::Decay(_)) => address.decayed(&place.ty),
            Target::Memory(address) => address,
            Target::Register(_) => unreachable!("a local whose address is taken is in memory"),
        });
        let Some((outer, pointer)) = dereferenced(place) else { return Ok(addresses) };
        let is_element = matches!(pointer.kind, ExprKind::Offset { .. });

        let text = self.quote(place.span);
        for_paths(addresses, |state, address| {
            for_paths(self.target(state, outer, known)?, |state, object| {
                let Target::Memory(object) = object else { unreachable!("a pointer leads to memory") };
                let mut exists =
                    vec![self.logic.is_inside_object(&state, &object), self.is_in_object(&state, &address)];
                if is_element {
                    let end = self.moved(&object, &Term::int(1), false, &outer.ty);
                    exists.extend([&object, &end].map(|edge| self.is_in_bounds(&state, edge, &outer.ty)));
                }
                let checked = self.require(state, &Term::all(exists), Code::Pointer, expr.span, || {
                    format!("{text} may be part of no object, so it has no address")
                });
                let state = checked
                    .map_err(|error| error.note("some part of the object must be owned or lent here"))?;
                Ok(vec![(state, address.clone())])
            })
        })
    }

    /// C may find `place` before a call beside it, so it can't rely on what the call ensures.
    pub(super) fn check_found_early(
        &mut self,
        state: State,
        place: &'a Place,
        known: &Known<'a>,
    ) -> Checked<()> {
        let is_element = matches!(
            &place.kind,
            PlaceKind::Deref(Expr { kind: ExprKind::Offset { .. } | ExprKind::Decay(_), .. })
        );
        for (state, target) in self.target(state, place, known)? {
            let Target::Memory(address) = target else { unreachable!("a pointer leads to memory") };
            let mut exists = is_object(&address);
            if is_element {
                let end = self.moved(&address, &Term::int(1), false, &place.ty);
                exists = Term::all([&address, &end].map(|edge| self.is_in_bounds(&state, edge, &place.ty)));
            }
            let object = self.cell(&address, &place.ty, Content::Any);
            if self.logic.holds(&state.facts, &exists) || self.can_find(&state, &object) {
                continue;
            }
            let text = self.quote(place.span);
            let checked = self.require(state, &exists, Code::Ownership, place.span, || {
                format!("{text} may be no object until the call beside it has returned")
            });
            checked.map_err(|error| {
                error.note("C may find this place first").help("make the call in a statement of its own")
            })?;
        }
        Ok(())
    }

    fn can_find(&mut self, state: &State, ty: &Ty) -> bool {
        self.logic.off_the_record(|logic| {
            logic.entail(|logic| logic.extract(state.clone(), ty, Mode::Peek)).is_ok()
        })
    }

    /// Memory that is owned past the end of a declared array is still no element of it.
    pub(super) fn check_stays_in_array(
        &mut self,
        state: State,
        address: &Term,
        place: &Place,
    ) -> Checked<State> {
        let is_inside = self.logic.declared_bounds(&self.cell(address, &place.ty, Content::Any));
        let text = self.quote(place.span);
        self.require(state, &is_inside, Code::Ownership, place.span, || {
            format!("{text} may be outside its array")
        })
    }

    /// A field is an array of one, whatever lies next to it.
    pub(super) fn check_stays_in_field(
        &mut self,
        state: State,
        address: &Term,
        place: &Place,
    ) -> Checked<State> {
        let mut origins = self.origins(&state, address, &place.ty);
        origins.retain(|_| !place.ty.is_character());
        if self.logic.locate(address, &place.ty).extent == Extent::Single {
            origins.push(address.clone());
        }
        if origins.is_empty() {
            return Ok(state);
        }
        let is_inside = Term::any(origins.iter().map(|origin| self.is_at_element(origin, &place.ty)));
        let text = self.quote(place.span);
        self.require(state, &is_inside, Code::Ownership, place.span, || {
            format!("{text} may be outside the field that its pointer came from")
        })
    }

    pub(super) fn distance(
        &mut self,
        state: State,
        [p, q]: [&Term; 2],
        pointee: &CType,
        span: Span,
    ) -> Computed {
        let size = self.logic.records().size(pointee).unwrap_or(1).max(1);
        let is_whole = p.offset().minus(&q.offset()).modulo(&Term::int(size)).equals(&Term::int(0));
        let mut conditions = vec![self.in_one_object(&state, [p, q]), is_whole];
        if !pointee.is_character() {
            for (from, to) in [(p, q), (q, p)] {
                let mut origins = self.origins(&state, from, pointee);
                origins.extend(origins.is_empty().then(|| from.clone()));
                conditions.push(Term::any(origins.iter().map(|origin| self.reaches(origin, to, pointee))));
            }
        }
        let state = self.require(state, &Term::all(conditions), Code::Pointer, span, || {
            "these pointers may not be into the same array".into()
        })?;
        let distance = p.distance(q, size);
        // No object is larger than the type can say.
        Ok((state.assuming(distance.fits(IntType::Long)), distance))
    }

    /// That `to` is within the declared array or the field that `from` came from, if it came from one.
    fn reaches(&self, from: &Term, to: &Term, pointee: &CType) -> Term {
        let location = self.logic.locate(from, pointee);
        let Some(length) = location.extent.length() else { return Term::bool(true) };
        let start = self.moved(from, &location.index, true, pointee);
        let end = self.moved(&start, &Term::int(length), false, pointee);
        start.offset().at_most(&to.offset()).and(&to.offset().at_most(&end.offset()))
    }

    fn in_one_object(&self, state: &State, [p, q]: [&Term; 2]) -> Term {
        p.equals(q).or(&p.block().equals(&q.block()).and(&self.logic.is_alive(state, p)))
    }

    pub(super) fn compare_pointers(
        &mut self,
        mut state: State,
        op: CompareOp,
        [p, q]: [&Term; 2],
        expr: &Expr,
    ) -> Computed {
        if !matches!(op, CompareOp::Equal | CompareOp::NotEqual) {
            let is_fine = self.in_one_object(&state, [p, q]);
            let state = self.require(state, &is_fine, Code::Pointer, expr.span, || {
                "these pointers may not be into the same object".into()
            })?;
            return Ok((state, compare(op, &p.offset(), &q.offset())));
        }
        let null = Term::null();
        let mut is_equal = p.equals(q);
        if *p != null && *q != null && p != q {
            self.logic.separate(&mut state, [p, q]);
            // A dangling or one-past pointer may have the address of any other, but not that of `NULL`.
            let are_inside =
                self.logic.is_inside_object(&state, p).and(&self.logic.is_inside_object(&state, q));
            let is_exact =
                Term::any([p.block().equals(&q.block()), p.equals(&null), q.equals(&null), are_inside]);
            if !self.logic.holds(&state.facts, &is_exact) {
                let coincides = self.logic.symbol("addresses_coincide", Sort::Bool);
                is_equal = is_equal.or(&coincides.and(&is_exact.negated()));
            }
        }
        Ok((state, if op == CompareOp::Equal { is_equal } else { is_equal.negated() }))
    }
}

/// The `*p` that a place is, or is a field of, and `p`.
pub(super) fn dereferenced(place: &Place) -> Option<(&Place, &Expr)> {
    match &place.kind {
        PlaceKind::Field(inner, _) => dereferenced(inner),
        PlaceKind::Deref(pointer) => Some((place, pointer)),
        _ => None,
    }
}
