//! The walk through the subterms that matter, and what each sets off.

use sepal_specs::{Binder, Kind, Op, Sort, Term};

use super::equals::is_construction;
use super::{Occurrence, Round, Task, cost, head};
use crate::ground::builtin;
use crate::laws::{self, prefixes::Tally};
use crate::symbols::{Symbol, is_composite, is_product, literal, parts};

impl Round<'_, '_> {
    /// Visits a term that the solver may not have.
    pub(super) fn visit_new(&mut self, term: &Term, wanted: Option<bool>) {
        self.ground.mention(term);
        self.visit(term, wanted);
    }

    /// `wanted` is the truth value that the enclosing formula needs, if it needs just one.
    pub(super) fn visit(&mut self, term: &Term, wanted: Option<bool>) {
        let mut holds = None;
        if *term.sort() == Sort::Bool {
            let actual = self.value(term).as_bool();
            if actual.is_some() && wanted.is_some() && actual != wanted {
                return;
            }
            holds = actual.or(wanted);
        }
        if !self.visited.insert((term.clone(), holds)) {
            return;
        }
        let opposite = holds.map(|holds| !holds);
        match (term.as_app().map(|(op, _)| op), &parts(term)[..]) {
            (Some(Op::Not), [operand]) => self.visit(operand, opposite),
            (Some(op @ (Op::And | Op::Or)), all) => {
                self.visit_operands(all.iter().map(|operand| (operand, holds)), holds == Some(*op == Op::Or));
            }
            (Some(Op::Implies), [premise, conclusion]) => {
                self.visit_operands(
                    [(premise, opposite), (conclusion, holds)].into_iter(),
                    holds == Some(true),
                );
            }
            (Some(Op::Ite), [condition, then, otherwise]) => {
                self.visit(condition, None);
                let taken = self.value(condition).as_bool();
                for (branch, _) in [(then, false), (otherwise, true)].iter().filter(|it| taken != Some(it.1))
                {
                    self.visit(branch, holds);
                }
            }
            (Some(Op::Eq), [left, right]) if *left.sort() == Sort::Bool => {
                let first = self.truth_so_far(left);
                self.visit(left, first);
                self.visit(right, first.zip(holds).map(|(first, holds)| first == holds));
            }
            (_, all) => {
                all.iter().for_each(|operand| self.visit(operand, None));
                self.note(term, holds);
            }
        }
    }

    /// The atom's value, or else the one that it has been visited with.
    pub(super) fn truth_so_far(&mut self, atom: &Term) -> Option<bool> {
        let was = |holds| self.visited.contains(&(atom.clone(), holds));
        let only = (was(Some(true)) != was(Some(false)) && !was(None)).then(|| was(Some(true)));
        self.value(atom).as_bool().or(only)
    }

    /// If `one_suffices`, visits just the simplest operand that has its wanted value.
    fn visit_operands<'o>(
        &mut self,
        operands: impl Iterator<Item = (&'o Term, Option<bool>)> + Clone,
        one_suffices: bool,
    ) {
        let mut reason = None;
        for (operand, wanted) in operands.clone().filter(|_| one_suffices) {
            if self.value(operand).as_bool() == wanted {
                let content = self.ground.node(operand).content;
                if reason.is_none_or(|(best, _, _)| content < best) {
                    reason = Some((content, operand, wanted));
                }
            }
        }
        match reason {
            Some((_, operand, wanted)) => self.visit(operand, wanted),
            None => operands.for_each(|(operand, wanted)| self.visit(operand, wanted)),
        }
    }

    /// Takes in an atom or a term whose operands have been visited.
    fn note(&mut self, term: &Term, holds: Option<bool>) {
        let is_new = self.noted.insert(term.clone());
        let is_own = builtin(term).is_none();
        if is_own
            && is_new
            && let Some(signature) = self.values.signature(term, self.ground)
        {
            let is_echo = !self.signatures.insert(signature) && self.values.has_model();
            self.occur(term, is_echo);
            if is_echo {
                return self.note_echo(term);
            }
        }
        if *term.sort() == Sort::Bool {
            for truth in [true, false].into_iter().filter(|&truth| holds != Some(!truth)) {
                self.note_literal(term, truth);
            }
        }
        if !is_new {
            return;
        }
        match term.kind() {
            Kind::Var(_) => self.constants.push(term.clone()),
            Kind::Bind(binding) if binding.binder == Binder::Collect => {
                binding.domain.terms().into_iter().for_each(|bound| self.visit_new(bound, None));
                self.note_member(term);
            }
            Kind::App(Op::Eq | Op::Lt | Op::Le, sides)
                if *sides[0].sort() == Sort::Rat && !self.is_in_law =>
            {
                self.schedule(cost::FACT + 1, Task::Clear(term.clone()));
            }
            Kind::App(op, arguments) if is_own || matches!(op, Op::AllDifferent | Op::ToRat) => {
                self.note_application(term, op, arguments);
            }
            _ => {}
        }
    }

    /// An echo may be written in a way that has a law of its own.
    fn note_echo(&mut self, term: &Term) {
        let node = self.ground.node(term);
        if let Some(unfolding) = node.unfolding.as_ref().filter(|it| it.is_recursive && it.is_decided) {
            self.schedule(1, Task::Law(unfolding.law.clone()));
        }
    }

    fn note_literal(&mut self, atom: &Term, holds: bool) {
        match atom.kind() {
            Kind::Bind(binding) if (binding.binder == Binder::Forall) == holds => self.open_quantifier(atom),
            Kind::Bind(_) | Kind::App(Op::Member | Op::Sorted | Op::Distinct | Op::Perm, _) => {
                self.schedule(0, Task::Consequence(atom.clone(), holds));
            }
            Kind::App(Op::Eq, sides) if holds && matches!(sides[0].sort(), Sort::Int | Sort::Rat) => {
                self.note_equation(sides)
            }
            Kind::App(Op::Eq, sides) if holds => {
                sides.iter().for_each(|side| self.expose(side));
                // Two sequences that were built differently may clash where nothing reads them.
                if matches!(sides[0].sort(), Sort::Seq(_)) && sides.iter().all(laws::is_built) {
                    self.schedule(
                        2 * cost::GUESS,
                        Task::Visit(laws::read(&Op::Index, &sides[0], &Term::int(0)), None),
                    );
                }
            }
            Kind::App(Op::Eq, sides) if is_composite(sides[0].sort()) => {
                let is_endless =
                    matches!(sides[0].sort(), Sort::Data(..)) && !sides.iter().any(is_construction);
                self.schedule(
                    if is_endless { cost::PAIR + self.now / 2 } else { 0 },
                    Task::Consequence(atom.clone(), false),
                );
            }
            Kind::App(Op::Eq, sides)
                if *sides[0].sort() == Sort::Int && sides.iter().any(laws::is_bitwise) =>
            {
                self.schedule(cost::PAIR, Task::Consequence(atom.clone(), false));
            }
            _ => {}
        }
    }

    pub(super) fn add_consequence(&mut self, atom: &Term, holds: bool) {
        let key = (atom.clone(), holds);
        if !self.cache.consequences.contains_key(&key) {
            let follows = match atom.kind() {
                Kind::Bind(binding) => Some(self.cache.witnessed(binding)),
                Kind::App(Op::Eq, sides) if *sides[0].sort() == Sort::Int => {
                    Some(laws::bit_mismatch(&sides[0], &sides[1]))
                }
                _ => laws::consequence(atom, holds, self.ground.definitions.specs()),
            };
            let entry = follows.map(|follows| (literal(atom, holds).implies(&follows), follows));
            self.cache.consequences.insert(key.clone(), entry);
        }
        if let Some((law, follows)) = self.cache.consequences[&key].clone() {
            self.ground.assert(&law);
            self.visit(&follows, Some(true));
        }
    }

    fn note_application(&mut self, term: &Term, op: &Op, arguments: &[Term]) {
        let node = self.ground.node(term);
        if is_product(term) {
            self.note_product(term);
        }
        self.note_member(term);
        node.eager.iter().for_each(|law| self.add_law(law));
        match &node.unfolding {
            Some(it) if it.is_decided && self.ground.is_asserted(&it.law) => self.visit(&it.law, Some(true)),
            Some(_) => self.schedule(1, Task::Unfold(term.clone())),
            None => {}
        }
        if let Some(at) = laws::read_operand(op) {
            let class = self.value(&arguments[at]);
            self.reads.entry(class).or_default().push(term.clone());
            for member in self.members.get(&class).cloned().unwrap_or_default() {
                self.carry_down(term, &member);
            }
        }
        match op {
            Op::Construct(_) | Op::Record | Op::WithField(_) | Op::SeqLit | Op::Repeat => {
                arguments.iter().for_each(|part| self.expose(part));
            }
            Op::Update | Op::Insert => arguments[1..].iter().for_each(|part| self.expose(part)),
            Op::Call(..) if arguments.is_empty() => self.constants.push(term.clone()),
            _ if Symbol::of(op) == Some(Symbol::Mismatch) => self.constants.push(term.clone()),
            _ => {}
        }
        self.schedule(1, Task::Deferred(term.clone()));
        if self.values.has_model() {
            self.schedule(cost::PAIR, Task::Pair(term.clone()));
            if Tally::of(term).is_some() {
                self.note_prefix(term);
            }
        }
    }

    fn occur(&mut self, term: &Term, is_echo: bool) {
        let Some((op, arguments)) = term.as_app() else { return };
        if is_echo {
            self.echoes.insert(term.clone());
            if self.now > cost::FACT + cost::READ {
                return;
            }
        }
        let occurrence = Occurrence { term: term.clone(), is_echo };
        let collection = laws::read_operand(op).map(|at| self.value(&arguments[at]));
        for key in [None].into_iter().chain(collection.map(Some)).map(|anchor| (head(op), anchor)) {
            for (schema, pattern) in self.schemas.get(&key).cloned().unwrap_or_default() {
                self.schedule(schema.cost, Task::Match(schema, pattern, occurrence.clone()));
            }
            self.occurrences.entry(key).or_default().push(occurrence.clone());
        }
    }
}
