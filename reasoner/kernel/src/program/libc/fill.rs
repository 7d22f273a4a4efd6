//! `memset` and `memcmp`, which see the bytes of values.

use sepal_memmodel::survey::is_all_integers;
use sepal_specs::c_values::{filled_with, orders_bytes};

use super::*;

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    pub fn memset(&mut self, goal: Goal, call: &Call<'_, 'u>) -> Values<'u, S> {
        let ((goal, [run]), byte) = (self.runs(goal, call)?, call.values[1].wrapped(IntType::UChar));
        let is_zero = self.holds(&goal.facts, &byte.is_zero());
        let value = if is_zero { Some(self.zero_of(&run.element)) } else { filled_with(&run.element, &byte) };
        let (values, duty) = (value.map(|value| value.repeated(&run.count)), call.needs(LibraryNeed::Set));
        map_all(self.obtain_run(goal, (&run, &Content::Any), (Owned, Need::Required), duty)?, |(goal, _)| {
            Ok((self.fill_run(goal, (&run, &Content::Value), values.clone())?, call.values[0].clone()))
        })
    }

    pub fn memcmp(&mut self, goal: Goal, call: &Call<'_, 'u>) -> Values<'u, S> {
        let (records, (goal, [left, right])) = (self.records(), self.runs(goal, call)?);
        if let Some(run) = [&left, &right].into_iter().find(|run| !is_all_integers(&run.element, records)) {
            let error = unsupported(call.span, &format!("`memcmp` on `{}`", records.describe(&run.element)));
            let why = "padding, pointers and floats may differ in bytes where their values don't";
            return Err(error.note(why).into());
        }
        let (how, duty) = ((Lent, Need::Required), call.needs(LibraryNeed::Compare));
        let mut read = |goal, run| self.obtain_run(goal, (run, &Content::Value), how, duty.clone());
        let paths = for_all(read(goal, &left)?, |(goal, first)| {
            Ok(map_paths(read(goal, &right)?, |second| [first.clone(), second]))
        })?;
        map_all(paths, |(mut goal, [first, second])| {
            let result = self.arbitrary(&mut goal, "memcmp(..)", &CType::INT);
            if left.element == right.element {
                goal.assume(result.is_zero().equals(&first.equals(&second)));
            }
            if left.element.is_character() && right.element.is_character() {
                let fresh = &|name: &str, sort| self.fresh(name, sort);
                goal.assume(orders_bytes(&result, [&first, &second], &left.count, fresh));
            }
            Ok((goal, result))
        })
    }
}
