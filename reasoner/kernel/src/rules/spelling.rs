//! One piece of memory under two names.

use crate::prelude::*;

/// The time of a sighting that shows only that an object has been there.
const LONG_AGO: HeldId = HeldId(0);

/// How recent the evidence for a struct must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evidence {
    /// It is there now, with its padding.
    Current,
    /// It has been there, and has not been retyped as such since. That will do for an access to one field.
    Past,
}

/// A type of memory as a first place, the claims on the way there, and the rest.
struct Split {
    first: Position,
    claims: Vec<Claim>,
    rest: Ty,
}

impl Kernel<'_> {
    /// **restate.** Gives an atom a type that is provably the same, or that is another way to the same memory.
    pub fn restate(&self, goal: &mut Goal, id: HeldId, ty: &Ty) -> Ruled<HeldId> {
        self.rule(goal, |goal| {
            let held = goal.held(id)?;
            self.admit_type(ty)?;
            self.matches(goal, id, ty, None)?;
            self.replace(goal, id, Atom { ty: ty.clone(), ..held.atom.clone() }, held.cases.clone())
        })
    }

    /// Whether an atom of the one type could be restated as the other.
    pub fn is_same_memory(&self, goal: &Goal, held: &Ty, wanted: &Ty, evidence: Evidence) -> bool {
        held == wanted || self.same_memory(&mut goal.clone(), held, wanted, evidence).is_ok()
    }

    /// Checks that the types own the same bytes, and that what `wanted` claims on its way is true. The goal
    /// remembers what `held` claims.
    pub(crate) fn same_memory(&self, goal: &mut Goal, held: &Ty, wanted: &Ty, proof: Evidence) -> Ruled<()> {
        if held == wanted {
            return Ok(());
        }
        let is_equal = held.equals(wanted);
        let (Some(from), Some(to)) = (self.split(held), self.split(wanted)) else {
            ensure(!is_equal.is_false(), Mismatch)?;
            return self.demand(goal, &is_equal);
        };
        if self.knows(goal, &is_equal) {
            return Ok(());
        }
        let is_alike = from.rest.equals(&to.rest);
        ensure(from.first.ty == to.first.ty && !is_alike.is_false(), Mismatch)?;
        self.demand(goal, &is_alike)?;
        let is_there = from.first.pointer.equals(&to.first.pointer);
        if !self.knows(goal, &is_there) {
            self.demand(goal, &wanted.is_zero().or(&is_there))?;
        }
        // A member of a packed struct may be misaligned for a pointer of its own.
        if to.claims.is_empty() && from.first.align < to.first.align {
            let (root, _) = held.root().ok_or(Mismatch)?;
            let is_block = goal.allocations.iter().any(|block| block.pointer == *root);
            ensure(is_block && to.first.align <= MALLOC_ALIGNMENT, Mismatch)?;
            let rest = from.first.pointer.distance(root, 1).modulo(&Term::int(to.first.align));
            self.demand(goal, &rest.is_zero())?;
        }
        // A claim stays true only for a holder of memory inside the object.
        let is_new = |claim: &Claim| !from.claims.iter().any(|own| own.covers(claim) == claim.guard);
        let is_fragile = |claim: &Claim| claim.keeps_bytes && is_new(claim);
        if proof == Evidence::Current && to.claims.iter().any(is_fragile) {
            ensure(self.holds(&goal.facts, &self.declared_bounds(wanted)), NoObject)?;
        }
        self.require_claims(goal, &from.claims, &to.claims, proof)?;
        let lost = from.claims.into_iter().filter(|claim| !to.claims.contains(claim));
        lost.for_each(|claim| self.note_seen(goal, claim, true));
        Ok(())
    }

    /// The first place is the first element of the first slice, the struct that a bit-field is in, or else the
    /// one place that there is.
    fn split(&self, ty: &Ty) -> Option<Split> {
        let (steps, records) = (ty.root().map(|_| ty.steps())?, self.records());
        let at = steps.iter().take_while(|op| !op.is_container() && !op.is_bit_field(records)).count();
        let (mut way, mut rest) = (steps[..at].to_vec(), steps[at..].to_vec());
        if let Some(length) = steps.get(at).and_then(|op| op.scalar.length()) {
            way.push(std::mem::replace(&mut rest[0], Operator::slice(Term::int(0), length)));
        }
        let first = positions(&way, records).pop()?;
        let object = Ty { ops: way, leaf: Leaf::Cell(first.ty.clone(), Content::Any) };
        let claims = claims(&object, ty.has_bytes(records), false, records);
        rest.splice(..0, ty.fraction().cloned().map(Operator::share));
        Some(Split { first, claims, rest: Ty { ops: rest, leaf: ty.leaf.clone() } })
    }

    pub(crate) fn note_seen(&self, goal: &mut Goal, claim: Claim, is_current: bool) {
        let time = if is_current { self.tick() } else { LONG_AGO };
        match goal.seen.iter().position(|(other, _)| *other == claim) {
            Some(at) => goal.seen[at].1 = goal.seen[at].1.max(time),
            None => goal.seen.push_back((claim, time)),
        }
    }

    /// Checks each claim, outermost first: it follows from the one before, or something shows it.
    pub(crate) fn require_claims(&self, goal: &Goal, own: &[Claim], all: &[Claim], by: Evidence) -> Valid {
        for claim in all {
            let global = self.unit().global_type(&claim.pointer).filter(|_| claim.count == Term::int(1));
            let is_global = global.is_some_and(|ty| claim.shape == Shape::Object(ty.clone()));
            let mut reasons = vec![claim.guard.negated(), claim.follows_if.clone(), Term::bool(is_global)];
            let mut is_shown = |claims: &mut dyn Iterator<Item = &Claim>| {
                reasons.extend(claims.filter(|it| it.align >= claim.align).map(|it| it.covers(claim)));
                Term::any(reasons.clone()).is_true()
            };
            let held = || self.claims_in(&goal.heap, by);
            if is_shown(&mut own.iter()) || is_shown(&mut held().iter().map(|it| &it.0)) {
                continue;
            }
            // A claim on bytes needs a sighting that nothing can have ended. Any other ends with its own type, since the
            // compiler takes the fields of two structs not to overlap.
            let is_member = matches!(claim.shape, Shape::Member(_));
            let may_be_stale = !self.is_in_plain_variable(goal, claim);
            let is_strict = may_be_stale && (is_member || (by == Evidence::Current && claim.keeps_bytes));
            let fragile = if may_be_stale { self.fragile_records(claim) } else { BTreeSet::new() };
            let retyped =
                goal.retyped.iter().filter(|(id, _)| id.map_or(is_strict, |id| fragile.contains(&id)));
            let horizon = retyped.map(|(_, time)| *time).max().max(is_strict.then_some(LONG_AGO));
            let earlier = goal.earlier.iter().flat_map(|snapshot| {
                let claims = self.claims_in(&snapshot.heap, Evidence::Past).into_iter();
                claims.map(|(claim, lasts)| (claim, if lasts { snapshot.time } else { LONG_AGO }))
            });
            let mut past: Vec<_> = earlier.chain(goal.seen.iter().cloned()).collect();
            past.retain(|(it, time)| it.shape == claim.shape && horizon < Some(*time));
            past.sort_by_key(|(_, time)| std::cmp::Reverse(*time));
            let enough = past.iter().position(|(it, _)| is_shown(&mut [it].into_iter()));
            ensure(enough.is_some() || self.holds(&goal.facts, &Term::any(reasons)), NoObject)?;
            let oldest = past.get(enough.unwrap_or(past.len().wrapping_sub(1))).filter(|_| may_be_stale);
            goal.attempt.relied_on.borrow_mut().extend(oldest.map(|(_, time)| (fragile, *time)));
        }
        Ok(())
    }

    /// What the atoms of a heap claim, each with whether they keep it true. Others are left out unless the past will do.
    fn claims_in(&self, heap: &Heap, evidence: Evidence) -> Vec<(Claim, bool)> {
        let mut found = Vec::new();
        for part in parts(heap) {
            let guarded = |claim: Claim, guard: &Term| Claim { guard: guard.and(&claim.guard), ..claim };
            let (ty, records) = (&part.held.atom.ty, self.records());
            let own = claims(ty, ty.has_bytes(records), true, records);
            found.extend(own.into_iter().map(|claim| (guarded(claim, &part.guard), true)));
            for case in part.held.cases() {
                let guard = part.guard.and(&case.selector);
                found.extend(case.seen.iter().map(|(claim, lasts)| (guarded(claim.clone(), &guard), *lasts)));
            }
        }
        let will_do = |claim: &Claim| evidence == Evidence::Past && matches!(claim.shape, Shape::Object(_));
        found.retain(|(claim, lasts)| *lasts || !claim.keeps_bytes || will_do(claim));
        found
    }

    /// The structs and unions whose retyping may end a claim.
    fn fragile_records(&self, claim: &Claim) -> BTreeSet<RecordId> {
        let records = self.records();
        let (ty, union) = match &claim.shape {
            Shape::Object(ty) => (ty, None),
            Shape::Member(member) => (&records.field(*member).ty, Some(member.record)),
        };
        records.inside(ty, |id| !records[id].is_union).into_iter().chain(union).collect()
    }

    /// A variable with no union in it keeps its layout for good.
    fn is_in_plain_variable(&self, goal: &Goal, claim: &Claim) -> bool {
        let (base, records) = (claim.pointer.base(), self.records());
        let ty = self.unit().global_type(base).or_else(|| goal.frame.variable_at(base));
        ty.is_some_and(|ty| records.inside(ty, |_| true).iter().all(|id| !records[*id].is_union))
    }

    /// Notes that an object of this type, and all inside it, may have lost its type.
    pub(crate) fn note_retyped(&self, goal: &mut Goal, ty: &CType) {
        let time = self.tick();
        goal.retyped.extend(self.records().inside(ty, |_| true).into_iter().map(|id| (Some(id), time)));
    }
}
