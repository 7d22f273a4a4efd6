//! Finding an atom of a user's type: by the solver's rules if they apply, else by folding.

use sepal_specs::{self as specs, Conjunct, RType, Subst, Term, TypeCase};

use super::consume::Claim;
use super::extract::Extraction;
use super::produce::as_pure;
use super::sources::{Found, serves, source_of};
use super::{for_paths, map_paths};
use crate::Rule;
use crate::algebra::{Leaf, Ty};
use crate::context::{Cause, Failure, Reasoner};
use crate::derive::Bridge;
use crate::solver::{Mode, Solution};
use crate::state::{Paths, State, parts};
use sepal_prover::budget::{Activity, Doing};

/// A case, with those of its pure conjuncts that can be tested before anything is taken.
struct Guarded<'a> {
    case: &'a TypeCase,
    guard: Term,
}

impl<'a> Reasoner<'a> {
    pub(super) fn extract_refinement(&mut self, state: State, target: &Ty, mode: Mode) -> Extraction {
        let Leaf::Refines(wanted, subject) = &target.leaf else {
            return Cause::Missing(target.clone()).at(state);
        };
        let (names, cases) = match wanted {
            RType::Named { id, types, arguments } => {
                let names = self.instance(*id, types, arguments, subject);
                let cases = self.specs().types[*id]
                    .cases
                    .iter()
                    .map(|case| Guarded { case, guard: guard(case, &names) })
                    .collect();
                (names, cases)
            }
            _ => (Subst::default(), Vec::new()),
        };
        let is_at_subject = |ty: &Ty| ty.anchor() == Some(subject);
        let mut refused = None;
        for (index, Guarded { case, guard }) in cases.iter().enumerate() {
            // IE: an empty structure is made of nothing, and leaves what is held for others.
            if case.assertion.iter().all(|conjunct| as_pure(&conjunct.atom).is_some())
                && self.holds(&state.facts, guard)
            {
                if state.heap.values().any(|held| is_at_subject(&held.atom.ty)) && !self.choose() {
                    refused = Some(index);
                } else if let Ok(paths) =
                    self.speculate(|this| this.fold(state.clone(), target, case, &names, mode))
                {
                    return Ok(paths);
                }
            }
        }
        let mut open = None;
        for is_evident in [true, false] {
            if !is_evident && let Some(paths) = self.fold_in_crowd(&state, target, (&cases, &names), mode) {
                return Ok(paths);
            }
            match self.of_same_type(&state, target, mode, is_evident) {
                Found::Done(result) => return result,
                Found::Open(condition) => open = open.or(Some(condition)),
                Found::Nothing => {}
            }
        }
        if let Some(result) = self
            .in_iteration(&state, target, mode)
            .or_else(|| self.by_lemma(&state, target, mode))
            .or_else(|| self.by_bridge(&state, target, mode))
            .or_else(|| self.by_refinement(&state, target))
            .or_else(|| self.by_terminator(&state, target, mode))
        {
            return result;
        }
        if self.holds_open_twin(&state, target, mode) {
            return self.last_resort(state, target, mode);
        }
        let cases: Vec<_> = cases
            .into_iter()
            .enumerate()
            .filter(|(index, _)| Some(*index) != refused)
            .map(|(_, case)| case)
            .collect();
        self.fold_some_case(state, target, (&cases, &names), open, mode)
    }

    /// Among many atoms, folds what lies open at the subject before comparing the subject with all of theirs.
    fn fold_in_crowd(
        &mut self,
        state: &State,
        target: &Ty,
        cases: (&[Guarded], &Subst),
        mode: Mode,
    ) -> Option<Paths<Term>> {
        const CROWD: usize = 12;
        let is_at_subject = |ty: &Ty| ty.root().map(|(root, _)| root) == subject_of(target);
        let types = || state.heap.values().map(|held| &held.atom.ty);
        let is_worthwhile = self.search.speculation == 0
            && types().filter(|ty| same_definition(ty, target)).count() >= CROWD
            && types().any(is_at_subject);
        is_worthwhile.then_some(())?;
        self.speculate(|this| this.fold_some_case(state.clone(), target, cases, None, mode)).ok()
    }

    /// Uses a held structure of unknown shape that has another recursive type, but the same nodes.
    fn by_bridge(&mut self, state: &State, target: &Ty, mode: Mode) -> Option<Extraction> {
        let subject = subject_of(target).filter(|_| self.is_recursive(target))?;
        for (id, held) in state.held() {
            let source = source_of(&held, mode);
            let is_other =
                |other: &Term| other.sort() == subject.sort() && !same_definition(&source.ty, target);
            let Some(other) =
                subject_of(&source.ty).filter(|other| is_other(other) && self.is_recursive(&source.ty))
            else {
                continue;
            };
            if !serves(&held, mode)
                || source.ty.fraction() != target.fraction()
                || !self.holds(&state.facts, &other.equals(subject))
                || !self.may_derive(state, target)
            {
                continue;
            }
            for bridge in self.bridges(&source, target) {
                let result = self.speculate(|this| {
                    this.note_bridge(&source.ty, target, &bridge);
                    let mut solution = Solution::of(source.value.clone());
                    if let Bridge::Prefix(rest) = bridge {
                        let rest = this.demand(rest);
                        solution.value = solution.value.concat(&rest.hole.term());
                        solution.missing.push(rest);
                    }
                    this.commit(state.clone(), (id, &held), solution, target, mode)
                });
                if result.is_ok() {
                    return Some(result);
                }
            }
        }
        None
    }

    /// Whether the structure is held with other type arguments, and with an unknown shape. What TF could
    /// not do for it, unfolding won't.
    fn holds_open_twin(&mut self, state: &State, target: &Ty, mode: Mode) -> bool {
        let is_twin = |ty: &Ty| {
            same_definition(ty, target)
                && subject_of(ty) == subject_of(target)
                && has_arguments_of(ty, target)
                && ty.leaf != target.leaf
        };
        let twin = state.heap.values().find(|held| serves(held, mode) && is_twin(&held.atom.ty));
        twin.is_some_and(|held| self.is_recursive(target) && self.possible_cases(state, held).len() > 1)
    }

    /// Looks for an atom of the same definition at the same subject, held or inside a folded type.
    fn of_same_type(&mut self, state: &State, target: &Ty, mode: Mode, is_evident: bool) -> Found {
        let is_related =
            |ty: &Ty| same_definition(ty, target) && (subject_of(ty) == subject_of(target)) == is_evident;
        let mut found = Found::Nothing;
        for (id, held) in state.held() {
            if !serves(&held, mode) || !is_related(&held.atom.ty) {
                continue;
            }
            let attempt =
                self.speculate(|this| match this.ask(state, vec![(id, held.clone())], target, mode) {
                    Found::Done(Ok(paths)) => Ok(paths),
                    other => Err(other),
                });
            match attempt {
                Ok(paths) => return Found::Done(Ok(paths)),
                Err(open @ Found::Open(_)) => found = open,
                Err(_) => {}
            }
        }
        for part in parts(&state.heap) {
            let is_usable =
                part.is_inside && (mode == Mode::Peek || part.access.is_owned() || part.held.is_pure);
            if is_usable
                && is_related(&part.held.atom.ty)
                && self.could_supply(state, &part, target)
                && let Ok(paths) =
                    self.speculate(|this| this.unfold_and_retry(state.clone(), part.owner, target, mode))
            {
                return Found::Done(Ok(paths));
            }
        }
        found
    }

    fn fold_some_case(
        &mut self,
        state: State,
        target: &Ty,
        (cases, names): (&[Guarded], &Subst),
        mut open: Option<Term>,
        mode: Mode,
    ) -> Extraction {
        let mut possible: Vec<_> = cases.iter().collect();
        if cases.len() > 1 {
            possible.retain(|case| !self.holds(&state.facts, &case.guard.negated()));
        }
        if let ([only], None) = (&possible[..], &open) {
            return match self.tentatively(|this| this.fold(state.clone(), target, only.case, names, mode)) {
                Err(failure) => self.after_failed_fold(state, target, mode, Some(failure)),
                paths => paths,
            };
        }
        let mut first_failure = None;
        for (index, Guarded { case, guard }) in possible.iter().enumerate() {
            if !self.holds(&state.facts, guard) {
                open = open.or(Some(guard.clone()));
                continue;
            }
            if index + 1 < possible.len() && !self.choose() {
                continue;
            }
            match self.speculate(|this| this.fold(state.clone(), target, case, names, mode)) {
                Ok(paths) => return Ok(paths),
                Err(failure) if matches!(failure.cause, Cause::Limit) => return Err(failure),
                Err(failure) => first_failure = first_failure.or(Some(failure)),
            }
        }
        match open {
            Some(condition) if self.is_open(&state, &condition) => {
                self.split(state, &condition, target, mode)
            }
            _ => self.after_failed_fold(state, target, mode, first_failure),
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

    /// Takes the parts of one case, and computes the abstraction from theirs.
    pub(crate) fn fold(
        &mut self,
        state: State,
        target: &Ty,
        case: &TypeCase,
        names: &Subst,
        mode: Mode,
    ) -> Extraction {
        if self.search.is_joining && self.is_precise_by_hypothesis(target) {
            return Cause::Missing(target.clone()).at(state);
        }
        if let Some(paths) = self.reattach(&state, target) {
            return for_paths(paths, |state, ()| self.fold(state, target, case, names, mode));
        }
        self.note(Rule::Fold, |unit| format!("`{}`", target.show(unit)));
        let _doing = match &target.leaf {
            Leaf::Refines(RType::Named { id, .. }, _) => Some(Doing(Activity::Folding(*id))),
            _ => None,
        };
        let claim = Claim { scale: target.fraction(), ..Claim::new(mode) };
        Ok(map_paths(self.consume(state, names.clone(), &case.assertion, claim)?, |names| {
            names.term(&case.result)
        }))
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

pub(crate) fn guard(case: &TypeCase, names: &Subst) -> Term {
    let closed = |conjunct: &Conjunct| match &conjunct.atom {
        specs::Atom::Pure(fact) if fact.free_vars().iter().all(|var| names.get(var.id).is_some()) => {
            Some(names.term(fact))
        }
        _ => None,
    };
    Term::all(case.assertion.iter().filter_map(closed))
}
