//! What holding an atom shows of its pointers and its abstraction.

use crate::prelude::*;

/// For a user's type: theorems of the form `reads ?x :: T(p); ensures fact`, with the values of their parameters.
pub type Invariants<'i> = &'i mut dyn FnMut(&RType) -> Vec<Instance>;
type Instance = (Theorem, Subst);

impl Kernel<'_> {
    /// **observe.** Adds what an atom implies.
    pub fn observe(&self, goal: &mut Goal, id: HeldId) -> Ruled<()> {
        self.rule(goal, |goal| {
            goal.assume(self.implied_facts(&goal.held(id)?.atom));
            Ok(())
        })
    }

    /// That the memory is there, and that the abstraction has the shape and range of its type.
    pub fn implied_facts(&self, Atom { ty, value }: &Atom) -> Term {
        let (ty, records) = (ty.unshared(), self.records());
        let is_callback = |id: &TypeId| matches!(self.specs().types[*id].kind, TypeKind::Callback(_));
        let exists = match (&ty.leaf, ty.root()) {
            (Leaf::Freeable(pointer), _) => {
                let size_fits = value.lies_between(&Term::int(0), &Term::int(LARGEST_OBJECT));
                Term::all([is_object(pointer), pointer.offset().is_zero(), size_fits])
            }
            (leaf, Some((root, _))) if leaf.has_bytes(records) => {
                let fits = ty.ops.iter().zip(positions(&ty.ops, records)).filter_map(|(op, place)| {
                    let most = (LARGEST_OBJECT as u64).checked_div(records.size(&place.ty)?)?;
                    Some(op.scalar.length()?.at_most(&Term::int(most)))
                });
                ty.is_zero().negated().implies(&is_object(root).and(&Term::all(fits)))
            }
            (Leaf::Refines(RType::Named { id, .. }, code), _) if !ty.has_container() && is_callback(id) => {
                value.equals(code).and(&code.differs(&Term::null()))
            }
            _ => Term::bool(true),
        };
        let with_ranges = value.as_var().is_some();
        if ty.leaf.is_any() { exists } else { exists.and(&self.has_shape(&ty, value, with_ranges)) }
    }

    /// `with_ranges` is false where the elements' ranges would only repeat what is known of a compound term.
    fn has_shape(&self, ty: &Ty, value: &Term, with_ranges: bool) -> Term {
        let Some(depth) = ty.ops.iter().position(Operator::is_container) else {
            return match &ty.leaf {
                Leaf::Cell(cell, Content::Value) => self.in_range(cell, value),
                Leaf::Refines(RType::Val(_), subject) => value.equals(subject),
                leaf => {
                    let fields = leaf.components(self.records()).unwrap_or_default().into_iter().zip(0..);
                    Term::all(fields.map(|(ty, at)| self.has_shape(&ty, &value.field(at), with_ranges)))
                }
            };
        };
        let op = &ty.ops[depth];
        let Some(mut element) = op.element(|sort| self.key(sort)) else { return Term::bool(true) };
        let size = match &mut element.keys {
            Domain::Range(_, length) => value.length().equals(&std::mem::replace(length, value.length())),
            Domain::Set(keys) => Term::app(Op::Dom, vec![value.clone()], keys.sort().clone()).equals(keys),
            Domain::All => Term::bool(true),
        };
        let inner = op.inner_at(&ty.suffix(depth + 1), &element.point);
        let is_scalar = matches!(&inner.leaf, Leaf::Cell(cell, _) if cell.is_scalar());
        if !with_ranges && !inner.has_container() && is_scalar {
            return size;
        }
        size.and(&element.for_all(self.has_shape(&inner, &value.at(&element.key.term()), with_ranges)))
    }

    /// That `value` is a value of the C type.
    pub fn in_range(&self, ty: &CType, value: &Term) -> Term {
        specs::c_values::in_range(ty, value, self.records(), &|name, sort| self.fresh(name, sort))
    }

    /// **deduce.** Adds what theorems say of the users' types in a snapshot, also in previews and containers.
    pub fn deduce(&self, goal: &mut Goal, snapshot: &Rc<Snapshot>, invariants: Invariants) -> Ruled<()> {
        self.rule(goal, |goal| {
            goal.check_snapshot(snapshot)?;
            for part in parts(&snapshot.heap) {
                let Atom { ty, value } = &part.held.atom;
                let fact = self.facts_in(ty, value, &mut |ty, value| {
                    let fact = |known| self.invariant(goal, known, (ty, value), part.held.height).ok();
                    Term::all(invariants(ty).into_iter().filter_map(fact))
                });
                goal.assume_new(part.guard.implies(&fact));
            }
            Ok(())
        })
    }

    fn facts_in(&self, ty: &Ty, value: &Term, named: &mut dyn FnMut(&RType, &Term) -> Term) -> Term {
        let Some(refinement) = ty.leaf.refinement() else { return Term::bool(true) };
        let Some((op, inner)) = ty.split() else { return facts_of(refinement, value, named) };
        let Some(it) = op.element(|sort| self.key(sort)) else { return self.facts_in(&inner, value, named) };
        let each = self.facts_in(&op.inner_at(&inner, &it.point), &value.at(&it.key.term()), named);
        it.for_all(each).with_canonical_binder()
    }

    /// What a theorem says of `value :: ty`, whatever the subject.
    fn invariant(&self, goal: &Goal, by: Instance, of: (&RType, &Term), height: Height) -> Ruled<Term> {
        let ((theorem, chosen), (ty, value), mut names) = (by, of, Subst::default());
        let (own, pattern, fact) = theorem.contract().as_invariant().ok_or(Mismatch)?;
        ensure(theorem.holds_anywhere(), Mismatch)?;
        self.instantiate(&mut names, theorem.contract(), &chosen)?;
        names.bind(own, value.clone());
        ensure(names.rtype(pattern) == *ty, Mismatch)?;
        self.rely(goal, &theorem.basis, height)?;
        Ok(names.term(fact))
    }
}

fn facts_of(ty: &RType, value: &Term, named: &mut dyn FnMut(&RType, &Term) -> Term) -> Term {
    if let RType::Named { .. } = ty {
        return named(ty, value);
    }
    Term::all(ty.children().into_iter().zip(0..).map(|(ty, at)| facts_of(ty, &value.field(at), named)))
}

impl Goal {
    pub(crate) fn check_snapshot(&self, snapshot: &Rc<Snapshot>) -> Ruled<()> {
        ensure(self.earlier.iter().any(|own| Rc::ptr_eq(own, snapshot)), Foreign)
    }

    pub(crate) fn assume_new(&mut self, fact: Term) {
        for conjunct in fact.conjuncts() {
            if !conjunct.is_true() && !self.facts.iter().any(|known| *known == conjunct) {
                self.facts.push(conjunct);
            }
        }
    }
}
