//! `memcpy` and `memmove`. What the copied elements own moves with them; it is never duplicated.

use sepal_specs::survey::covers_subject;

use super::*;

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// Keeps as much as it can of what the source holds. A single element needs no refinement type: the goal holds that
    /// beside the place, for the value wherever it goes.
    pub fn copy(&mut self, goal: Goal, call: &Call<'_, 'u>) -> Values<'u, S> {
        let (goal, runs @ [target, source]) = &self.runs(goal, call)?;
        let mut contents = Vec::new();
        if source.element == target.element && !source.is_single() {
            contents = self.strategy.contents(goal, &call.values[1], &source.element);
            contents.retain(|it| matches!(it, Content::Refined(ty) if covers_subject(ty, self.records())));
        }
        contents.push(Content::Value);
        let copied = contents.iter().find_map(|it| self.transfer(goal.clone(), call, runs, it).ok());
        copied.map_or_else(|| self.transfer(goal.clone(), call, runs, &Content::Any), Ok)
    }

    /// ```text
    /// {dst[0..n] |-> _, src[0..n] |-> s :: T}  {dst[0..n] |-> s :: T, src[0..n] |-> ?v}
    /// ```
    /// The source stays as it is if `T` is pure. A target that is taken first can't overlap the source.
    fn transfer(&mut self, goal: Goal, call: &Call<'_, 'u>, of: &[Run; 2], kept: &Content) -> Values<'u, S> {
        let ([target, source], may_overlap) = (of, call.name == "memmove");
        let moves = matches!(kept, Content::Refined(ty) if !self.is_pure_type(ty));
        // Keeping nothing is the last try.
        let need = if *kept == Content::Any { Need::Required } else { Need::Optional };
        let duty = || call.needs(if may_overlap { LibraryNeed::Move } else { LibraryNeed::Copy });
        let clear = |this: &mut Self, goal, is_now: bool| match is_now {
            true => this.obtain_run(goal, (target, &Content::Any), (Owned, need), duty()).map(goals_of),
            false => Ok(vec![goal]),
        };
        let (cleared, access) = (clear(self, goal, !may_overlap)?, if moves { Owned } else { Lent });
        let read = for_all(cleared, |goal| self.obtain_run(goal, (source, kept), (access, need), duty()))?;
        let copied = for_all(read, |(mut goal, values)| {
            if moves {
                goal = self.fill_run(goal, (source, &Content::Value), Some(self.unknown_values(source)))?;
            }
            let values = if *kept == Content::Any { None } else { self.reinterpret(source, target, values) };
            let cleared = clear(self, goal, may_overlap)?;
            map_all(cleared, |goal| self.fill_run(goal, (target, kept), values.clone()))
        })?;
        Ok(paths_of(copied, &call.values[0]))
    }

    /// The source's values as the target's. Absent if its bytes may be no values of that type.
    fn reinterpret(&self, source: &Run, target: &Run, values: Term) -> Option<Term> {
        let is_number = |ty: &CType| matches!(ty, CType::Int(_) | CType::Float(_));
        match (&source.element, &target.element) {
            (from, to) if from == to => Some(values),
            (_, CType::Int(IntType::Bool)) | (CType::Int(IntType::Bool), _) => None,
            (from, to @ CType::Int(int)) if from.is_character() && to.is_character() => {
                Some(self.sequence(&target.count, |index| values.at(index).wrapped(*int)))
            }
            (from, to) if !is_number(from) || !is_number(to) => None,
            (from, to) => (from.is_character() || to.is_character()).then(|| self.unknown_values(target)),
        }
    }
}
