//! Follows the model's equalities: to the collections that a read depends on, and to the cases of a call.

use sepal_specs::{Op, Sort, Term};

use super::{Round, Task, Value, cost};
use crate::laws;
use crate::symbols::{is_composite, key_sort, operands, raw};

impl Round<'_, '_> {
    pub(super) fn note_member(&mut self, term: &Term) {
        if *term.sort() == Sort::Bool {
            return;
        }
        let class = self.value(term);
        self.members.entry(class).or_default().push(term.clone());
        if laws::is_built(term) {
            for read in self.reads.get(&class).cloned().unwrap_or_default() {
                self.carry_down(&read, term);
            }
        }
        if laws::is_bag_of(term) {
            self.count_everything_in(term);
        }
    }

    /// Repeats a read on an equal collection whose law says what it gives.
    pub(super) fn carry_down(&mut self, read: &Term, member: &Term) {
        let Some((op, arguments)) = read.as_app() else { return };
        let Some(at) = laws::read_operand(op) else { return };
        if laws::is_built(member) && arguments[at] != *member && arguments[at].sort() == member.sort() {
            let mut arguments: Vec<_> = arguments.iter().collect();
            arguments[at] = member;
            let carried = raw(op.clone(), &arguments, read.sort().clone());
            let wanted = if *op == Op::Member { self.truth_so_far(read) } else { None };
            self.schedule(cost::READ, Task::Carried(carried, wanted));
        }
    }

    /// Visits a read that equals one already visited, for the sake of its laws.
    pub(super) fn visit_carried(&mut self, read: &Term, wanted: Option<bool>) {
        if !self.noted.insert(read.clone()) && !self.echoes.remove(read) {
            return;
        }
        self.ground.mention(read);
        if *read.sort() == Sort::Bool {
            self.visited.insert((read.clone(), wanted));
        }
        self.ground.node(read).eager.iter().for_each(|law| self.add_law(law));
        if operands(read, &Op::Size).is_some() {
            self.schedule(1, Task::Deferred(read.clone()));
        }
    }

    /// Unfolds a recursive call. That is cheap if some argument equals a term that picks the case.
    pub(super) fn unfold(&mut self, call: &Term) {
        let Some((op, arguments)) = call.as_app() else { return };
        let written: Vec<_> = arguments.iter().map(|argument| self.written_out(argument)).collect();
        let written = Term::app(op.clone(), written, call.sort().clone());
        for candidate in [call, &written] {
            let node = self.ground.node(candidate);
            if let Some(unfolding) = node.unfolding.as_ref().filter(|unfolding| unfolding.is_decided) {
                if *call.sort() == Sort::Bool {
                    let wanted = self.truth_so_far(call);
                    self.visited.insert((candidate.clone(), wanted));
                }
                return self.add_law(&unfolding.law);
            }
        }
        if let Some(unfolding) = &self.ground.node(call).unfolding {
            self.schedule(cost::UNFOLD - 1 + self.now / 2, Task::Law(unfolding.law.clone()));
        }
    }

    fn written_out(&mut self, term: &Term) -> Term {
        let is_literal = |part: &Term| operands(part, &Op::SeqLit).is_some();
        let is_written_out = |term: &&Term| {
            is_construction(term)
                || is_literal(term)
                || operands(term, &Op::Concat).is_some_and(|it| it.iter().any(is_literal))
        };
        if is_written_out(&term) || !is_composite(term.sort()) {
            return term.clone();
        }
        let class = self.value(term);
        self.members.get(&class).into_iter().flatten().find(is_written_out).unwrap_or(term).clone()
    }

    /// From now on, a read of what the collection is built from is also tried on the collection.
    pub(super) fn expose(&mut self, collection: &Term) {
        // Without a model, nothing would stop reads from going up and down for ever.
        if !self.values.has_model()
            || key_sort(collection.sort()).is_none()
            || !self.exposed.insert(collection.clone())
        {
            return;
        }
        if let Some([condition, then, otherwise]) = operands(collection, &Op::Ite) {
            let is_taken = self.value(condition) != Value::Bool(false);
            return self.expose(if is_taken { then } else { otherwise });
        }
        if laws::is_built(collection) {
            self.carry_reads_up(collection);
        }
    }
}

pub fn is_construction(term: &Term) -> bool {
    matches!(term.as_app(), Some((Op::Construct(_), _)))
}
