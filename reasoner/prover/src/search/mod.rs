//! Finds the instances and laws that the solver's last model has not been told about.
//!
//! A round walks from the goal and the facts through just the subterms that make them true in the
//! model. Each step beyond them has a cost, and the cheapest steps go first. The round ends soon
//! after it has asserted something new. It only ever asserts valid formulas, so nothing in this
//! module bears on soundness but the instances and witnesses that `quantifiers` builds.

mod equals;
mod landmarks;
mod matching;
mod pairs;
mod products;
mod quantifiers;
mod segments;
mod triggers;
mod values;
mod walk;

use std::collections::VecDeque;
use std::rc::Rc;

pub use landmarks::{Landmark, landmarks};
use matching::Match;
pub use quantifiers::Cache;
use quantifiers::Schema;
use rustc_hash::{FxHashMap, FxHashSet};
use sepal_specs::{Op, Sort, Term};
use values::{Signature, Value, Values};

use super::ground::{Content, Ground};
use super::laws;
use super::symbols::operands;

pub type Cost = u32;

/// What each kind of step adds to the cost of the terms it starts from.
mod cost {
    use super::Cost;

    /// A fact, as against the goal.
    pub const FACT: Cost = 1;
    /// Carrying a read to an equal collection, or to one built from it.
    pub const READ: Cost = 1;
    pub const INSTANCE: Cost = 2;
    /// An instance at an end of the range, or at whatever is at hand.
    pub const GUESS: Cost = 6;
    /// Unfolding a recursive call whose case is not known.
    pub const UNFOLD: Cost = 4;
    /// Relating two terms.
    pub const PAIR: Cost = 3;
    /// Not added to anything: the cost of an exact equation that the model doesn't break.
    pub const LAST: Cost = 20;
    /// How far a round goes on after its first new formula.
    pub const SLACK: Cost = 2;
}

enum Task {
    Visit(Term, Option<bool>),
    Carried(Term, Option<bool>),
    /// A valid formula, to assert and visit.
    Law(Term),
    /// A formula that follows from a literal, to assert as an implication and visit.
    Consequence(Term, bool),
    /// A valid formula, to assert only.
    Silent(Term),
    Unfold(Term),
    Deferred(Term),
    Match(Rc<Schema>, usize, Occurrence),
    Instance(Rc<Schema>, Match),
    Guess(Rc<Schema>),
    Pair(Term),
    Segments,
    Clear(Term),
}

#[derive(Clone)]
struct Occurrence {
    term: Term,
    /// Whether an earlier term has the same value only by the model's choice. Its instances are
    /// asserted, which saves a round, but not searched.
    is_echo: bool,
}

/// An operator and, for a read, the collection's value.
type Key = (Op, Option<Value>);

#[derive(Clone, Copy)]
pub struct Reach {
    pub cost: Cost,
    /// The round stops when `Ground::growth` gets here.
    pub growth: usize,
}

pub struct Round<'r, 't> {
    ground: &'r mut Ground<'t>,
    cache: &'r mut Cache,
    values: Values,
    queue: Vec<VecDeque<Task>>,
    /// The cost of the task at hand.
    now: Cost,
    visited: FxHashSet<(Term, Option<bool>)>,
    noted: FxHashSet<Term>,
    echoes: FxHashSet<Term>,
    signatures: FxHashSet<Signature>,
    /// The applications and comprehensions that have each value.
    members: FxHashMap<Value, Vec<Term>>,
    reads: FxHashMap<Value, Vec<Term>>,
    exposed: FxHashSet<Term>,
    occurrences: FxHashMap<Key, Vec<Occurrence>>,
    schemas: FxHashMap<Key, Vec<(Rc<Schema>, usize)>>,
    /// Variables and witnesses, for formulas that have no trigger.
    constants: Vec<Term>,
    paired: FxHashMap<Op, Vec<Term>>,
    prefixes: Vec<Term>,
    /// Terms that the model equates with a sum or product, and monomials, to multiply those out.
    equations: Vec<(Term, Term)>,
    monomials: Vec<Term>,
    /// The same for rationals and quotients, to clear denominators.
    fractions: Vec<(Term, Term)>,
    are_segments_due: bool,
    /// Whether the walk is in a formula of the prover's own making.
    is_in_law: bool,
    pub has_product: bool,
}

impl<'r, 't> Round<'r, 't> {
    /// A round guided by the loaded model.
    pub fn guided<'f>(
        ground: &'r mut Ground<'t>,
        cache: &'r mut Cache,
        facts: impl Iterator<Item = &'f Term>,
    ) -> Self {
        let mut round = Round::new(ground, cache, Values::of_model());
        for fact in facts {
            // A linear equation may be the link between a name and a quotient.
            let is_rational = operands(fact, &Op::Eq).is_some_and(|sides| *sides[0].sort() == Sort::Rat);
            if is_rational || round.ground.node(fact).content != Content::Plain {
                round.schedule(cost::FACT, Task::Visit(fact.clone(), Some(true)));
            }
        }
        round
    }

    /// A round with no model, which knows of the facts only their landmarks.
    pub fn blind(ground: &'r mut Ground<'t>, cache: &'r mut Cache, landmarks: &[Landmark]) -> Self {
        let equations = || landmarks.iter().filter_map(Landmark::sides);
        let mut round = Round::new(ground, cache, Values::of_equations(equations()));
        for side in equations().flatten().filter(|side| side.as_var().is_none()) {
            let class = round.value(side);
            round.members.entry(class).or_default().push(side.clone());
        }
        for landmark in landmarks {
            if let Landmark::Quantifier(atom) = landmark {
                let schema = round.quantifier_schema(atom);
                round.listen(&schema);
            }
        }
        round
    }

    fn new(ground: &'r mut Ground<'t>, cache: &'r mut Cache, values: Values) -> Self {
        let mut round = Round {
            ground,
            cache,
            values,
            queue: Vec::new(),
            now: 0,
            visited: FxHashSet::default(),
            noted: FxHashSet::default(),
            echoes: FxHashSet::default(),
            signatures: FxHashSet::default(),
            members: FxHashMap::default(),
            reads: FxHashMap::default(),
            exposed: FxHashSet::default(),
            occurrences: FxHashMap::default(),
            schemas: FxHashMap::default(),
            constants: Vec::new(),
            paired: FxHashMap::default(),
            prefixes: Vec::new(),
            equations: Vec::new(),
            monomials: Vec::new(),
            fractions: Vec::new(),
            are_segments_due: false,
            is_in_law: false,
            has_product: false,
        };
        round.listen_for_lemmas();
        round
    }

    /// Searches from `root`, an assertion. The result is the cost of the first new formula.
    pub fn run(&mut self, root: &Term, reach: Reach) -> Option<Cost> {
        self.schedule(0, Task::Visit(root.clone(), Some(true)));
        let (before, mut first) = (self.ground.growth, None);
        let mut last = reach.cost;
        while self.now <= last && (self.now as usize) < self.queue.len() && self.ground.growth < reach.growth
        {
            match self.queue[self.now as usize].pop_front() {
                Some(task) => self.perform(task),
                None => self.now += 1,
            }
            if first.is_none() && self.ground.growth > before {
                first = Some(self.now);
                if self.values.has_model() {
                    last = last.min(self.now + cost::SLACK);
                }
            }
        }
        first
    }

    fn schedule(&mut self, extra: Cost, task: Task) {
        let at = (self.now + extra) as usize;
        if self.queue.len() <= at {
            self.queue.resize_with(at + 1, VecDeque::new);
        }
        self.queue[at].push_back(task);
    }

    fn perform(&mut self, task: Task) {
        match task {
            Task::Visit(term, wanted) => self.visit_new(&term, wanted),
            Task::Carried(read, wanted) => self.visit_carried(&read, wanted),
            Task::Law(law) => self.add_law(&law),
            Task::Consequence(atom, holds) => self.add_consequence(&atom, holds),
            Task::Silent(law) => self.ground.assert(&law),
            Task::Unfold(call) => self.unfold(&call),
            Task::Deferred(term) => {
                let least = if self.is_right_about(&term) { cost::LAST.saturating_sub(self.now) } else { 0 };
                let laws =
                    self.cache.deferred.entry(term).or_insert_with_key(|term| laws::deferred(term).into());
                for (delay, law) in laws.clone().iter() {
                    self.schedule(delay.saturating_sub(1).max(least), Task::Law(law.clone()));
                }
            }
            Task::Match(schema, pattern, occurrence) => self.try_match(&schema, pattern, &occurrence),
            Task::Instance(schema, found) => self.instantiate(&schema, found, true),
            Task::Guess(schema) => self.guess(&schema),
            Task::Pair(term) => self.pair(&term),
            Task::Clear(comparison) => self.clear_denominators(&comparison),
            Task::Segments => self.relate_segments(),
        }
    }

    /// Whether the model has the true value of a remainder, or of a cast of something that is not
    /// computed. Their exact equations are hard on the solver.
    fn is_right_about(&mut self, term: &Term) -> bool {
        let Some((op @ (Op::Wrap(_) | Op::Rem), arguments)) = term.as_app() else { return false };
        let is_computed = |it: &Term| matches!(it.as_app(), Some((Op::Add | Op::Mul, _)));
        let values = arguments.iter().map(|argument| self.value(argument).as_int().map(Term::int));
        values.collect::<Option<Vec<_>>>().is_some_and(|values| {
            (*op == Op::Rem || !arguments.iter().any(is_computed))
                && self.value(&Term::app(op.clone(), values, Sort::Int)) == self.value(term)
        })
    }

    fn add_law(&mut self, law: &Term) {
        self.ground.assert(law);
        let outer = std::mem::replace(&mut self.is_in_law, true);
        self.visit(law, Some(true));
        self.is_in_law = outer;
    }

    fn value(&mut self, term: &Term) -> Value {
        self.values.of(term, self.ground)
    }
}

/// The operator without its sort arguments.
fn head(op: &Op) -> Op {
    match op {
        Op::Call(id, sorts) if !sorts.is_empty() => Op::Call(*id, [].into()),
        _ => op.clone(),
    }
}
