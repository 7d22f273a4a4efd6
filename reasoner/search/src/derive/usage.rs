//! Using a derived theorem. Each of its parameters stands by itself somewhere in its atoms, and is read off there.

use sepal_kernel::{HeldId, Theorem, Ty, Witness};
use sepal_specs::{Conjunct, Subst, Term};

use crate::entail::bind_types;
use crate::{Attempt, Cause, Mode, Reasoner, State};

impl Reasoner<'_> {
    /// Replaces atoms that are out of sight by those of the law's conclusion, which are to have the types `wanted`.
    pub(crate) fn by_plain_law(
        &mut self,
        state: &mut State,
        law: &Theorem,
        given: &[HeldId],
        wanted: &[Ty],
        mode: Mode,
    ) -> Attempt<Vec<HeldId>> {
        let (contract, mut names, mut scale) = (law.contract(), Subst::default(), None);
        let pattern = |conjunct: &Conjunct| self.resource(&conjunct.atom, &Subst::default(), None);
        for (pattern, id) in
            contract.pre.iter().flat_map(|clause| &clause.assertion).filter_map(pattern).zip(given)
        {
            let atom = &state.by(|goal| goal.held(*id))?.atom;
            self.read_off(&pattern.ty, &atom.ty, &mut names);
            pattern.value.iter().for_each(|value| bind(value, &atom.value, &mut names));
            match pattern.ty.fraction() {
                Some(share) => atom.ty.fraction().into_iter().for_each(|own| bind(share, own, &mut names)),
                None => scale = scale.or(atom.ty.fraction().cloned()),
            }
        }
        for (pattern, ty) in contract.post.iter().filter_map(pattern).zip(wanted) {
            self.read_off(&pattern.ty, ty, &mut names);
        }
        let witness = Witness { names, atoms: given.to_vec() };
        let mut paths =
            state.by(|goal| self.kernel.apply(goal, law, &witness, scale.as_ref(), mode.access()))?;
        let Some((goal, result)) = paths.pop() else {
            return Cause::Unproved(Term::bool(false)).at(state.clone());
        };
        state.goal = goal;
        state.notice_losses(None);
        Ok(result.atoms)
    }

    /// Binds the pattern's types and variables that have no value yet to what `actual` has in their place.
    pub(super) fn read_off(&self, pattern: &Ty, actual: &Ty, names: &mut Subst) {
        if let Some((pattern, actual)) = self.refinement_of(pattern).zip(self.refinement_of(actual)) {
            bind_types(self, &pattern, &actual, names);
        }
        let [pattern, actual] = [pattern, actual].map(Ty::unshared);
        pattern
            .terms()
            .into_iter()
            .zip(actual.terms())
            .for_each(|(pattern, value)| bind(pattern, value, names));
    }
}

fn bind(pattern: &Term, value: &Term, names: &mut Subst) {
    if let Some(var) = pattern.as_var().filter(|var| names.get(var.id).is_none()) {
        names.bind(var, value.clone());
    }
}
