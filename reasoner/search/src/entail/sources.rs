//! Asking the solver about held atoms.

use std::rc::Rc;

use sepal_kernel::{Access, Held, HeldId, Law, Leaf, Part, Ty, parts};

use super::extract::{Extraction, Quest};
use super::steps::Progress;
use crate::solver::{Miss, Problem, Step};
use crate::{Mode, Reasoner, Rule, State, TyExt};

impl Reasoner<'_> {
    pub(super) fn at_own_root(&mut self, quest: &mut Quest) -> Option<Extraction> {
        self.nearby(quest, quest.target)
    }

    /// Looks among the atoms that have the target's root, then inside the folded ones that do.
    pub(super) fn nearby(&mut self, quest: &mut Quest, target: &Ty) -> Option<Extraction> {
        let (state, _, mode) = quest.demand();
        let is_related = |ty: &Ty| match (&ty.leaf, &target.leaf) {
            (Leaf::Freeable(held), Leaf::Freeable(wanted)) => held == wanted,
            (Leaf::Refines(..), Leaf::Refines(..)) => ty.has_container(),
            _ => target.root().is_some() && ty.root() == target.root(),
        };
        let mut sources = state.held();
        sources.retain(|(_, held)| serves(held, mode) && is_related(&held.atom.ty));
        self.ask(quest, sources, target).or_else(|| {
            let mut inside = parts(&state.heap).into_iter().filter(|part| is_folded_source(part, mode));
            let part =
                inside.find(|it| is_related(&it.held.atom.ty) && self.could_supply(state, it, target))?;
            Some(self.unfold_and_retry(state.clone(), part.owner, target, mode))
        })
    }

    /// Whether a part of a folded type would be of any use.
    pub(super) fn could_supply(&mut self, state: &State, part: &Part, target: &Ty) -> bool {
        if part.held.atom.ty.is_evidently_apart(target) || self.holds(state.facts(), &part.guard.negated()) {
            return false;
        }
        let (problem, target) =
            (Problem::new(&state.facts().with(part.guard.clone()), Mode::Peek), target.unshared());
        self.off_the_record(|this| match this.solve(&problem, &part.held.atom.ty.unshared(), &target) {
            Ok(plan) if plan.0.iter().any(Step::may_fail) => {
                let mut sandbox = state.clone();
                this.suppose(&mut sandbox.goal, part.guard.clone());
                let id = this.suppose_held(&mut sandbox.goal, &part.held, Access::Lent);
                !matches!(this.start(&sandbox, id, &target, Mode::Peek), Err(Miss::Unrelated))
            }
            answer => !matches!(answer, Err(Miss::Unrelated)),
        })
    }

    /// Asks the solver about each source in turn, and goes on from the first answer.
    pub(super) fn ask(
        &mut self,
        quest: &mut Quest,
        sources: Vec<(HeldId, Rc<Held>)>,
        target: &Ty,
    ) -> Option<Extraction> {
        let (state, _, mode) = quest.demand();
        for (passed, (id, held)) in sources.into_iter().enumerate() {
            if held.atom.ty.is_evidently_apart(target) {
                continue;
            }
            match self.start(state, id, target, mode) {
                Ok(progress) => {
                    (0..passed).for_each(|_| {
                        self.note(Rule::Fallback, |_| "FB2: an unrelated atom is all frame".into())
                    });
                    return Some(self.use_source(state, id, progress, mode));
                }
                Err(Miss::Sealed(part)) => {
                    let Some(state) = self.set_apart(state, id, &part.unshared()) else { continue };
                    return Some(self.extract(state, target, mode));
                }
                Err(Miss::Open(condition)) => _ = quest.open.get_or_insert(condition),
                Err(Miss::Unrelated) => {}
            }
        }
        None
    }

    /// Finishes a plan that began with this atom of the state `before`.
    pub(super) fn use_source(
        &mut self,
        before: &State,
        source: HeldId,
        mut progress: Progress,
        mode: Mode,
    ) -> Extraction {
        let held = before.heap[&source].clone();
        if mode == Mode::Take && !held.is_pure {
            progress.state.changes.push_back((held, self.span));
            before.borrowers(source).iter().for_each(|view| _ = progress.state.heap.remove(view));
            return self.finish_plan(progress, mode);
        } else if progress.rest.is_empty() || !matches!(held.atom.ty.leaf, Leaf::Refines(..)) {
            return self.finish_plan(progress, mode);
        }
        // A segment that is only read must not be used twice over on the way round a cycle.
        progress.state.heap.remove(&source);
        let mut paths = self.finish_plan(progress, mode)?;
        for (state, _) in paths.iter_mut().filter(|(state, _)| state.goal.held(source).is_ok()) {
            state.heap.insert(source, held.clone());
        }
        Ok(paths)
    }

    /// Plans the way from a held atom to the target, and takes the steps that need no other atom.
    fn start(&mut self, state: &State, id: HeldId, target: &Ty, mode: Mode) -> Result<Progress, Miss> {
        let held = state.atom(id);
        let (source, mut problem) = (source_of(&held, mode), Problem::new(state.facts(), mode));
        loop {
            let mut is_converting = false;
            let started = self.tentatively(|this| {
                let plan = this.solve(&problem, &source, target)?;
                // Choosing a member changes the union, so it can't be done to a view.
                if mode == Mode::Peek
                    && plan.0.iter().any(|step| matches!(step, Step::Cut(Law::Member(_), _)))
                {
                    let is_whole = held.access.is_owned() && held.atom.ty.fraction().is_none();
                    return Err(if is_whole { Miss::Sealed(target.clone()) } else { Miss::Unrelated });
                }
                is_converting = plan.0.iter().any(|step| matches!(step, Step::Convert(_)));
                this.begin_plan(state.clone(), id, plan, mode).map_err(|_| Miss::Unrelated)
            });
            if started.is_ok() || !is_converting {
                return started;
            }
            problem.may_convert = false;
        }
    }

    /// Cuts `part` out of a held atom and holds it by itself. Nothing changes hands.
    pub(super) fn set_apart(&mut self, state: &State, id: HeldId, part: &Ty) -> Option<State> {
        let held = state.heap.get(&id)?;
        let (part, mode) = (part.clone().scaled(held.atom.ty.fraction()), Mode::of(held.access));
        let Progress { mut state, atom, rest } = self.start(state, id, &part, mode).ok()?;
        rest.is_empty().then_some(())?;
        let atom = self.restate(&mut state.goal, atom, &part).ok()?;
        self.hold(&mut state, atom);
        Some(state)
    }

    /// The atom that a place can be given a new value in without being cut out, if one has all of it.
    pub(crate) fn home_of(&mut self, state: &State, place: &Ty) -> Option<HeldId> {
        let (problem, new) =
            (Problem::new(state.facts(), Mode::Peek), self.symbol("new", place.sort(self.unit)));
        let is_home = |(_, held): &(HeldId, Rc<Held>)| {
            let source = &held.atom.ty;
            let is_writable = held.access.is_owned() && source.fraction().is_none();
            is_writable
                && source.root() == place.root()
                && !source.is_evidently_apart(place)
                && self.with_part(&held.atom, place, &new).is_some()
                && self
                    .tentatively(|this| {
                        this.solve(&problem, source, place).ok().filter(|it| !it.has_anti_frame()).ok_or(())
                    })
                    .is_ok()
        };
        state.held().into_iter().find(is_home).map(|(id, _)| id)
    }
}

/// Whether the atom may be used in this mode at all.
pub(super) fn serves(held: &Held, mode: Mode) -> bool {
    mode == Mode::Peek || held.access.is_owned()
}

/// Whether it is inside a folded type, and may be used in this mode once that is unfolded.
pub(super) fn is_folded_source(part: &Part, mode: Mode) -> bool {
    part.is_inside && (mode == Mode::Peek || part.access.is_owned() || part.held.is_pure)
}

/// Any share will do for reading.
pub(super) fn source_of(held: &Held, mode: Mode) -> Ty {
    if mode == Mode::Peek { held.atom.ty.unshared() } else { held.atom.ty.clone() }
}
