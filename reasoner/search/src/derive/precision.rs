//! Precision: two shares of a type at one subject are of the same memory, with the same abstraction.
//! Only then may they be joined.

use sepal_kernel::{Content, Leaf, Theorem, Ty};
use sepal_specs::{self as specs, RType, Sort, Term};

use super::coverage::erased;
use super::statement::{Statement, refines};
use super::{Derived, Goal, Law};
use crate::entail::Claim;
use crate::{Mode, Reasoner};

impl Reasoner<'_> {
    pub(crate) fn is_precise(&self, ty: &Ty) -> bool {
        match &ty.leaf {
            Leaf::Cell(_, Content::Refined(ty)) | Leaf::Refines(ty, _) => self.is_precise_type(ty),
            Leaf::Cell(..) | Leaf::Freeable(_) => true,
        }
    }

    fn is_precise_type(&self, ty: &RType) -> bool {
        match ty {
            RType::Named { .. } | RType::Param(_) => self.precision_law(ty).is_some(),
            _ => ty.children().into_iter().all(|ty| self.is_precise_type(ty)),
        }
    }

    /// `share(q) x :: T(p) * share(r) y :: T(p) ⟶ share(q + r) x :: T(p) ∧ x = y`
    pub(crate) fn precision_law(&self, ty: &RType) -> Option<Theorem> {
        let RType::Named { id, types, .. } = ty else { return None };
        self.theorem(Goal::Precise(*id, erased(types)))
    }

    pub(super) fn derive_precision(&mut self, goal: &Goal) -> Derived<Theorem> {
        let at = self.use_at(goal.ty());
        let [(q, x), (r, y)] =
            ["x", "y"].map(|name| (self.symbol("q", Sort::Rat), self.abstraction_of(name, &at)));
        let share = |fraction: &Term, value: Term| specs::Atom::Share {
            fraction: fraction.clone(),
            atom: Box::new(refines(&value, &at)),
        };
        let statement = Statement::new(self.span)
            .requires(&[&x], share(&q, x.term()))
            .requires(&[&y], share(&r, y.term()))
            .assuming(q.plus(&r).at_most(&Term::number(1, &Sort::Rat)))
            .ensures(&[], share(&q.plus(&r), x.term()))
            .showing(x.term().equals(&y.term()));
        self.by_cases(statement, |this, state, given, hypothesis| {
            this.assume(goal, Law::Theorem(hypothesis.clone()));
            let (post, mut paths) = ((&hypothesis.contract().post[..], Claim::new(Mode::Take)), Vec::new());
            for state in this.open_up(state, given.atoms[0])? {
                for state in this.open_up(state, given.atoms[1])? {
                    paths.extend(this.conclude(state, &given.names, post, &|_| false)?);
                }
            }
            Ok(paths)
        })
    }
}
