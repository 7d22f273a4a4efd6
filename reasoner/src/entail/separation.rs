//! What holding memory says about pointers: which objects are alive, and which can't overlap.

use std::rc::Rc;

use sepal_memmodel::ctype::{CType, Records};
use sepal_specs::{self as specs, Conjunct, Op, RType, Sort, Term};

use super::address::{Extent, positions};
use crate::algebra::{Atom, Content, Family, Leaf, Operator, Scalar, Ty};
use crate::context::Reasoner;
use crate::solver::{Mode, Problem};
use crate::state::{Access, Heap, Part, Paths, State, parts};
use sepal_prover::Facts;

/// Up to here, every pair of atoms is worth comparing.
const FEW_ATOMS: usize = 12;

/// Bytes of one block, if `guard` is true.
struct Region {
    guard: Term,
    start: Term,
    bytes: Term,
}

impl Region {
    fn end(&self) -> Term {
        self.start.offset().plus(&self.bytes)
    }

    fn same_block(&self, pointer: &Term) -> Term {
        self.guard.and(&self.start.block().equals(&pointer.block()))
    }

    /// With `or_end`, the pointer may also be one past it.
    fn has(&self, pointer: &Term, or_end: bool) -> Term {
        let is_before_end =
            if or_end { pointer.offset().at_most(&self.end()) } else { pointer.offset().below(&self.end()) };
        Term::all([self.same_block(pointer), self.start.offset().at_most(&pointer.offset()), is_before_end])
    }

    fn covers(&self, other: &Region) -> Term {
        self.has(&other.start, false).and(&other.end().at_most(&self.end()))
    }

    fn overlaps(&self, other: &Region) -> Term {
        let meets = self.start.offset().below(&other.end()).and(&other.start.offset().below(&self.end()));
        Term::all([other.guard.clone(), self.same_block(&other.start), meets])
    }
}

impl Reasoner<'_> {
    /// Adds the facts that were put off. Says whether there were any.
    pub(crate) fn strengthen(&mut self, state: &mut State) -> bool {
        let before = state.facts.len();
        state.remember_heap();
        for heap in std::mem::take(&mut state.earlier) {
            if state.stated.as_ref().is_some_and(|stated| stated.ptr_eq(&heap)) {
                continue;
            }
            let mut facts = self.separation(&state.facts, &heap, &|_| true);
            facts.extend(self.abstract_facts(&heap));
            for fact in facts {
                if !state.facts.iter().any(|known| *known == fact) {
                    state.assume(fact);
                }
            }
            state.stated = Some(Rc::clone(&heap));
        }
        state.facts.len() > before
    }

    /// Whether no execution evidently has any of these states, going by their memory as well as their facts.
    pub(crate) fn are_impossible<T>(&mut self, paths: &Paths<T>) -> bool {
        paths.iter().all(|(state, _)| {
            let roots: Vec<_> =
                state.heap.values().filter_map(|held| held.atom.ty.root()).map(|(root, _)| root).collect();
            let is_repeated = |start: &Term| {
                roots.iter().filter(|root| root.free_vars().iter().any(|var| start.mentions(var.id))).count()
                    > 1
            };
            let overlaps = if roots.len() <= FEW_ATOMS {
                self.separation(&state.facts, &state.heap, &is_repeated)
            } else {
                Vec::new()
            };
            self.is_contradictory(&state.facts.with(Term::all(overlaps)))
        })
    }

    /// Adds what the heap, now and earlier, says of the objects that these pointers may be in.
    pub(crate) fn separate(&mut self, state: &mut State, pointers: [&Term; 2]) {
        let symbols: Vec<_> = pointers.iter().flat_map(|pointer| pointer.free_vars()).collect();
        let heaps: Vec<_> =
            state.earlier.iter().map(|heap| (**heap).clone()).chain([state.heap.clone()]).collect();
        for heap in heaps {
            let is_small = heap.len() <= FEW_ATOMS;
            let is_relevant = |start: &Term| {
                is_small || start.free_vars().iter().all(|var| var.sort != Sort::Ptr || symbols.contains(var))
            };
            for fact in self.separation(&state.facts, &heap, &is_relevant) {
                if !state.facts.iter().any(|known| *known == fact) {
                    state.assume(fact);
                }
            }
        }
    }

    /// Two places overlap only if both are lent, or their shares sum to at most 1; and then they agree.
    fn separation(&mut self, known: &Facts, heap: &Heap, is_relevant: &dyn Fn(&Term) -> bool) -> Vec<Term> {
        const MOST: usize = 96;
        if self.is_scalable {
            return Vec::new();
        }
        let all = parts(heap);
        let regions =
            all.iter().filter_map(|part| Some((part, self.footprint(&part.held.atom.ty, &part.guard)?)));
        let regions: Vec<_> = regions.filter(|(_, region)| is_relevant(&region.start)).take(MOST).collect();
        let mut facts = Vec::new();
        for (index, (left, first)) in regions.iter().enumerate() {
            for (right, second) in &regions[..index] {
                let (a, b) = (&left.held.atom, &right.held.atom);
                let conflict = match (&a.ty.leaf, &b.ty.leaf) {
                    (Leaf::Freeable(_), Leaf::Freeable(_)) | (Leaf::Cell(..), Leaf::Cell(..)) => {
                        exceeds_whole(left, right)
                    }
                    _ => continue,
                };
                facts.push(first.overlaps(second).and(&conflict).negated());
                if !conflict.is_true()
                    && (a.ty.has_container() || b.ty.has_container())
                    && left.guard.is_true()
                    && right.guard.is_true()
                {
                    facts.extend(self.agreement(known, a, b).or_else(|| self.agreement(known, b, a)));
                }
                if !conflict.is_true()
                    && a.ty.leaf == b.ty.leaf
                    && matches!(a.ty.leaf, Leaf::Cell(_, Content::Value))
                    && !a.ty.has_container()
                    && !b.ty.has_container()
                {
                    let is_same = Term::all([
                        first.guard.clone(),
                        second.guard.clone(),
                        first.start.equals(&second.start),
                    ]);
                    facts.push(is_same.implies(&a.value.equals(&b.value)));
                }
            }
        }
        facts.retain(|fact| !fact.is_true());
        facts
    }

    /// That the value of `part` is what `whole` has there, if it lies inside that.
    fn agreement(&mut self, facts: &Facts, whole: &Atom, part: &Atom) -> Option<Term> {
        let is_plain = |atom: &Atom| matches!(atom.ty.leaf, Leaf::Cell(_, Content::Value));
        if !is_plain(whole) || !is_plain(part) || whole.ty.root() != part.ty.root() {
            return None;
        }
        let problem = Problem { facts: facts.clone(), mode: Mode::Peek, is_generic: false };
        let source = Atom { ty: whole.ty.unshared(), value: whole.value.clone() };
        let solution = self.off_the_record(|this| this.solve(&problem, &source, &part.ty.unshared())).ok()?;
        solution.missing.is_empty().then(|| solution.value.equals(&part.value))
    }

    /// Bytes that a type certainly owns under `guard`: all of them, or those of its first row or field.
    fn footprint(&self, ty: &Ty, guard: &Term) -> Option<Region> {
        let (ty, records) = (ty.unshared(), self.records());
        let cell = match &ty.leaf {
            Leaf::Freeable(pointer) => {
                return Some(Region { guard: guard.clone(), start: pointer.clone(), bytes: Term::int(1) });
            }
            // A type parameter may stand for a record type that owns only some fields.
            Leaf::Cell(CType::Record(_), Content::Refined(RType::Record(_))) | Leaf::Refines(..) => {
                return None;
            }
            Leaf::Cell(cell, _) => cell,
        };
        let is_bit_field = |op: &Operator| match &op.scalar {
            Scalar::Path(fields) => fields.iter().any(|field| records.field(*field).bits.is_some()),
            _ => false,
        };
        let size = own_bytes(cell, records)
            .filter(|_| ty.leaf.has_bytes(records) && !ty.ops.iter().any(is_bit_field));
        let size = Term::int(size?);
        let bytes = match &ty.ops.last()?.scalar {
            Scalar::Interval(low, high) => high.minus(low).times(&size),
            _ => size,
        };
        let start = positions(&ty.ops, records).pop()?.pointer;
        Some(Region { guard: guard.and(&ty.is_zero().negated()), start, bytes })
    }

    /// Runs of objects that are known to be alive: those that hold what the state holds. With
    /// `from`, only runs of its type, in an array that it may point into.
    fn live_regions(&self, state: &State, from: Option<(&Term, &CType)>) -> Vec<Region> {
        let (records, element) = (self.records(), from.map(|(_, element)| element));
        let mut regions = Vec::new();
        for part in parts(&state.heap) {
            let ty = part.held.atom.ty.unshared();
            if let (Leaf::Freeable(pointer), None) = (&ty.leaf, element) {
                regions.push(Region {
                    guard: part.guard.clone(),
                    start: pointer.clone(),
                    bytes: part.held.atom.value.clone(),
                });
            }
            let guard = part.guard.and(&ty.is_zero().negated());
            let run =
                self.iterated_run(&ty).filter(|(held, ..)| element.is_none_or(|element| element == held));
            regions.extend(run.map(|(_, start, bytes)| Region { guard: guard.clone(), start, bytes }));
            let places = if ty.leaf.has_bytes(records) { positions(&ty.ops, records) } else { Vec::new() };
            for (depth, (op, place)) in ty.ops.iter().zip(&places).enumerate() {
                let count = match (&op.family, &op.scalar) {
                    (Family::Index, _) => Term::int(1),
                    (Family::Slice, Scalar::Interval(low, high)) => high.minus(low),
                    _ => continue,
                };
                if let Some(size) =
                    records.size(&place.ty).filter(|_| element.is_none_or(|element| *element == place.ty))
                {
                    let outer = &places[depth - 1];
                    let guard = match (from, records.size(&outer.ty)) {
                        (Some((from, _)), Some(bytes)) if depth > 1 && bytes > 0 => Region {
                            guard: guard.clone(),
                            start: outer.pointer.clone(),
                            bytes: Term::int(bytes),
                        }
                        .has(from, true),
                        _ => guard.clone(),
                    };
                    regions.push(Region {
                        guard,
                        start: place.pointer.clone(),
                        bytes: count.times(&Term::int(size)),
                    });
                }
            }
        }
        regions
    }

    /// For `each (k in lo..hi) T(&a[k])` where `T` always owns some of its subject: the type, the start
    /// and the size of `a[lo..hi]`.
    fn iterated_run(&self, ty: &Ty) -> Option<(CType, Term, Term)> {
        let (
            [Operator { family: Family::Each(point), scalar: Scalar::Interval(low, high) }],
            Leaf::Refines(body, subject),
        ) = (&ty.ops[..], &ty.leaf)
        else {
            return None;
        };
        let mut object = subject;
        while let Some((Op::FieldPtr { .. }, [outer])) = object.as_app() {
            object = outer;
        }
        let (Op::PtrAdd { element, size }, [base, index]) = object.as_app()? else { return None };
        let is_consecutive = !base.mentions(point.id) && !index.minus(&point.term()).mentions(point.id);
        (is_consecutive && self.owns_its_subject(body, 0))
            .then(|| (element.clone(), object.with(point, low), high.minus(low).times(&Term::int(*size))))
    }

    fn owns_its_subject(&self, ty: &RType, depth: u32) -> bool {
        let RType::Named { id, .. } = ty else { return false };
        let definition = &self.specs().types[*id];
        let subject = definition.subject.term();
        let is_witness = |conjunct: &Conjunct| match &conjunct.atom {
            specs::Atom::PointsTo { place, .. } if place.is_part_of(&subject) => self
                .resource(&conjunct.atom, &specs::Subst::default(), None)
                .is_some_and(|it| it.ty.is_zero().is_false() && it.ty.leaf.has_bytes(self.records())),
            specs::Atom::Refines { ty, subject: other, .. } => {
                *other == subject && depth < 4 && self.owns_its_subject(ty, depth + 1)
            }
            _ => false,
        };
        definition.has_cases() && definition.cases.iter().all(|case| case.assertion.iter().any(is_witness))
    }

    /// A static object is always alive.
    fn static_region(&self, pointer: &Term) -> Option<Region> {
        match pointer.as_app()? {
            (Op::Global(id), _) => {
                let size = self.records().size(&self.unit.program.globals[*id].ty)?;
                Some(Region { guard: Term::bool(true), start: pointer.clone(), bytes: Term::int(size) })
            }
            (Op::Function(_), _) => {
                Some(Region { guard: Term::bool(true), start: pointer.clone(), bytes: Term::int(1) })
            }
            (Op::PtrAdd { .. } | Op::FieldPtr { .. } | Op::Decay(_), [base, ..]) => self.static_region(base),
            _ => None,
        }
    }

    fn regions_for(&self, state: &State, pointer: &Term) -> Vec<Region> {
        self.static_region(pointer).into_iter().chain(self.live_regions(state, None)).collect()
    }

    /// That the place's root is `NULL`, or, if `may_be_owned`, that the state owns some share of all of the place.
    pub(super) fn is_null_or_owned(&self, state: &State, place: &Ty, may_be_owned: bool) -> Term {
        let Some((root, _)) = place.root() else { return Term::bool(false) };
        let wanted = self.footprint(place, &Term::bool(true)).filter(|_| may_be_owned);
        let owned = parts(&state.heap)
            .into_iter()
            .filter(|part| part.access.is_owned() && part.held.atom.ty.root().is_some());
        let regions = owned.filter_map(|part| {
            Some(self.footprint(&part.held.atom.ty, &part.guard)?.covers(wanted.as_ref()?))
        });
        Term::any(regions.chain([root.equals(&Term::null())]))
    }

    /// That the pointer's block has not been freed.
    pub(crate) fn is_alive(&self, state: &State, pointer: &Term) -> Term {
        Term::any(self.regions_for(state, pointer).iter().map(|region| region.same_block(pointer)))
    }

    /// That the pointer is at a byte of a live object: not dangling, and not one past.
    pub(crate) fn is_inside_object(&self, state: &State, pointer: &Term) -> Term {
        Term::any(self.regions_for(state, pointer).iter().map(|region| region.has(pointer, false)))
    }

    /// That the pointer is in, or one past, the innermost array that it was derived from.
    pub(crate) fn is_in_array(&self, state: &State, pointer: &Term, pointee: &CType) -> Term {
        let zero = Term::int(0);
        if pointee.is_character() || *pointee == CType::Void {
            return Term::any(
                self.regions_for(state, pointer).iter().map(|region| region.has(pointer, true)),
            );
        }
        let location = self.locate(pointer, pointee);
        let length = match location.extent {
            Extent::Single => 1,
            Extent::Declared(length) => length,
            Extent::Unknown => {
                let from = positions(&location.ops, self.records()).pop().map(|place| place.pointer);
                let mut regions = self.live_regions(state, Some((from.as_ref().unwrap_or(pointer), pointee)));
                regions.extend(self.block_regions(state, pointee));
                return Term::any(regions.iter().map(|region| region.has(pointer, true)));
            }
        };
        Term::all([
            zero.at_most(&location.index),
            location.index.at_most(&Term::int(length)),
            self.is_alive(state, pointer),
        ])
    }

    /// Whole heap blocks that are held, and hold raw bytes or an array of `element`.
    fn block_regions(&self, state: &State, element: &CType) -> Vec<Region> {
        let all = parts(&state.heap);
        let has_type = |pointer: &Term, ty: &Ty| {
            ty.root().is_some_and(|(root, held)| root == pointer && (held == element || *held == CType::BYTE))
        };
        let block = |part: &Part| match &part.held.atom.ty.leaf {
            Leaf::Freeable(pointer) if all.iter().any(|other| has_type(pointer, &other.held.atom.ty)) => {
                Some(Region {
                    guard: part.guard.clone(),
                    start: pointer.clone(),
                    bytes: part.held.atom.value.clone(),
                })
            }
            _ => None,
        };
        all.iter().filter_map(block).collect()
    }
}

/// A flexible array may start inside its struct's padding, and is owned by itself.
fn own_bytes(ty: &CType, records: &Records) -> Option<u64> {
    let last = match ty {
        CType::Record(record) if !records[*record].is_union => records[*record].fields.last(),
        _ => None,
    };
    match last.map(|field| (field.offset, &field.ty)) {
        Some((offset, CType::Array(_, None))) => Some(offset),
        Some((offset, inner @ CType::Record(_))) if ends_in_elements(inner, records) => {
            Some(offset + own_bytes(inner, records)?)
        }
        _ => records.size(ty),
    }
}

fn ends_in_elements(ty: &CType, records: &Records) -> bool {
    match ty {
        CType::Record(record) => {
            !records[*record].is_union
                && records[*record].fields.last().is_some_and(|field| ends_in_elements(&field.ty, records))
        }
        other => matches!(other, CType::Array(_, None)),
    }
}

/// The condition under which the two parts together have more than all of a place that both own.
fn exceeds_whole(left: &Part, right: &Part) -> Term {
    let whole = Term::number(1, &Sort::Rat);
    let share = |part: &Part| {
        [part.scale.as_ref(), part.held.atom.ty.fraction()]
            .into_iter()
            .flatten()
            .fold(whole.clone(), |a, b| a.times(b))
    };
    match (left.access, right.access) {
        (Access::Lent(_), Access::Lent(_)) => Term::bool(false),
        (Access::Owned(_), Access::Owned(_)) => whole.below(&share(left).plus(&share(right))),
        // A loop's view is of memory that the function still owns.
        (a, b) if a.loans().meets(b.loans()) => Term::bool(false),
        (Access::Owned(_), _) => share(left).equals(&whole),
        (_, Access::Owned(_)) => share(right).equals(&whole),
    }
}
