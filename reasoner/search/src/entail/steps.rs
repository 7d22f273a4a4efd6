//! Carrying out the solver's plans by the kernel's rules.

use sepal_kernel::{Content, HeldId, Law, Leaf, Theorem, Ty, for_paths, map_paths};
use sepal_specs::{RType, Term};

use super::extract::Extraction;
use crate::solver::{Joiner, Plan, Step};
use crate::{Attempt, Cause, Mode, Paths, Reasoner, State};

/// A plan that is under way.
pub(super) struct Progress {
    pub state: State,
    /// What the steps so far have made of the source. It is out of sight.
    pub atom: HeldId,
    pub rest: Vec<Step>,
}

impl Reasoner<'_> {
    /// Takes the steps that need no other atom. A source that is only read, or pure, stays as it is.
    pub(super) fn begin_plan(
        &mut self,
        mut state: State,
        source: HeldId,
        plan: Plan,
        mode: Mode,
    ) -> Attempt<Progress> {
        let (stays, mut steps) = (mode == Mode::Peek || state.atom(source).is_pure, plan.0);
        let mut atom = source;
        if stays {
            atom = state.by(|goal| self.kernel.look(goal, source))?;
        } else {
            state.heap.remove(&source);
        }
        let rest = steps.split_off(steps.iter().position(Step::has_anti_frame).unwrap_or(steps.len()));
        let mut frame = Vec::new();
        for step in &steps {
            let (pieces, keep) = self.take_step(&mut state, atom, step, mode)?;
            atom = pieces[keep];
            frame.splice(..0, pieces.into_iter().filter(|piece| *piece != atom));
        }
        for piece in frame {
            if stays {
                state.by(|goal| self.kernel.discard(goal, piece))?
            } else {
                self.hold(&mut state, piece)
            }
        }
        Ok(Progress { state, atom, rest })
    }

    /// Takes the other steps, with the anti-frame from the rest of the state.
    pub(super) fn finish_plan(&mut self, Progress { state, atom, rest }: Progress, mode: Mode) -> Extraction {
        rest.iter().try_fold(vec![(state, atom)], |paths, step| {
            for_paths(paths, |mut state, atom| match step {
                Step::Seal(whole) => self.seal(state, atom, whole, mode),
                Step::Join { by, pieces, own, whole } => {
                    let found = self.other_pieces(state, (atom, *own), (by, pieces), mode)?;
                    for_paths(found, |state, ids| match ids.iter().all(|id| state.goal.held(*id).is_ok()) {
                        true => self.join_pieces(state, by, &ids, whole, mode),
                        // A lemma has taken the lender of a view, and given it back.
                        false => self.extract(state, whole, mode),
                    })
                }
                _ => {
                    let (pieces, keep) = self.take_step(&mut state, atom, step, mode)?;
                    Ok(vec![(state, pieces[keep])])
                }
            })
        })
    }

    /// A step with no anti-frame. Gives what becomes of the atom, and which of those to go on with.
    fn take_step(
        &mut self,
        state: &mut State,
        id: HeldId,
        step: &Step,
        mode: Mode,
    ) -> Attempt<(Vec<HeldId>, usize)> {
        let kernel = self.kernel.clone();
        let atom = match step {
            Step::Cut(law, keep) => return Ok((state.by(|goal| kernel.cut(goal, id, law))?, *keep)),
            Step::Split(law, pieces, keep) => {
                return Ok((self.by_plain_law(state, law, &[id], pieces, mode)?, *keep));
            }
            Step::Join { by: Joiner::Law(law), whole, .. } => {
                state.by(|goal| kernel.join(goal, whole, law, &[id], mode.access()))?
            }
            Step::Join { by: Joiner::Theorem(law), whole, .. } => {
                self.by_plain_law(state, law, &[id], std::slice::from_ref(whole), mode)?[0]
            }
            Step::Forget => state.by(|goal| kernel.forget(goal, id))?,
            Step::Convert(target) => self.convert(state, &[id], std::slice::from_ref(target), mode)?[0],
            Step::Map(position, to) => self.map_argument(state, id, *position, to, mode)?,
            Step::Premise => self.by_premise(state, id, mode)?,
            Step::Seal(whole) | Step::Join { whole, .. } => {
                return Cause::Missing(whole.clone()).at(state.clone());
            }
        };
        Ok((vec![atom], 0))
    }

    /// All the pieces, of which `atom` is the one at `own`.
    fn other_pieces(
        &mut self,
        state: State,
        (atom, own): (HeldId, usize),
        (by, pieces): (&Joiner, &[Ty]),
        mode: Mode,
    ) -> Attempt<Paths<Vec<HeldId>>> {
        let mut others = pieces.to_vec();
        others.remove(own);
        let found = match (by, &others[..]) {
            // One share has shown the value, so the memory alone will do for the other.
            (Joiner::Law(Law::Shares(..)), [other @ Ty { leaf: Leaf::Cell(_, Content::Value), .. }]) => self
                .speculate(|this| this.extract_all(state.clone(), &others, mode))
                .or_else(|_| self.extract_all(state, &[other.holding(Content::Any)], mode))?,
            _ => self.extract_all(state, &others, mode)?,
        };
        Ok(map_paths(found, |mut ids| {
            ids.insert(own, atom);
            ids
        }))
    }

    fn join_pieces(
        &mut self,
        mut state: State,
        by: &Joiner,
        ids: &[HeldId],
        whole: &Ty,
        mode: Mode,
    ) -> Extraction {
        let (kernel, wanted) = (self.kernel.clone(), std::slice::from_ref(whole));
        let is_users = |ty: RType| ty.has(&|ty| matches!(ty, RType::Named { .. } | RType::Param(_)));
        let id = match by {
            Joiner::Law(Law::Shares(..)) if self.refinement_of(whole).is_some_and(is_users) => {
                self.join_shares(&mut state, ids, whole)?
            }
            Joiner::Law(law) => state.by(|goal| kernel.join(goal, whole, law, ids, mode.access()))?,
            Joiner::Theorem(law) => self.by_plain_law(&mut state, law, ids, wanted, mode)?[0],
            Joiner::Guarded { end, at_null, apart } => {
                return self.join_segments(state, (end, [at_null, apart]), ids, whole, mode);
            }
        };
        Ok(vec![(state, id)])
    }

    /// Two shares of a user's type join by its precision, which is proved by induction on the first.
    fn join_shares(&mut self, state: &mut State, ids: &[HeldId], whole: &Ty) -> Attempt<HeldId> {
        let (mut ids, wanted) = (ids.to_vec(), std::slice::from_ref(whole));
        ids.sort_by_key(|id| state.atom(*id).height);
        if whole.has_container() {
            return Ok(self.convert(state, &ids, wanted, Mode::Take)?[0]);
        }
        match self.refinement_of(whole).and_then(|ty| self.precision_law(&ty)) {
            Some(law) => Ok(self.by_plain_law(state, &law, &ids, wanted, Mode::Take)?[0]),
            None => Cause::Missing(whole.clone()).at(state.clone()),
        }
    }

    /// Segments that may not run through their own end join if that is `NULL`, or has a place that is held apart.
    fn join_segments(
        &mut self,
        state: State,
        (end, [at_null, apart]): (&Ty, [&Theorem; 2]),
        ids: &[HeldId],
        whole: &Ty,
        mode: Mode,
    ) -> Extraction {
        let is_null = end.root().map_or(Term::bool(false), |(root, _)| root.equals(&Term::null()));
        // What is only read, or only a share, might still overlap what is left.
        let may_be_apart = mode == Mode::Take && whole.fraction().is_none() && state.is_real();
        for_paths(self.branch(state, &is_null)?, |state, is_at_null| {
            let seen = (!is_at_null && may_be_apart)
                .then(|| self.speculate(|this| this.extract(state.clone(), end, Mode::Peek)).ok());
            let (law, paths) = match seen.flatten() {
                Some(seen) => (apart, map_paths(seen, |view| [ids, &[view]].concat())),
                None => (at_null, vec![(self.oblige(state, &is_null)?, ids.to_vec())]),
            };
            for_paths(paths, |mut state, ids| {
                let joined = self.by_plain_law(&mut state, law, &ids, std::slice::from_ref(whole), mode)?;
                Ok(vec![(state, joined[0])])
            })
        })
    }
}
