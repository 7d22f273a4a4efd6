//! Users' types: an atom is one of the cases of its type's definition.

use crate::prelude::*;

impl<'u> Kernel<'u> {
    /// The user's type that a leaf is, and the values of its definition's names.
    pub(crate) fn instance_in(&self, ty: &Ty) -> Ruled<(TypeId, Subst)> {
        let Leaf::Refines(RType::Named { id, types, arguments }, at) = &ty.leaf else { return Err(Mismatch) };
        Ok((*id, self.instance(*id, types, arguments, at)))
    }

    /// The cases of a user's type, and the values of their names.
    fn definition(&self, ty: &Ty) -> Ruled<(&'u [specs::TypeCase], Subst)> {
        let (id, names) = self.instance_in(ty)?;
        let definition = &self.specs().types[id];
        ensure(definition.has_cases() && !ty.has_container(), Mismatch)?;
        Ok((&definition.cases, names))
    }

    /// **fold.** Replaces atoms that make up one case by an atom of the type.
    pub fn fold(&self, goal: &mut Goal, ty: &Ty, case: usize, with: &Witness, how: Access) -> Ruled<HeldId> {
        self.rule(goal, |goal| {
            self.admit_target(goal, ty)?;
            let (cases, names) = self.definition(ty)?;
            let (case, mut found) = (cases.get(case).ok_or(Mismatch)?, Found::new(names, with));
            self.check(goal, &mut found, &case.assertion, Manner::scaled(ty.fraction()))?;
            let source = goal.take(&found.given, how)?.at(Height::Unknown);
            Ok(self.put(goal, &source, ty.clone(), found.names.term(&case.result)))
        })
    }

    /// **unfold.** One goal for each case, in which its atoms stand in place of the type's. Their derivations are lower.
    pub fn unfold(&self, goal: &Goal, id: HeldId) -> Ruled<Paths<Vec<HeldId>>> {
        let (mut goal, mut paths) = (self.own(goal)?, Vec::new());
        let held = goal.held(id)?;
        let (cases, names) = self.definition(&held.atom.ty)?;
        let mut source = goal.take(&[id], held.access)?;
        source.height = if source.height == Height::Unknown { Height::Unknown } else { Height::Below };
        let how = Manner::scaled(held.atom.ty.fraction());
        for (goal, case) in goal.fork(cases.len()).into_iter().zip(cases) {
            let start = vec![(goal, Witness::of(names.clone()))];
            for (goal, Witness { names, atoms }) in self.produce(start, &case.assertion, &source, how)? {
                paths.extend(goal.narrowed(held.atom.value.equals(&names.term(&case.result)), atoms));
            }
        }
        Ok(paths)
    }

    /// **preview.** Notes what an atom could be opened to, and leaves it closed. `open` gets it whole and alone, and
    /// gives the cases. `way` leads to an atom inside the preview that is there already, by case and position.
    pub fn preview<E: From<Refusal>>(
        &self,
        goal: &mut Goal,
        id: HeldId,
        way: &[(usize, usize)],
        open: impl FnOnce(Goal, HeldId) -> Result<Vec<Goal>, E>,
    ) -> Result<(), E> {
        self.rule(goal, |goal| {
            let (mut nest, mut guard) = (vec![goal.held(id)?], Term::bool(true));
            for (case, position) in way {
                let case = nest[nest.len() - 1].cases().get(*case).ok_or(NotHeld)?.clone();
                nest.push(case.parts.get(*position).cloned().ok_or(NotHeld)?);
                guard = guard.and(&case.selector);
            }
            let held = nest.pop().ok_or(NotHeld)?;
            ensure(matches!(held.atom.ty.leaf, Leaf::Refines(..)), Mismatch)?;
            let (mut inner, time) = (self.subgoal(goal, guard.clone()), self.tick());
            let (root, start) = (inner.detach(), inner.facts.clone());
            let source = Source::outside(Owned).at(held.height);
            let whole = self.put(&mut inner, &source, held.atom.ty.unshared(), held.atom.value.clone());
            let outcomes = open(inner, whole)?;
            root.is_covered_by(&outcomes)?;
            // The last case is the one that remains, so exactly one selector is true.
            let (mut cases, mut remains, mut facts) = (Vec::new(), Term::bool(true), Vec::new());
            for outcome in &outcomes {
                let is_last = cases.len() + 1 == outcomes.len();
                let is_this = if is_last { Term::bool(true) } else { self.symbol("case", Sort::Bool) };
                let selector = remains.and(&is_this);
                remains = remains.and(&is_this.negated());
                facts.push(selector.implies(&Term::all(outcome.facts.since(&start))));
                let parts = outcome.heap.values().filter(|part| part.access.is_owned()).cloned().collect();
                let new = outcome.seen.iter().filter(|sighting| !goal.seen.contains(sighting));
                let seen = new.map(|(claim, at)| (claim.clone(), *at > time)).collect();
                cases.push(Case { selector, parts, seen });
            }
            goal.assume(guard.implies(&Term::all(facts).and(&remains.negated())));
            let mut held = held.with_cases(Some(cases.into()));
            for (outer, (case, position)) in nest.into_iter().zip(way).rev() {
                let mut cases = outer.cases().to_vec();
                cases[*case].parts[*position] = held;
                held = outer.with_cases(Some(cases.into()));
            }
            goal.heap.insert(id, held);
            Ok(())
        })
    }

    /// **open.** One goal for each `possible` case of an atom's preview. The others must be impossible.
    pub fn open(&self, goal: &Goal, id: HeldId, possible: &[usize]) -> Ruled<Paths<Vec<HeldId>>> {
        let (mut goal, held, mut cases) = (self.own(goal)?, goal.held(id)?, Vec::new());
        for (index, case) in held.cases.as_deref().ok_or(Mismatch)?.iter().enumerate() {
            match possible.contains(&index) {
                true => cases.push((case.selector.clone(), case)),
                false => self.demand(&goal, &case.selector.negated())?,
            }
        }
        let source = goal.take(&[id], held.access)?;
        let open = |(mut goal, case): (Goal, &Case)| {
            case.seen.iter().for_each(|(claim, lasts)| self.note_seen(&mut goal, claim.clone(), *lasts));
            let put = |part: &Rc<Held>| {
                let ty = part.atom.ty.clone().scaled(held.atom.ty.fraction());
                let atom = Atom { ty, value: part.atom.value.clone() };
                self.put_with(&mut goal, &source.at(part.height), atom, part.cases.clone())
            };
            let parts = case.parts.iter().map(put).collect();
            (goal, parts)
        };
        Ok(goal.split(cases).into_iter().map(open).collect())
    }
}
