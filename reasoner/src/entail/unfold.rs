//! Unfolding users' types.
//!
//! The cases of a type are worked out when its atom is first held. That yields its pure facts without
//! opening it, shows what it could own, and leaves unfolding nothing to do but pick a case.

use std::rc::Rc;

use sepal_specs::{self as specs, Property, RType, Sort, Subst, Term, TypeId, TypeKind, work};

use super::produce::Grant;
use super::resource::walk;
use crate::Rule;
use crate::algebra::{Atom, Leaf, Ty};
use crate::context::Reasoner;
use crate::state::{Access, Case, Held, HeldId, State};

/// Types inside types whose cases are worked out at once. The rest wait until they are held themselves.
const DEEPEST_PREVIEW: usize = 5;

impl Reasoner<'_> {
    /// The names of a type's definition, for one use of it.
    pub(crate) fn instance(&self, id: TypeId, types: &[RType], arguments: &[Term], subject: &Term) -> Subst {
        let definition = &self.specs().types[id];
        let mut names = Subst::single(&definition.subject, subject);
        names.bind_all(&definition.parameters, arguments);
        for (param, ty) in definition.params.iter().zip(types) {
            names.bind_type(*param, ty.clone(), self.specs().abstraction(ty, self.records()));
        }
        names
    }

    /// Absent unless the atom is of a user's type that isn't among `enclosing`.
    pub(crate) fn cases_of(
        &mut self,
        state: &mut State,
        atom: &Atom,
        enclosing: &[RType],
    ) -> Option<Rc<[Case]>> {
        let Leaf::Refines(RType::Named { id, types, arguments }, subject) = &atom.ty.leaf else {
            return None;
        };
        let definition = &self.specs().types[*id];
        if !definition.has_cases() {
            if matches!(definition.kind, TypeKind::Callback(_)) && !atom.ty.has_container() {
                state.assume(atom.value.equals(subject).and(&subject.differs(&Term::null())));
            }
            return None;
        }
        let family = RType::Named { id: *id, types: types.clone(), arguments: Vec::new() };
        if atom.ty.has_container() || enclosing.contains(&family) || enclosing.len() >= DEEPEST_PREVIEW {
            return None;
        }
        let names = self.instance(*id, types, arguments, subject);
        let enclosing = [enclosing, &[family]].concat();
        let grant = Grant { access: Access::OWNED, scale: None, enclosing: &enclosing };
        let mut outcomes = Vec::new();
        for case in &self.specs().types[*id].cases {
            for (inner, names) in
                self.grant(State::of_facts(&state.facts), names.clone(), &case.assertion, grant)
            {
                let facts = Term::all(inner.facts.since(&state.facts))
                    .and(&atom.value.equals(&names.term(&case.result)));
                if !facts.is_false() {
                    outcomes.push((facts, inner.heap.values().cloned().collect::<Vec<_>>()));
                }
            }
        }
        // The last case is the one that remains, so exactly one selector is true.
        let (mut cases, mut remains, count) = (Vec::new(), Term::bool(true), outcomes.len());
        for (facts, parts) in outcomes {
            let is_this =
                if cases.len() + 1 == count { Term::bool(true) } else { self.symbol("case", Sort::Bool) };
            let selector = remains.and(&is_this);
            remains = remains.and(&is_this.negated());
            state.assume(selector.implies(&facts));
            cases.push(Case { selector, parts });
        }
        state.assume(remains.negated());
        Some(cases.into())
    }

    /// A part's cases, as they would be if it had been held by itself. Its parent's left out the types that
    /// enclosed it there.
    fn complete_cases(&mut self, state: &mut State, part: &Held, enclosing: &[RType]) -> Option<Rc<[Case]>> {
        let (Some(cases), Leaf::Refines(RType::Named { id, types, .. }, _)) =
            (&part.cases, &part.atom.ty.leaf)
        else {
            return self.cases_of(state, &part.atom, enclosing);
        };
        let enclosing =
            [enclosing, &[RType::Named { id: *id, types: types.clone(), arguments: Vec::new() }]].concat();
        let complete = |case: &Case| {
            let before = state.facts.with(case.selector.clone());
            let mut inner = State::of_facts(&before);
            let parts = case.parts.iter().map(|part| {
                Rc::new(Held { cases: self.complete_cases(&mut inner, part, &enclosing), ..(**part).clone() })
            });
            let parts = parts.collect();
            state.assume(case.selector.implies(&Term::all(inner.facts.since(&before))));
            Case { selector: case.selector.clone(), parts }
        };
        Some(cases.iter().map(complete).collect())
    }

    /// The selectors of an atom's cases that aren't evidently impossible.
    pub(super) fn possible_cases(&mut self, state: &State, held: &Held) -> Vec<usize> {
        let cases = held.cases.as_deref().unwrap_or_default();
        let mut possible: Vec<_> = (0..cases.len()).collect();
        for (index, case) in cases.iter().enumerate() {
            if possible.len() > 1 && self.holds(&state.facts, &case.selector.negated()) {
                possible.retain(|other| *other != index);
            }
        }
        possible
    }

    /// Replaces an atom by its parts, in each case that is possible.
    pub(crate) fn unfold(&mut self, mut state: State, id: HeldId) -> Vec<State> {
        let Some(held) = state.heap.get(&id).cloned() else { return vec![state] };
        let Some(cases) = &held.cases else { return vec![state] };
        self.note(Rule::Unfold, |unit| format!("`{}`", held.atom.ty.show(unit)));
        let has_share = |part: &Rc<Held>| part.atom.ty.fraction().is_some();
        if held.atom.ty.fraction().is_some() && cases.iter().flat_map(|case| &case.parts).any(has_share) {
            self.note(Rule::Template(Property::Assoc), |_| "a share of a share".into());
        }
        let possible = self.possible_cases(&state, &held);
        state.heap.remove(&id);
        if held.is_pure {
            self.insert(&mut state, Held { cases: None, ..(*held).clone() });
        }
        let open = |case: &Case| {
            let mut state = state.clone().assuming(case.selector.clone());
            for part in &case.parts {
                let ty = match held.access {
                    _ if part.is_pure => part.atom.ty.clone(),
                    Access::Owned(_) => part.atom.ty.clone().scaled(held.atom.ty.fraction()),
                    Access::Lent(_) => part.atom.ty.unshared(),
                };
                let atom = Atom { ty, value: part.atom.value.clone() };
                let cases = self.complete_cases(&mut state, part, &[]);
                let access = if part.is_pure { Access::OWNED } else { held.access };
                self.insert(&mut state, Held { atom, access, is_pure: part.is_pure, cases });
            }
            state
        };
        possible.into_iter().map(|index| &cases[index]).map(open).collect()
    }

    /// Whether the type has no place, share or `freeable`, so that its atoms may be copied and dropped.
    pub(crate) fn owns_nothing(&self, ty: &Ty) -> bool {
        matches!(&ty.leaf, Leaf::Refines(ty, _) if self.is_pure_type(ty))
    }

    pub(crate) fn is_pure_type(&self, ty: &RType) -> bool {
        self.is_pure_within(ty, &Subst::default(), &mut Vec::new())
    }

    fn is_pure_within(&self, ty: &RType, names: &Subst, enclosing: &mut Vec<RType>) -> bool {
        work::spend(work::STEPS_PER_VISIT);
        match names.rtype(ty) {
            RType::Val(_) => true,
            RType::Param(param) => {
                self.specs().params.get(param).is_some_and(|param| param.is_pure)
                    || self.induction.is_pure(param)
            }
            RType::Record(fields) => {
                fields.iter().all(|(_, ty)| self.is_pure_within(ty, &Subst::default(), enclosing))
            }
            RType::Named { id, .. } if !self.specs().types[id].has_cases() => {
                self.specs().types[id].kind != TypeKind::Declared
            }
            RType::Named { id, types, .. } => {
                let key = RType::Named { id, types: types.clone(), arguments: Vec::new() };
                if enclosing.contains(&key) {
                    return true;
                }
                let definition = &self.specs().types[id];
                let mut inner = Subst::default();
                for (param, ty) in definition.params.iter().zip(types) {
                    let sort = self.specs().abstraction(&ty, self.records());
                    inner.bind_type(*param, ty, sort);
                }
                enclosing.push(key);
                let mut is_pure = true;
                for case in &definition.cases {
                    walk(&case.assertion, &mut |atom| {
                        is_pure = is_pure
                            && match atom {
                                specs::Atom::Pure(_) | specs::Atom::If { .. } => true,
                                specs::Atom::Refines { ty, .. } | specs::Atom::Each { ty, .. } => {
                                    self.is_pure_within(ty, &inner, enclosing)
                                }
                                specs::Atom::PointsTo { .. }
                                | specs::Atom::Freeable { .. }
                                | specs::Atom::Share { .. } => false,
                            };
                    });
                }
                enclosing.pop();
                is_pure
            }
        }
    }
}
