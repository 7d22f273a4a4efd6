//! Precision: two shares of a type at one subject are of the same memory, with the same abstraction.
//! Only then may they be joined.

use sepal_specs::{RType, Sort, Term, TypeId};

use super::coverage::{Coverage, parameters_in};
use super::{Goal, Proof};
use crate::algebra::{Atom, Content, Leaf, Ty};
use crate::context::{Attempt, Reasoner};
use crate::solver::Mode;
use crate::state::{Access, State};

impl Reasoner<'_> {
    pub(crate) fn is_precise(&mut self, ty: &Ty) -> bool {
        match &ty.leaf {
            Leaf::Cell(_, Content::Refined(ty)) | Leaf::Refines(ty, _) => self.is_precise_type(ty),
            Leaf::Cell(..) | Leaf::Freeable(_) => true,
        }
    }

    /// Whether an induction on precision is under way that the type's own leans on. Its hypothesis is about
    /// parts of the two atoms, and an atom that is folded from such parts may be as large as they are.
    pub(crate) fn is_precise_by_hypothesis(&self, ty: &Ty) -> bool {
        let mut assumed = self.induction.assumed.iter().filter(|goal| matches!(goal, Goal::Precise(..)));
        assumed.any(|goal| {
            let mut types = self.refinement_of(ty).into_iter().flat_map(|ty| super::types_in(&ty));
            types.any(|id| id == goal.ty() || super::types_below(self.specs(), id).contains(&goal.ty()))
        })
    }

    fn is_precise_type(&mut self, ty: &RType) -> bool {
        match ty {
            RType::Val(_) => true,
            RType::Param(param) => self.induction.precise.contains(param),
            RType::Record(fields) => fields.iter().all(|(_, ty)| self.is_precise_type(ty)),
            RType::Named { id, types, .. } => {
                types.iter().all(|ty| self.is_precise_type(ty))
                    && self.shared.prove(Goal::Precise(*id, self.coverage(types)), &self.induction).is_ok()
            }
        }
    }

    /// By induction on the higher of the two derivations, for precise type arguments.
    pub(super) fn derive_precision(&mut self, id: TypeId, coverage: &[Coverage]) -> Proof {
        self.state_laws_at(id, coverage);
        let at = self.generic_use(id);
        self.induction.precise = at.types.iter().flat_map(parameters_in).collect();
        let (zero, mut state) = (Term::number(0, &Sort::Rat), State::default());
        let halves =
            ["x", "y"].map(|name| (self.symbol("q", Sort::Rat), self.abstraction_of(name, &at).term()));
        let [(first, x), (second, y)] = &halves;
        let sum = first.plus(second);
        state.assume(Term::all([
            zero.below(first),
            zero.below(second),
            sum.below(&Term::number(1, &Sort::Rat)),
        ]));
        for (share, value) in &halves {
            self.hold(
                &mut state,
                Atom { ty: at.ty().scaled(Some(share)), value: value.clone() },
                Access::OWNED,
            );
        }
        let roots: Vec<_> = state.heap.keys().copied().collect();
        let mut cases = vec![state];
        for root in roots {
            cases = cases.into_iter().flat_map(|state| self.open_for_induction(state, root)).collect();
        }
        let join = |this: &mut Self, state: State| -> Attempt<()> {
            for (state, joined) in this.extract(state, &at.ty().scaled(Some(&sum)), Mode::Take)? {
                let state = this.oblige(state, &joined.equals(x).and(&joined.equals(y)))?;
                this.release_all(state)?;
            }
            Ok(())
        };
        cases
            .into_iter()
            .try_for_each(|state| self.entail(|this| join(this, state.clone())))
            .map_err(|failure| self.why(&failure))
    }
}
