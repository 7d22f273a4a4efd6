//! Finding an atom of a user's type: by the solver's rules if they apply, else by folding.

use sepal_kernel::{Leaf, Ty, Witness, as_pure, for_paths, parts};
use sepal_prover::budget::{Activity, Doing};
use sepal_specs::{RType, Subst, Term, TypeCase};

use super::consume::Claim;
use super::extract::{Extraction, Quest};
use super::sources::{is_folded_source, serves, source_of};
use crate::solver::Plan;
use crate::{Cause, Failure, Mode, Reasoner, Rule, ShowTy, State, TyExt};

impl<'a> Reasoner<'a> {
    /// The cases of the target's type, and the values of their names.
    pub(super) fn definition(&self, target: &Ty) -> (&'a [TypeCase], Subst) {
        match &target.leaf {
            Leaf::Refines(RType::Named { id, types, arguments }, subject) => {
                (&self.specs().types[*id].cases, self.instance(*id, types, arguments, subject))
            }
            _ => (&[], Subst::default()),
        }
    }

    /// IE: an empty structure is made of nothing, and leaves what is held for others.
    pub(super) fn of_nothing(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let ((state, target, mode), (cases, names)) = (quest.demand(), self.definition(quest.target));
        for (index, case) in cases.iter().enumerate() {
            if !case.assertion.iter().all(|conjunct| as_pure(&conjunct.atom).is_some())
                || !self.holds(state.facts(), &self.guard(case, &names))
            {
                continue;
            }
            if state.heap.values().any(|held| held.atom.ty.anchor() == target.anchor()) && !self.choose() {
                quest.refused = Some(index);
            } else if let Ok(paths) =
                self.speculate(|this| this.fold(state.clone(), target, index, &names, mode))
            {
                return Some(Ok(paths));
            }
        }
        None
    }

    /// Among many atoms, folds what lies open at the subject before comparing the subject with all of theirs.
    pub(super) fn fold_in_crowd(&mut self, quest: &mut Quest) -> Option<Extraction> {
        const CROWD: usize = 12;
        let (state, target, mode) = quest.demand();
        let is_at_subject = |ty: &Ty| ty.root().map(|(root, _)| root) == subject_of(target);
        let types = || state.heap.values().map(|held| &held.atom.ty);
        let is_worthwhile = self.search.speculation == 0
            && types().filter(|ty| same_definition(ty, target)).count() >= CROWD
            && types().any(is_at_subject);
        is_worthwhile.then_some(())?;
        let quest = Quest { state, target, mode, open: None, refused: None };
        self.speculate(|this| this.fold_some_case(&quest)).ok().map(Ok)
    }

    /// Uses a held structure of unknown shape that has another recursive type, but the same nodes.
    pub(super) fn by_bridge(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let subject = subject_of(target).filter(|_| self.is_recursive(target))?;
        for (id, held) in state.held() {
            let source = source_of(&held, mode);
            let is_other =
                |other: &&Term| other.sort() == subject.sort() && !same_definition(&source, target);
            let Some(other) =
                subject_of(&source).filter(|other| is_other(other) && self.is_recursive(&source))
            else {
                continue;
            };
            if !serves(&held, mode)
                || source.fraction() != target.fraction()
                || !self.holds(state.facts(), &other.equals(subject))
            {
                continue;
            }
            for (rule, step) in self.bridges(&source, target) {
                let result = self.speculate(|this| {
                    this.note(rule, |unit| {
                        format!("`{}` as `{}`, by induction", source.show(unit), target.show(unit))
                    });
                    let progress = this.begin_plan(state.clone(), id, Plan::from(step), mode)?;
                    this.use_source(state, id, progress, mode)
                });
                if result.is_ok() {
                    return Some(result);
                }
            }
        }
        None
    }

    /// Folds some case, unless the structure is held with other type arguments and with an unknown shape. What TF could
    /// not do for that, unfolding won't.
    pub(super) fn by_folding(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let is_twin = |ty: &Ty| {
            same_definition(ty, target)
                && subject_of(ty) == subject_of(target)
                && has_arguments_of(ty, target)
                && ty.leaf != target.leaf
        };
        let twin = state.heap.values().find(|held| serves(held, mode) && is_twin(&held.atom.ty));
        let is_open =
            twin.is_some_and(|held| self.is_recursive(target) && self.possible_cases(state, held).len() > 1);
        (!is_open).then(|| self.fold_some_case(quest))
    }

    pub(super) fn at_own_subject(&mut self, quest: &mut Quest) -> Option<Extraction> {
        self.of_same_type(quest, true)
    }

    pub(super) fn at_other_subject(&mut self, quest: &mut Quest) -> Option<Extraction> {
        self.of_same_type(quest, false)
    }

    /// Looks for an atom of the same definition at the same subject, held or inside a folded type.
    fn of_same_type(&mut self, quest: &mut Quest, is_evident: bool) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let is_related =
            |ty: &Ty| same_definition(ty, target) && (subject_of(ty) == subject_of(target)) == is_evident;
        let mut sources =
            state.held().into_iter().filter(|(_, held)| serves(held, mode) && is_related(&held.atom.ty));
        let held = sources.find_map(|source| {
            self.speculate(|this| this.ask(quest, vec![source], target).and_then(Result::ok).ok_or(())).ok()
        });
        let inside = || {
            let mut folded = parts(&state.heap).into_iter();
            folded.find_map(|part| {
                let is_usable = is_folded_source(&part, mode) && is_related(&part.held.atom.ty);
                (is_usable && self.could_supply(state, &part, target)).then_some(())?;
                self.speculate(|this| this.unfold_and_retry(state.clone(), part.owner, target, mode)).ok()
            })
        };
        held.or_else(inside).map(Ok)
    }

    fn fold_some_case(&mut self, quest: &Quest) -> Extraction {
        let ((state, target, mode), (cases, names)) = (quest.demand(), self.definition(quest.target));
        let guards = cases.iter().map(|case| self.guard(case, &names)).enumerate();
        let (mut possible, mut open): (Vec<_>, _) =
            (guards.filter(|(index, _)| Some(*index) != quest.refused).collect(), quest.open.clone());
        if possible.len() > 1 {
            possible.retain(|(_, guard)| !self.holds(state.facts(), &guard.negated()));
        }
        if let ([(only, _)], None) = (&possible[..], &open) {
            return self
                .tentatively(|this| this.fold(state.clone(), target, *only, &names, mode))
                .or_else(|failure| self.after_failed_fold(state.clone(), target, mode, Some(failure)));
        }
        let mut first_failure = None;
        for (position, (case, guard)) in possible.iter().enumerate() {
            if !self.holds(state.facts(), guard) {
                open = open.or(Some(guard.clone()));
                continue;
            }
            if position + 1 < possible.len() && !self.choose() {
                continue;
            }
            match self.speculate(|this| this.fold(state.clone(), target, *case, &names, mode)) {
                Ok(paths) => return Ok(paths),
                Err(failure) if matches!(failure.cause, Cause::Limit) => return Err(failure),
                Err(failure) => first_failure = first_failure.or(Some(failure)),
            }
        }
        match open {
            Some(condition) if self.is_open(state, &condition) => {
                self.split(state.clone(), &condition, target, mode)
            }
            _ => self.after_failed_fold(state.clone(), target, mode, first_failure),
        }
    }

    /// If not even the first part of a fold was there, it is the type itself that is missing.
    fn after_failed_fold(
        &mut self,
        state: State,
        target: &Ty,
        mode: Mode,
        failure: Option<Box<Failure>>,
    ) -> Extraction {
        let subject = subject_of(target);
        let is_at_subject = |ty: &Ty| ty.anchor() == subject;
        let had_parts = state.heap.values().any(|held| serves(held, mode) && is_at_subject(&held.atom.ty));
        let failure = failure.filter(|failure| had_parts || !matches!(failure.cause, Cause::Missing(_)));
        self.last_resort(state, target, mode).map_err(|missing| failure.unwrap_or(missing))
    }

    /// Takes the parts of one case, and folds them. A binder that has a value in `names` keeps it.
    pub(super) fn fold(
        &mut self,
        state: State,
        target: &Ty,
        case: usize,
        names: &Subst,
        mode: Mode,
    ) -> Extraction {
        if let Some(paths) = self.reattach(&state, target) {
            return for_paths(paths, |state, ()| self.fold(state, target, case, names, mode));
        }
        self.note(Rule::Fold, |unit| format!("`{}`", target.show(unit)));
        let Leaf::Refines(RType::Named { id, .. }, _) = &target.leaf else {
            return Cause::Missing(target.clone()).at(state);
        };
        let (_doing, assertion) =
            (Doing(Activity::Folding(*id)), &self.specs().types[*id].cases[case].assertion);
        let claim = Claim { scale: target.fraction(), is_repeat: true, ..Claim::new(mode) };
        for_paths(self.consume(state, Witness::of(names.clone()), assertion, claim)?, |mut state, witness| {
            let folded = state.by(|goal| self.kernel.fold(goal, target, case, &witness, mode.access()))?;
            Ok(vec![(state, folded)])
        })
    }
}

/// The subject of a refinement type, or the pointer of a `freeable`.
pub(super) fn subject_of(ty: &Ty) -> Option<&Term> {
    match &ty.leaf {
        Leaf::Refines(_, subject) | Leaf::Freeable(subject) if !ty.has_container() => Some(subject),
        _ => None,
    }
}

fn has_arguments_of(source: &Ty, target: &Ty) -> bool {
    match (&source.leaf, &target.leaf) {
        (
            Leaf::Refines(RType::Named { arguments, .. }, _),
            Leaf::Refines(RType::Named { arguments: others, .. }, _),
        ) => arguments == others,
        _ => false,
    }
}

pub(crate) fn same_definition(source: &Ty, target: &Ty) -> bool {
    match (&source.leaf, &target.leaf) {
        _ if source.has_container() => false,
        (Leaf::Refines(RType::Named { id, .. }, _), Leaf::Refines(RType::Named { id: other, .. }, _)) => {
            id == other
        }
        (Leaf::Refines(RType::Param(_), _), Leaf::Refines(RType::Param(_), _)) => true,
        _ => false,
    }
}
