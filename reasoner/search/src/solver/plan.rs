//! What the solver answers with: the steps that lead from the source to the target, one atom at a time.

use sepal_kernel::{Law, Theorem, Ty};
use sepal_specs::RType;

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "a plan has a few steps, and is soon dropped")]
pub(crate) enum Step {
    /// Cuts the atom by a law of its operators, and goes on with this piece. The others are frame.
    Cut(Law, usize),
    /// The same, by a theorem that gives these pieces.
    Split(Theorem, Vec<Ty>, usize),
    /// Joins the atom, which is the piece at `own`, with the other pieces. Those are the anti-frame.
    Join {
        by: Joiner,
        pieces: Vec<Ty>,
        own: usize,
        whole: Ty,
    },
    Forget,
    /// Joins a place with what its value must own to have this type.
    Seal(Ty),
    /// Gives a container this type, by a proof about an arbitrary element.
    Convert(Ty),
    /// Changes the type argument at this position.
    Map(usize, RType),
    /// Uses the premise about the elements, in the proof that a type is a functor.
    Premise,
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "it is a part of a step")]
pub(crate) enum Joiner {
    Law(Law),
    Theorem(Theorem),
    /// For a segment that may not run through its own end, where there is this place. One theorem is for an end
    /// that is `NULL`, and the other for a place that is held apart.
    Guarded {
        end: Ty,
        at_null: Theorem,
        apart: Theorem,
    },
}

#[derive(Clone, Default)]
pub(crate) struct Plan(pub Vec<Step>);

impl From<Step> for Plan {
    fn from(step: Step) -> Plan {
        Plan(vec![step])
    }
}

impl Step {
    /// Whether it takes anything from the rest of the state.
    pub fn has_anti_frame(&self) -> bool {
        matches!(self, Step::Seal(_)) || matches!(self, Step::Join { pieces, .. } if pieces.len() > 1)
    }

    /// Whether it needs a proof that the solver has not made.
    pub fn may_fail(&self) -> bool {
        matches!(self, Step::Convert(_) | Step::Map(..) | Step::Premise)
    }
}

impl Plan {
    pub fn has_anti_frame(&self) -> bool {
        self.0.iter().any(Step::has_anti_frame)
    }

    pub fn has_frame(&self) -> bool {
        let is_cut = |step: &Step| matches!(step, Step::Cut(..) | Step::Split(..));
        self.0.iter().any(|step| is_cut(step) && !matches!(step, Step::Cut(Law::Unit { .. }, _)))
    }

    /// This plan, and then the other. An element that is wrapped only to be unwrapped stays as it is.
    pub fn then(mut self, next: impl Into<Plan>) -> Plan {
        for step in next.into().0 {
            match (self.0.last(), &step) {
                (
                    Some(Step::Join { by: Joiner::Law(Law::Unit { container, .. }), .. }),
                    Step::Cut(Law::Unit { container: other, .. }, _),
                ) if container == other => _ = self.0.pop(),
                _ => self.0.push(step),
            }
        }
        self
    }
}
