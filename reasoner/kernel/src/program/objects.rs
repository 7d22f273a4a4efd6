//! What holding memory says of which objects are alive.

use super::*;

impl Kernel<'_> {
    /// Runs of objects that hold what the goal holds. With `from`, only runs of its type, in an array that it may
    /// point into.
    fn live_regions(&self, goal: &Goal, from: Option<(&Term, &CType)>) -> Vec<Region> {
        let (records, element, mut regions) = (self.records(), from.map(|(_, element)| element), Vec::new());
        let is_wanted = |ty: &CType| element.is_none_or(|element| element == ty);
        for part in parts(&goal.heap) {
            let ty = part.held.atom.ty.unshared();
            if let (Leaf::Freeable(pointer), None) = (&ty.leaf, element) {
                regions.push(Region::new(&part.guard, pointer, part.held.atom.value.clone()));
            }
            let guard = part.guard.and(&ty.is_zero().negated());
            let run = self.iterated_run(&ty).filter(|(held, ..)| is_wanted(held));
            regions.extend(run.map(|(_, start, bytes)| Region { guard: guard.clone(), start, bytes }));
            let places = if ty.leaf.has_bytes(records) { positions(&ty.ops, records) } else { Vec::new() };
            for (depth, (op, place)) in ty.ops.iter().zip(&places).enumerate() {
                let count = match op.family {
                    Family::Index | Family::Slice => op.scalar.length().unwrap_or(Term::int(1)),
                    _ => continue,
                };
                let Some(size) = records.size(&place.ty).filter(|_| is_wanted(&place.ty)) else { continue };
                let array = &places[depth - 1];
                let guard = match (from, records.size(&array.ty)) {
                    (Some((from, _)), Some(bytes)) if depth > 1 && bytes > 0 => {
                        Region::new(&guard, &array.pointer, Term::int(bytes)).has(from, true)
                    }
                    _ => guard.clone(),
                };
                regions.push(Region::new(&guard, &place.pointer, count.times(&Term::int(size))));
            }
        }
        regions
    }

    /// The same, and the objects that were once seen in a block that is still alive. A block keeps its size.
    fn known_regions(&self, goal: &Goal, from: Option<(&Term, &CType)>) -> Vec<Region> {
        let mut regions = self.live_regions(goal, from);
        let is_held = |start: &Term| regions.iter().any(|it| it.start == *start && it.guard.is_true());
        let unheld: Vec<_> = goal.seen.iter().map(|it| &it.0).filter(|it| !is_held(&it.pointer)).collect();
        let all = if unheld.is_empty() { Vec::new() } else { self.live_regions(goal, None) };
        for claim in unheld {
            let Shape::Object(ty) = &claim.shape else { continue };
            let is_run = |size: &u64| claim.count == Term::int(1) || *size == claim.stride;
            let size = self.records().size(ty).filter(is_run);
            let Some(size) = size.filter(|_| from.is_none_or(|(_, element)| element == ty)) else { continue };
            let beside = all.iter().filter(|region| region.start.base() == claim.pointer.base());
            let guard = claim.guard.and(&Term::any(beside.map(|region| region.guard.clone())));
            regions.push(Region::new(&guard, &claim.pointer, claim.count.times(&Term::int(size))));
        }
        regions
    }

    /// For `each (k in lo..hi) T(&a[k])` where `T` always owns some of its subject: the type, the start and the size
    /// of `a[lo..hi]`. If the subject is a field of `a[k]`, only the first one's first byte.
    fn iterated_run(&self, ty: &Ty) -> Option<(CType, Term, Term)> {
        let ([each], Leaf::Refines(body, subject)) = (&ty.ops[..], &ty.leaf) else { return None };
        let (point, Scalar::Interval(low, high)) = (each.point()?, &each.scalar) else { return None };
        let is_fixed = |term: &Term| !term.mentions(point.id);
        let (owned, ty, bytes) = match subject.as_app()? {
            (Op::PtrAdd { element, size }, [a, k]) if is_fixed(a) && is_fixed(&k.minus(&point.term())) => {
                (element, element.clone(), high.minus(low).times(&Term::int(*size)))
            }
            (Op::FieldPtr { field, .. }, _) => (&self.records().field(*field).ty, CType::BYTE, Term::int(1)),
            _ => return None,
        };
        self.owns_part_at((body, 0), owned, 0).then(|| (ty, subject.with(point, low), bytes))
    }

    /// A static object is always alive.
    fn regions_for(&self, goal: &Goal, pointer: &Term) -> Vec<Region> {
        let global = self.unit().global_type(pointer.base()).and_then(|ty| self.records().size(ty));
        let size = global.or(named_function(pointer.base()).map(|_| 1));
        let own = size.map(|size| Region::new(&Term::bool(true), pointer.base(), Term::int(size)));
        own.into_iter().chain(self.known_regions(goal, None)).collect()
    }

    /// That the pointer's block has not been freed.
    pub(super) fn is_alive(&self, goal: &Goal, pointer: &Term) -> Term {
        Term::any(self.regions_for(goal, pointer).iter().map(|region| region.same_block(pointer)))
    }

    /// That the pointer is at a byte of a live object or, with `or_end`, one past it.
    pub(super) fn is_in_object(&self, goal: &Goal, pointer: &Term, or_end: bool) -> Term {
        Term::any(self.regions_for(goal, pointer).iter().map(|region| region.has(pointer, or_end)))
    }

    /// That the pointer is in, or one past, the innermost array that it was derived from.
    pub(super) fn is_in_array(&self, goal: &Goal, pointer: &Term, pointee: &CType) -> Term {
        if pointee.is_character() || *pointee == CType::Void {
            return self.is_in_object(goal, pointer, true);
        }
        let location = self.locate(pointer, pointee);
        if let Some(length) = location.extent.length() {
            let is_inside = location.index.lies_between(&Term::int(0), &Term::int(length));
            return is_inside.and(&self.is_alive(goal, pointer));
        }
        let from = location.address(self.records()).unwrap_or(pointer.clone());
        let regions = self.known_regions(goal, Some((&from, pointee))).into_iter();
        Term::any(regions.chain(block_regions(goal, pointee)).map(|region| region.has(pointer, true)))
    }
}

/// Whole heap blocks that are held, and hold raw bytes or an array of `element`.
fn block_regions(goal: &Goal, element: &CType) -> Vec<Region> {
    let all = parts(&goal.heap);
    let has_type = |pointer: &Term, ty: &Ty| {
        ty.root().is_some_and(|(root, held)| root == pointer && (held == element || *held == CType::BYTE))
    };
    let block = |part: &Part| match &part.held.atom.ty.leaf {
        Leaf::Freeable(pointer) if all.iter().any(|other| has_type(pointer, &other.held.atom.ty)) => {
            Some(Region::new(&part.guard, pointer, part.held.atom.value.clone()))
        }
        _ => None,
    };
    all.iter().filter_map(block).collect()
}
