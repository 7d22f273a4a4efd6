//! The bi-TP solver (§6): from `x :: T` and a target `U` to `T * Z ⟶ U * R`.
//!
//! Rules are tried in the order of §6.2: identity, the templates, rules for particular leaves. Side
//! conditions are proved on the spot, so an answer has no open obligation.

mod fields;
mod functor;
mod leaves;
mod templates;
#[cfg(test)]
mod tests;

use sepal_specs::{Property, Subst, Term, Var};

pub(crate) use functor::same_instance;

use crate::Rule;
use crate::algebra::{Atom, Operator, Ty};
use crate::context::Reasoner;
use sepal_prover::Facts;

/// What the target is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// To hand it over. The source is used up.
    Take,
    /// To read it. The source stays, so no frame is needed and nothing can leak.
    Peek,
    /// To replace its value. Only [`Solution::update`] is needed.
    Update,
}

#[derive(Clone)]
pub(crate) struct Problem {
    pub facts: Facts,
    pub mode: Mode,
    /// Whether it is about an arbitrary element of a container, and so can't reach the rest of the state.
    pub is_generic: bool,
}

/// A part of the anti-frame. `hole` stands for its abstraction until it is found.
#[derive(Clone, Debug)]
pub(crate) struct Demand {
    pub ty: Ty,
    pub hole: Var,
    /// Its abstraction, if another share has shown that already. The memory alone will then do.
    pub known: Option<Term>,
}

pub(crate) struct Solution {
    /// The target's abstraction, over the holes.
    pub value: Term,
    pub missing: Vec<Demand>,
    pub frame: Vec<Atom>,
    /// Facts that hold once the holes are filled.
    pub learned: Vec<Term>,
    /// The condition of a property that was used: this place's root is `NULL`, or all of the place is
    /// still owned once the target has been taken.
    pub outside: Option<Ty>,
    /// Present if every rule used can be run backwards.
    pub update: Option<Update>,
}

/// The source's abstraction after the target's place is given the value `new`.
pub(crate) struct Update {
    pub new: Var,
    pub source: Term,
}

/// Why no rule applies: the fallback that leaves the source and the target as they are.
#[derive(Debug)]
pub(crate) enum Miss {
    Unrelated,
    /// A rule would apply if this condition were decided.
    Open(Term),
    /// The target is inside this part of the source, a place whose value has a refinement type.
    Sealed(Ty),
}

pub(crate) type Answer = Result<Solution, Miss>;

/// Whether a test has broken this template, to show that the test of the solver's answers would notice.
#[cfg(test)]
fn is_broken(template: Property) -> bool {
    tests::BROKEN.get() == Some(template)
}

#[cfg(not(test))]
const fn is_broken(_: Property) -> bool {
    false
}

impl Solution {
    pub fn of(value: Term) -> Solution {
        Solution {
            value,
            missing: Vec::new(),
            frame: Vec::new(),
            learned: Vec::new(),
            outside: None,
            update: None,
        }
    }

    /// Puts both leftovers back under the operator that the problem was taken out of.
    fn under(mut self, op: &Operator) -> Solution {
        if is_broken(Property::Assoc) && op.scalar.times(&op.scalar).is_some() {
            return self;
        }
        self.frame =
            self.frame.into_iter().map(|Atom { ty, value }| Atom { ty: ty.wrapped(op), value }).collect();
        self.missing =
            self.missing.into_iter().map(|demand| Demand { ty: demand.ty.wrapped(op), ..demand }).collect();
        self
    }

    fn map_update(mut self, change: impl FnOnce(Term) -> Option<Term>) -> Solution {
        self.update =
            self.update.and_then(|Update { new, source }| Some(Update { new, source: change(source)? }));
        self
    }

    /// For an outer target whose new value is `new`, which makes the inner target's `inner`.
    fn with_new(mut self, new: Var, inner: &Term) -> Solution {
        self.update =
            self.update.map(|update| Update { source: update.source.with(&update.new, inner), new });
        self
    }

    fn substitute(&mut self, subst: &Subst) {
        self.value = subst.term(&self.value);
        for term in self.frame.iter_mut().map(|atom| &mut atom.value).chain(&mut self.learned) {
            *term = subst.term(term);
        }
    }
}

impl Reasoner<'_> {
    pub(crate) fn solve(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Answer {
        self.tentatively(|this| {
            if source.ty == *target {
                return Ok(this.identity(problem, source));
            }
            match this.apply_template(problem, source, target) {
                Some(answer) => answer,
                None => this.apply_leaf_rule(problem, source, target),
            }
        })
    }

    /// ID: `x :: T ⟶ x :: T`.
    fn identity(&mut self, problem: &Problem, source: &Atom) -> Solution {
        self.note(Rule::AdHoc, |unit| {
            format!("identity on `{}`", source.ty.show_with("_", unit).trim_start())
        });
        let update = (problem.mode == Mode::Update).then(|| {
            let new = self.fresh("new", source.value.sort().clone());
            Update { source: new.term(), new }
        });
        Solution { update, ..Solution::of(source.value.clone()) }
    }

    pub(crate) fn demand(&mut self, ty: Ty) -> Demand {
        Demand { hole: self.fresh("_", ty.sort(self.unit)), ty, known: None }
    }
}
