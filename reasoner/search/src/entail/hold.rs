//! Bringing the goal's atoms into sight, in normal form.

use sepal_kernel::{Content, Family, Held, HeldId, Law, Leaf, Operator, Scalar, Ty};
use sepal_specs::{Property, RType, Term, TypeKind};

use crate::{Reasoner, Rule, ShowTy, State, TyExt};

impl Reasoner<'_> {
    pub(crate) fn hold(&mut self, state: &mut State, id: HeldId) {
        self.hold_inside(state, id, &[]);
    }

    /// `enclosing` are the types whose cases are being worked out; their own stay closed.
    pub(super) fn hold_inside(&mut self, state: &mut State, id: HeldId, enclosing: &[RType]) {
        let Ok(held) = state.goal.held(id) else { return };
        state.heap.remove(&id);
        match self.simpler(state, id, &held.atom.ty, enclosing.is_empty()) {
            Some(pieces) => pieces.into_iter().for_each(|piece| self.hold_inside(state, piece, enclosing)),
            None => {
                self.complete_cases(state, id, &mut Vec::new(), &held, enclosing);
                state.expose(id);
            }
        }
    }

    /// Replaces an atom that is not in normal form by some that are closer to it.
    fn simpler(&mut self, state: &mut State, id: HeldId, ty: &Ty, is_noted: bool) -> Option<Vec<HeldId>> {
        let (kernel, goal) = (self.kernel.clone(), &mut state.goal);
        let mut note = |property, what: &str| {
            if is_noted {
                self.note(Rule::Template(property), |unit| format!("`{}` {what}", ty.show(unit)));
            }
        };
        if ty.is_zero().is_true() {
            note(Property::Zero, "is empty");
            return kernel.vanish(goal, id).ok().map(|()| Vec::new());
        }
        let located = kernel.located(ty);
        if located != *ty
            && let Ok(id) = kernel.restate(goal, id, &located)
        {
            return Some(vec![id]);
        }
        if let Some(law) = unit_law(ty) {
            note(Property::Unit, "is one element");
            return kernel.cut(goal, id, &law).ok();
        }
        match &ty.leaf {
            _ if ty.has_container() => None,
            Leaf::Refines(RType::Val(_), _) => {
                kernel.observe(goal, id).and_then(|()| kernel.discard(goal, id)).ok().map(|()| Vec::new())
            }
            Leaf::Refines(RType::Record(_), _) | Leaf::Cell(_, Content::Refined(RType::Record(_))) => {
                kernel.cut(goal, id, &Law::Fields).ok()
            }
            Leaf::Cell(_, Content::Refined(_)) => {
                kernel.unseal(goal, id, &ty.unshared().show(kernel.unit())).ok().map(Vec::from)
            }
            Leaf::Refines(RType::Named { id: named, .. }, _) => {
                if matches!(kernel.specs().types[*named].kind, TypeKind::Callback(_)) {
                    kernel.observe(goal, id).ok()?;
                }
                None
            }
            _ => None,
        }
    }

    /// SD, right to left: joins atoms whose scalars evidently add. Says whether there were any.
    pub(super) fn coalesce(&mut self, state: &mut State, root: &Term) -> bool {
        let mut changed = false;
        loop {
            let mut held = state.held();
            held.retain(|(_, held)| held.atom.ty.root().is_some_and(|(address, _)| address == root));
            let mut pairs = held.iter().flat_map(|left| held.iter().map(move |right| (left, right)));
            let joined = pairs.find_map(|((left_id, left), (right_id, right))| {
                (left_id != right_id && left.access == right.access).then_some(())?;
                self.adjoin(state, [*left_id, *right_id], [left, right])
            });
            let Some(joined) = joined else { return changed };
            (*state, changed) = (joined, true);
        }
    }

    /// Joins two atoms that differ only in one pair of adjacent ranges, outside any other range.
    fn adjoin(&mut self, state: &State, mut ids: [HeldId; 2], [left, right]: [&Held; 2]) -> Option<State> {
        let (a, b) = (&left.atom.ty, &right.atom.ty);
        let depth = a.ops.iter().zip(&b.ops).position(|(a, b)| a != b)?;
        if a.suffix(depth + 1) != b.suffix(depth + 1) || a.ops[..depth].iter().any(Operator::is_container) {
            return None;
        }
        let range = |ty: &Ty| match &ty.ops[depth] {
            Operator { family: Family::Index, scalar: Scalar::Point(index) } => {
                Some((index.clone(), index.plus(&Term::int(1))))
            }
            Operator { family: Family::Slice, scalar: Scalar::Interval(low, high) } => {
                Some((low.clone(), high.clone()))
            }
            _ => None,
        };
        let ranges @ [(low, middle), (next, high)] = &[range(a)?, range(b)?];
        (middle == next).then_some(())?;
        let slice = |low: &Term, high: &Term| {
            let mut ty = a.clone();
            ty.ops[depth] = Operator::slice(low.clone(), high.clone());
            ty
        };
        let (mut state, access) = (state.clone(), left.access);
        for ((id, ty), (low, high)) in ids.iter_mut().zip([a, b]).zip(ranges) {
            state.heap.remove(id);
            if !ty.ops[depth].is_container() {
                let law = Law::Unit { container: 0, point: low.clone() };
                *id = self.kernel.join(&mut state.goal, &slice(low, high), &law, &[*id], access).ok()?;
            }
        }
        let parts = ranges.iter().map(|(low, high)| Scalar::Interval(low.clone(), high.clone())).collect();
        let sum = slice(low, high);
        let id =
            self.kernel.join(&mut state.goal, &sum, &Law::Sum { container: 0, parts }, &ids, access).ok()?;
        self.note(Rule::Template(Property::Dist), |unit| format!("join into `{}`", sum.show(unit)));
        self.hold(&mut state, id);
        Some(state)
    }
}

/// S1 for the outermost container, if its scalar is evidently an identity.
pub(super) fn unit_law(ty: &Ty) -> Option<Law> {
    Some(Law::Unit { container: 0, point: ty.container()?.1.scalar.evident_unit()? })
}
