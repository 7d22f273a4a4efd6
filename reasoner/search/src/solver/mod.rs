//! The bi-TP solver (§6): from a held type `T` and a target `U` to a plan for `T * Z ⟶ U * R`.
//!
//! Rules are tried in the order of §6.2: identity, the templates, rules for particular leaves. A plan is a list of
//! the kernel's steps, so the abstractions and the frame are the kernel's to work out.

mod fields;
mod functor;
mod leaves;
mod plan;
mod templates;

use sepal_kernel::{Access, Operator, Ty};
use sepal_prover::Facts;
use sepal_specs::Term;

pub(crate) use functor::same_type;
pub(crate) use plan::{Joiner, Plan, Step};

use crate::{Reasoner, Rule, ShowTy};

/// What the target is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// To hand it over. The source is used up.
    Take,
    /// To read it. The source stays, so no frame is needed and nothing can leak.
    Peek,
}

impl Mode {
    pub(crate) fn access(self) -> Access {
        if self == Mode::Take { Access::Owned } else { Access::Lent }
    }

    pub(crate) fn of(access: Access) -> Mode {
        if access.is_owned() { Mode::Take } else { Mode::Peek }
    }
}

#[derive(Clone)]
pub(crate) struct Problem {
    pub facts: Facts,
    pub mode: Mode,
    /// Whether a container's elements may get another refinement type all at once.
    pub may_convert: bool,
    /// The operators that have been taken off both sides.
    outer: Vec<Operator>,
}

impl Problem {
    pub fn new(facts: &Facts, mode: Mode) -> Problem {
        Problem { facts: facts.clone(), mode, may_convert: true, outer: Vec::new() }
    }

    fn inside(&self, op: &Operator) -> Problem {
        Problem { outer: [&self.outer[..], std::slice::from_ref(op)].concat(), ..self.clone() }
    }

    /// The type that the kernel sees.
    fn whole(&self, ty: &Ty) -> Ty {
        Ty::from(ty.leaf.clone()).wrapped_in(&ty.ops).wrapped_in(&self.outer)
    }

    fn containers(&self) -> usize {
        self.outer.iter().filter(|op| op.is_container()).count()
    }

    /// Whether it is about an arbitrary element of a container, and so can't reach the rest of the state.
    fn is_generic(&self) -> bool {
        self.containers() > 0
    }

    /// Gives each element the type `target`, by a proof of its own.
    fn convert(&self, target: &Ty) -> Answer {
        if self.may_convert { Ok(Step::Convert(self.whole(target)).into()) } else { Err(Miss::Unrelated) }
    }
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

pub(crate) type Answer = Result<Plan, Miss>;

impl Reasoner<'_> {
    pub(crate) fn solve(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        self.tentatively(|this| {
            if source == target {
                return Ok(this.identity(source));
            }
            match this.apply_template(problem, source, target) {
                Some(answer) => answer,
                None => this.apply_leaf_rule(problem, source, target),
            }
        })
    }

    /// ID: `x :: T ⟶ x :: T`.
    fn identity(&mut self, source: &Ty) -> Plan {
        self.note(Rule::AdHoc, |unit| format!("identity on `{}`", source.show_with("_", unit).trim_start()));
        Plan::default()
    }
}
