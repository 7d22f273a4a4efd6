//! Proofs about an arbitrary element of a container.

use crate::prelude::*;

/// The cases at the end of a proof about some atoms, each with the atoms that it has made.
type Ends = Paths<Vec<HeldId>>;

/// One way in which a proof about some atoms may end.
pub(super) struct Outcome {
    pub goal: Goal,
    pub values: Vec<Term>,
    pub height: Height,
}

impl Kernel<'_> {
    /// A goal about a part of the memory, of which nothing is known but the facts and what is there.
    pub(crate) fn subgoal(&self, goal: &Goal, fact: Term) -> Goal {
        let mut inner =
            Goal { is_real: false, heap: Heap::new(), loans: Vec::new(), notes: None, ..goal.clone() };
        inner.earlier.push_back(goal.snapshot(goal.heap.clone(), self.tick()));
        inner.frame.joins = 0;
        inner.assuming(fact)
    }

    /// Checks that in each case the atoms have the wanted types, and that nothing else is owned.
    pub(super) fn outcomes(&self, ends: Ends, wanted: &[Ty], access: Access) -> Ruled<Vec<Outcome>> {
        for_paths(ends, |mut goal, ids| {
            let values = self.match_all(&mut goal, &ids, wanted)?;
            let height = goal.take(&ids, access)?.height;
            ensure(!access.is_owned() || goal.owned().next().is_none(), Leftover)?;
            Ok(vec![Outcome { goal, values, height }])
        })
    }

    /// **under.** Replaces containers by others with the same keys, if `prove` can do so for their elements at an
    /// arbitrary key. It gets those elements and the wanted ones' types.
    pub fn under<E: From<Refusal>>(
        &self,
        goal: &mut Goal,
        (ids, targets): (&[HeldId], &[Ty]),
        access: Access,
        prove: impl FnOnce(Goal, &[HeldId], &[Ty]) -> Result<Paths<Vec<HeldId>>, E>,
    ) -> Result<Vec<HeldId>, E> {
        self.rule(goal, |goal| {
            targets.iter().try_for_each(|ty| self.admit_target(goal, ty))?;
            let sources = ids.iter().map(|id| goal.held(*id)).collect::<Ruled<Vec<_>>>()?;
            let ops = &sources.first().ok_or(Mismatch)?.atom.ty.ops;
            let first = ops.iter().find(|op| op.is_container()).ok_or(Mismatch)?;
            let element = first.element(|sort| self.key(sort)).ok_or(Mismatch)?;
            let mark = self.symbol_mark();
            let mut inner = self.subgoal(goal, element.keys.contains(&element.key.term()));
            let (root, start, mut elements) = (inner.detach(), inner.facts.clone(), Vec::new());
            // The abstraction of uninitialised memory is only a placeholder, so it is never handed on.
            let mut olds = Vec::new();
            for Held { atom: Atom { ty, value }, height, .. } in sources.iter().map(Rc::as_ref) {
                let (source, old) = (Source::outside(access).at(*height), element.of(value));
                olds.extend((!ty.leaf.is_any()).then(|| (old.clone(), value)));
                elements.push(self.put(&mut inner, &source, self.element_type(goal, ty, &element)?, old));
            }
            let kept = |new: &Term| olds.iter().find(|(old, _)| old == new).map(|it| it.1.clone());
            let wanted = targets.iter().map(|ty| self.element_type(goal, ty, &element));
            let wanted = wanted.collect::<Ruled<Vec<_>>>()?;
            let paths = prove(inner, &elements, &wanted)?;
            root.is_covered_by(paths.iter().map(|(goal, _)| goal))?;
            let outcomes = self.outcomes(paths, &wanted, access)?;
            let value = |(at, ty): (usize, &Ty)| match outcomes.first().map(|it| &it.values[at]) {
                Some(first) if outcomes.iter().all(|it| it.values[at] == *first) => first.clone(),
                _ => self.symbol("_", ty.sort(self.unit())),
            };
            let values: Vec<_> = wanted.iter().enumerate().map(value).collect();
            let learned = Term::any(outcomes.iter().map(|outcome| {
                let equations = values.iter().zip(&outcome.values).map(|(value, found)| value.equals(found));
                Term::all(outcome.goal.facts.since(&start).into_iter().chain(equations))
            }));
            // What the proof has made up may differ from one element to the next.
            let mut per_element = Subst::default();
            for var in values.iter().chain([&learned]).flat_map(Term::free_vars) {
                if var.id >= mark && per_element.get(var.id).is_none() {
                    let all = self.symbol(var.name.clone(), first.sort(var.sort.clone()));
                    per_element.bind(&var, all.at(&element.key.term()));
                }
            }
            if values.iter().zip(targets).any(|(value, ty)| !ty.leaf.is_any() && kept(value).is_none()) {
                let facts = learned.conjuncts().into_iter().map(|fact| per_element.term(&fact));
                facts.for_each(|fact| goal.assume(element.for_all(fact)));
            }
            let height = outcomes.iter().map(|outcome| outcome.height).max().unwrap_or(Height::Unknown);
            let source = goal.take(ids, access)?.at(height);
            let put = |(ty, new): (&Ty, Term)| {
                let value = kept(&new).unwrap_or_else(|| element.collect(per_element.term(&new)));
                self.put(goal, &source, ty.clone(), value)
            };
            Ok(targets.iter().zip(values).map(put).collect())
        })
    }

    /// The element of a type's first container, which must have these keys.
    fn element_type(&self, goal: &Goal, ty: &Ty, element: &Element) -> Ruled<Ty> {
        let (depth, op) = ty.ops.iter().enumerate().find(|(_, op)| op.is_container()).ok_or(Mismatch)?;
        let (key, has_keys) = match (&op.scalar, &element.keys) {
            (Scalar::Interval(low, high), Domain::Range(_, length)) => {
                (low.plus(&element.key.term()), high.minus(low).equals(length))
            }
            (scalar, Domain::Set(keys)) => (element.key.term(), scalar.equals(&Scalar::Set(keys.clone()))),
            _ => return Err(Mismatch),
        };
        self.demand(goal, &has_keys)?;
        Ok(op.eliminate(&ty.suffix(depth + 1), &key).wrapped_in(&ty.ops[..depth]))
    }
}
