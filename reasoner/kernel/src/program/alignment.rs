//! A cast must give a pointer that is aligned for its type. One that has a type is aligned for that.

use sepal_memmodel::survey::unconverted;

use super::*;

/// A condition, and a pointer that under it is aligned to so many bytes.
type Anchor = (Term, Term, u64);

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// `pointer` is the value of `cast`, which converts `from`.
    pub fn check_alignment(&mut self, goal: Goal, pointer: &Term, from: &Expr, cast: &Expr) -> Next<'u, S> {
        let Some(align) = cast.ty.pointee().map(|ty| self.records().alignment(ty)) else { return Ok(goal) };
        let mut sources = unconverted(from).filter_map(|expr| expr.ty.pointee());
        if align == 1 || sources.clone().any(|ty| self.records().alignment(ty) >= align) {
            return Ok(goal);
        }
        // Generic code casts a `void *` that it knows nothing about. An access needs an object in any case.
        if sources.all(|ty| *ty == CType::Void) && !is_computed(&goal, pointer) {
            return Ok(goal);
        }
        let anchors = self.anchors(&goal, pointer).into_iter().filter(|(.., own)| *own >= align);
        let is_aligned = |(guard, other, _): Anchor| {
            let rest = pointer.offset().minus(&other.offset()).modulo(&Term::int(align));
            Term::all([guard, pointer.has_block_of(&other), rest.is_zero()])
        };
        let condition = Term::any(anchors.map(is_aligned).chain([pointer.equals(&Term::null())]));
        self.require(goal, &condition, Check::Alignment(align), cast.span)
    }

    /// The typed pointers that `pointer` was computed from or that locals hold, and the roots of what is held.
    fn anchors(&self, goal: &Goal, mut pointer: &Term) -> Vec<Anchor> {
        let (records, mut found) = (self.records(), Vec::new());
        let typed = |pointer: &Term, ty: &CType| (Term::bool(true), pointer.clone(), records.alignment(ty));
        while let Some((op, operands)) = pointer.as_app() {
            found.push(match (op, operands) {
                (Op::PtrAdd { element: ty, .. } | Op::Decay(ty), [base, ..]) => typed(base, ty),
                (Op::FieldPtr { field, .. }, [base]) => typed(base, &CType::Record(field.record)),
                _ => break,
            });
            pointer = &operands[0];
        }
        found.extend(self.unit().global_type(pointer).map(|ty| typed(pointer, ty)));
        for (id, slot) in goal.locals().iter() {
            let ty = &self.local(*id).ty;
            found.extend(slot.address().map(|address| typed(address, ty)));
            let register = goal.register(*id).zip(ty.pointee().map(|pointee| records.alignment(pointee)));
            found.extend(register.map(|((value, is_set), align)| (is_set.clone(), value.clone(), align)));
        }
        for part in parts(&goal.heap) {
            let ty = &part.held.atom.ty;
            let (pointer, align) = match (&ty.leaf, ty.root()) {
                (Leaf::Freeable(block), _) => (block.clone(), MALLOC_ALIGNMENT),
                (leaf, Some((root, ty))) if leaf.has_bytes(records) => (root.clone(), records.alignment(ty)),
                _ => continue,
            };
            found.push((part.guard.and(&ty.is_zero().negated()), pointer, align));
        }
        found
    }
}

/// Whether the function has made the pointer itself, by arithmetic or as an address.
fn is_computed(goal: &Goal, pointer: &Term) -> bool {
    let is_local = goal.locals().values().any(|slot| slot.address() == Some(pointer));
    is_local || pointer.base() != pointer || matches!(pointer.as_app(), Some((Op::Global(_), _)))
}
