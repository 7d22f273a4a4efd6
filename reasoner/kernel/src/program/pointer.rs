//! Making and comparing pointers. None of this reads memory, but most needs the object to be alive.

use sepal_memmodel::ir::CompareOp;
use sepal_memmodel::survey::dereferenced;

use super::*;

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    pub fn moved(&self, pointer: &Term, index: &Term, subtract: bool, pointee: &CType) -> Term {
        let index = if subtract { Term::int(0).minus(index) } else { index.clone() };
        pointer.advanced(&index, pointee, self.records())
    }

    /// That the pointer is in or one past its array. An array's declared length counts only where there
    /// is such an array, since a cast can claim any.
    pub fn is_in_bounds(&self, goal: &Goal, pointer: &Term, pointee: &CType) -> Term {
        let location = self.locate(pointer, pointee);
        let start = location.address(self.records());
        if start.and_then(|start| self.unit().global_type(&start)) == Some(pointee) {
            return location.index.lies_between(&Term::int(0), &Term::int(1));
        } else if location.extent != Extent::Unknown {
            return self.is_in_array(goal, pointer, pointee).and(&self.is_in_object(goal, pointer, true));
        }
        let origins = self.origins(goal, pointer, pointee);
        let derived = origins.iter().map(|origin| self.is_in_bounds(goal, origin, pointee));
        let is_its_own = origins.is_empty() || pointee.is_character();
        Term::any(derived.chain(is_its_own.then(|| self.is_in_array(goal, pointer, pointee))))
    }

    /// That the object at the pointer is an element of its array: both of its edges are in bounds.
    fn is_element(&self, goal: &Goal, pointer: &Term, pointee: &CType) -> Term {
        let end = self.moved(pointer, &Term::int(1), false, pointee);
        Term::all([pointer, &end].map(|edge| self.is_in_bounds(goal, edge, pointee)))
    }

    /// The pointer as a place in each field or declared array that an equation puts its root in, as
    /// `p == s->items + k` does. It is held to one of those, as if it had been computed so.
    fn origins(&self, goal: &Goal, pointer: &Term, pointee: &CType) -> Vec<Term> {
        let location = self.locate(pointer, pointee);
        let root = location.address(self.records());
        let Some(root) = root.filter(|_| location.extent == Extent::Unknown) else { return Vec::new() };
        let origin = |fact: &Term| {
            let (Op::Eq, [a, b]) = fact.as_app()? else { return None };
            let (_, other) = [(a, b), (b, a)].into_iter().find(|(one, _)| **one == root)?;
            (self.locate(other, pointee).extent != Extent::Unknown)
                .then(|| self.moved(other, &location.index, false, pointee))
        };
        goal.facts.iter().filter_map(origin).collect()
    }

    /// That the pointer is at an element of the field or declared array that it came from, if it came from one.
    fn is_at_element(&self, pointer: &Term, pointee: &CType) -> Term {
        let location = self.locate(pointer, pointee);
        let is_within = |length| location.index.lies_in(&Term::int(0), &Term::int(length));
        location.extent.length().map_or(Term::bool(true), is_within)
    }

    /// `&place`, or an array's decay. The object that it is a part of must exist.
    pub fn address(&mut self, goal: Goal, place: &'u Place, known: &Known<'u>, expr: &Expr) -> Values<'u, S> {
        let decays = matches!(expr.kind, ExprKind::Decay(_));
        let decayed = |address: Term| if decays { address.decayed(&place.ty) } else { address };
        let paths = map_paths(self.address_of(goal, place, known)?, decayed);
        let Some((outer, pointer)) = dereferenced(place) else { return Ok(paths) };
        for_all(paths, |(goal, address)| {
            map_all(self.address_of(goal, outer, known)?, |(goal, object)| {
                let mut exists = self.is_in_object(&goal, &object, false);
                exists = exists.and(&self.is_in_object(&goal, &address, true));
                exists = exists.and(&self.declared_bounds(&self.storage(&object, &outer.ty)));
                if let ExprKind::Offset { .. } = pointer.kind {
                    exists = exists.and(&self.is_element(&goal, &object, &outer.ty));
                }
                Ok((self.require(goal, &exists, Check::Address(place.span), expr.span)?, address.clone()))
            })
        })
    }

    /// C may find `place` before a call beside it, so it can't rely on what the call ensures.
    pub fn check_found_early(&mut self, goal: Goal, place: &'u Place, known: &Known<'u>) -> Done<'u, S> {
        let is_element = matches!(&place.kind, PlaceKind::Deref(pointer)
            if matches!(pointer.kind, ExprKind::Offset { .. } | ExprKind::Decay(_)));
        for (goal, at) in self.address_of(goal, place, known)? {
            let exists = if is_element { self.is_element(&goal, &at, &place.ty) } else { is_object(&at) };
            let object = self.storage(&at, &place.ty);
            if !self.holds(&goal.facts, &exists) && self.try_read(&goal, &object, place.span).is_none() {
                self.require(goal, &exists, Check::FoundEarly, place.span)?;
            }
        }
        Ok(())
    }

    /// Memory that is owned past the end of a declared array is still no element of it.
    pub fn check_stays_in_array(&mut self, goal: Goal, address: &Term, place: &Place) -> Next<'u, S> {
        let is_inside = self.declared_bounds(&self.storage(address, &place.ty));
        self.require(goal, &is_inside, Check::InsideArray, place.span)
    }

    /// A field is an array of one, whatever lies next to it.
    pub fn check_stays_in_field(&mut self, goal: Goal, address: &Term, place: &Place) -> Next<'u, S> {
        let mut origins = self.origins(&goal, address, &place.ty);
        origins.retain(|_| !place.ty.is_character());
        if self.locate(address, &place.ty).extent == Extent::Single {
            origins.push(address.clone());
        }
        if origins.is_empty() {
            return Ok(goal);
        }
        let is_inside = Term::any(origins.iter().map(|origin| self.is_at_element(origin, &place.ty)));
        self.require(goal, &is_inside, Check::InsideField, place.span)
    }

    pub fn distance(&mut self, goal: Goal, [p, q]: [&Term; 2], ty: &CType, span: Span) -> Computed<'u, S> {
        let size = self.records().size(ty).unwrap_or(1).max(1);
        let is_whole = p.offset().minus(&q.offset()).modulo(&Term::int(size)).is_zero();
        let mut conditions = vec![self.in_one_object(&goal, [p, q]), is_whole];
        if !ty.is_character() {
            for (from, to) in [(p, q), (q, p)] {
                let mut origins = self.origins(&goal, from, ty);
                origins.extend(origins.is_empty().then(|| from.clone()));
                conditions.push(Term::any(origins.iter().map(|origin| self.reaches(origin, to, ty))));
            }
        }
        let goal = self.require(goal, &Term::all(conditions), Check::SameArray, span)?;
        let distance = p.distance(q, size);
        // No object is larger than the type can say.
        Ok((goal.assuming(distance.fits(IntType::Long)), distance))
    }

    /// That `to` is within the declared array or the field that `from` came from, if it came from one.
    fn reaches(&self, from: &Term, to: &Term, pointee: &CType) -> Term {
        let location = self.locate(from, pointee);
        let Some(length) = location.extent.length() else { return Term::bool(true) };
        let start = self.moved(from, &location.index, true, pointee);
        let end = self.moved(&start, &Term::int(length), false, pointee);
        to.offset().lies_between(&start.offset(), &end.offset())
    }

    fn in_one_object(&self, goal: &Goal, [p, q]: [&Term; 2]) -> Term {
        p.equals(q).or(&p.has_block_of(q).and(&self.is_alive(goal, p)))
    }

    /// Compares two pointers.
    pub fn relate(&mut self, mut goal: Goal, op: CompareOp, [p, q]: [&Term; 2], at: Span) -> Computed<'u, S> {
        if !matches!(op, CompareOp::Equal | CompareOp::NotEqual) {
            let is_fine = self.in_one_object(&goal, [p, q]);
            let goal = self.require(goal, &is_fine, Check::SameObject, at)?;
            return Ok((goal, compare(op, &p.offset(), &q.offset())));
        }
        let (null, mut is_equal) = (Term::null(), p.equals(q));
        if *p != null && *q != null && p != q {
            goal = self.offer(goal, |strategy, goal| strategy.separate(goal, [p, q]))?;
            // A dangling or one-past pointer may have the address of any other, but not that of `NULL`.
            let are_inside = self.is_in_object(&goal, p, false).and(&self.is_in_object(&goal, q, false));
            let is_exact = Term::any([p.has_block_of(q), p.equals(&null), q.equals(&null), are_inside]);
            if !self.holds(&goal.facts, &is_exact) {
                let coincides = self.symbol("addresses_coincide", Sort::Bool);
                is_equal = is_equal.or(&coincides.and(&is_exact.negated()));
            }
        }
        Ok((goal, if op == CompareOp::Equal { is_equal } else { is_equal.negated() }))
    }
}
