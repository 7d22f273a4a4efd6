//! Which atoms can't overlap.

use crate::prelude::*;

/// Bytes of one block, if `guard` is true.
pub(crate) struct Region {
    pub guard: Term,
    pub start: Term,
    pub bytes: Term,
}

impl Region {
    pub fn new(guard: &Term, start: &Term, bytes: Term) -> Region {
        Region { guard: guard.clone(), start: start.clone(), bytes }
    }

    fn end(&self) -> Term {
        self.start.offset().plus(&self.bytes)
    }

    pub fn same_block(&self, pointer: &Term) -> Term {
        self.guard.and(&self.start.has_block_of(pointer))
    }

    /// With `or_end`, the pointer may also be one past it.
    pub fn has(&self, pointer: &Term, or_end: bool) -> Term {
        let lies_inside = if or_end { Term::lies_between } else { Term::lies_in };
        self.same_block(pointer).and(&lies_inside(&pointer.offset(), &self.start.offset(), &self.end()))
    }

    fn overlaps(&self, other: &Region) -> Term {
        let meets = self.start.offset().below(&other.end()).and(&other.start.offset().below(&self.end()));
        Term::all([other.guard.clone(), self.same_block(&other.start), meets])
    }
}

impl Kernel<'_> {
    /// **apart.** In a real state, places overlap only if together they are at most a whole, and then they agree. Adds
    /// that for those atoms of a snapshot whose start matters.
    pub fn apart(&self, goal: &mut Goal, snapshot: &Rc<Snapshot>, matters: &dyn Fn(&Term) -> bool) -> Valid {
        const MOST: usize = 96;
        self.rule(goal, |goal| {
            goal.check_snapshot(snapshot)?;
            let all = if snapshot.is_real { parts(&snapshot.heap) } else { Vec::new() };
            let regions = all.iter().filter_map(|part| Some((part, self.footprint(part)?)));
            let regions: Vec<_> = regions.filter(|(_, it)| matters(&it.start)).take(MOST).collect();
            let mut facts = Vec::new();
            for (index, (left, first)) in regions.iter().enumerate() {
                for (right, second) in &regions[..index] {
                    let (a, b) = (&left.held.atom, &right.held.atom);
                    if std::mem::discriminant(&a.ty.leaf) != std::mem::discriminant(&b.ty.leaf) {
                        continue;
                    }
                    let conflict = exceeds_whole(left, right, &snapshot.loans);
                    facts.push(first.overlaps(second).and(&conflict).negated());
                    if conflict.is_true() {
                        continue;
                    } else if a.ty.has_container() || b.ty.has_container() {
                        let inside = |(whole, part): (&Atom, &Atom)| {
                            let (is_inside, value) = self.part_of(whole, &part.ty)?;
                            self.holds(&goal.facts, &is_inside).then(|| value.equals(&part.value))
                        };
                        let are_held = left.guard.and(&right.guard).is_true() && a.ty.root() == b.ty.root();
                        facts.extend([(a, b), (b, a)].into_iter().filter(|_| are_held).find_map(inside));
                    } else if a.ty.leaf == b.ty.leaf && matches!(a.ty.leaf, Leaf::Cell(_, Content::Value)) {
                        let coincide = first.guard.and(&second.guard).and(&first.start.equals(&second.start));
                        facts.push(coincide.implies(&a.value.equals(&b.value)));
                    }
                }
            }
            facts.into_iter().for_each(|fact| goal.assume_new(fact));
            Ok(())
        })
    }

    /// Bytes that an atom certainly keeps from others: all of them, or those of its first row or field.
    fn footprint(&self, Part { held, guard, .. }: &Part) -> Option<Region> {
        let (ty, records) = (held.atom.ty.unshared(), self.records());
        let cell = match &ty.leaf {
            Leaf::Freeable(pointer) => return Some(Region::new(guard, pointer, Term::int(1))),
            Leaf::Cell(_, Content::Refined(RType::Record(_))) | Leaf::Refines(..) => return None,
            Leaf::Cell(cell, _) => cell,
        };
        let has_bytes = ty.leaf.has_bytes(records) && !ty.ops.iter().any(|op| op.is_bit_field(records));
        // A flexible array that starts in a struct's padding is owned apart, so only the bytes before it count.
        let (own, is_solid) = (records.own_bytes(cell).filter(|_| has_bytes)?, !records.hides_elements(cell));
        (is_solid || Some(own) < records.size(cell)).then_some(())?;
        let length = ty.ops.last()?.scalar.length().filter(|_| is_solid);
        let bytes = length.unwrap_or(Term::int(1)).times(&Term::int(own));
        let start = positions(&ty.ops, records).pop()?.pointer;
        Some(Region { guard: guard.and(&ty.is_zero().negated()), start, bytes })
    }
}

/// The condition under which the two parts together have more than all of a place that both have.
fn exceeds_whole(left: &Part, right: &Part, loans: &[Loan]) -> Term {
    let whole = Term::number(1, &Sort::Rat);
    let share = |part: &Part| part.share().unwrap_or(whole.clone());
    let (owned, view) = match (left.access, right.access) {
        (Lent, Lent) => return Term::bool(false),
        (Owned, Owned) => return whole.below(&share(left).plus(&share(right))),
        (Owned, Lent) => (left, right),
        (Lent, Owned) => (right, left),
    };
    let is_lender = loans.contains(&Loan { view: view.owner, lender: owned.owner });
    if is_lender { Term::bool(false) } else { share(owned).equals(&whole) }
}
