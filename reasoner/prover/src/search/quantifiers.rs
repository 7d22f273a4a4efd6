//! Instances of quantified facts, of lemmas, and of the laws of collections.

use std::rc::Rc;

use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;
use sepal_specs::{Binder, Binding, Domain, Kind, LemmaId, Op, Sort, Subst, Term, Var};

use super::matching::Match;
use super::triggers::{Pattern, Triggers};
use super::{Cost, Occurrence, Round, Task, Value, cost, head};
use crate::laws;
use crate::symbols::{is_index, key_sort, literal, one, quantify, raw, unused_var, witness};

/// A range this short is instantiated at every index.
const SHORT_RANGE: u32 = 16;
/// How many terms are tried for a variable that has no trigger.
const MOST_GUESSES: usize = 12;

/// Something to do for each match of some triggers.
pub struct Schema {
    number: usize,
    triggers: Triggers,
    source: Source,
    pub cost: Cost,
}

enum Source {
    /// A `forall` that holds, or an `exists` that doesn't.
    Quantifier(Term),
    Lemma(LemmaId, Term),
    /// Read this collection at the matched key, with `Index` or `Member`.
    Read(Op, Term),
}

/// A valid formula, and the part of it that is worth searching.
type Instance = (Term, Term);

/// What rounds work out that doesn't depend on the model or the facts.
#[derive(Default)]
pub struct Cache {
    pub(super) consequences: FxHashMap<(Term, bool), Option<Instance>>,
    pub(super) deferred: FxHashMap<Term, Rc<[(Cost, Term)]>>,
    quantifiers: FxHashMap<Term, Rc<Schema>>,
    collections: FxHashMap<Term, Vec<Rc<Schema>>>,
    counts: FxHashMap<Term, Rc<Schema>>,
    lemmas: Option<Vec<Rc<Schema>>>,
    instances: FxHashMap<(usize, Match), Instance>,
    schemas: usize,
    witnesses: usize,
    /// In the current query.
    pub value_laws: u32,
}

impl Cache {
    fn schema(&mut self, triggers: Triggers, source: Source, cost: Cost) -> Rc<Schema> {
        self.schemas += 1;
        Rc::new(Schema { number: self.schemas, triggers, source, cost })
    }

    /// What a true `exists` or a false `forall` says of a new constant.
    pub(super) fn witnessed(&mut self, Binding { binder, var, domain, body }: &Binding) -> Term {
        self.witnesses += 1;
        let value = witness(self.witnesses, var.sort.clone());
        domain.contains(&value).and(&literal(&body.with(var, &value), *binder == Binder::Exists))
    }
}

fn instance(schema: &Schema, found: &Match) -> Option<Instance> {
    match &schema.source {
        Source::Quantifier(atom) => {
            let (Kind::Bind(Binding { binder, var, domain, body }), Some(value)) =
                (atom.kind(), &found.terms[0])
            else {
                return None;
            };
            let holds = *binder == Binder::Forall;
            let follows = domain.contains(value).implies(&literal(&body.with(var, value), holds));
            Some((literal(atom, holds).implies(&follows), follows))
        }
        Source::Lemma(_, statement) => {
            let mut subst = Subst::default();
            for (param, sort) in schema.triggers.params.iter().zip(&found.sorts) {
                sort.iter().for_each(|sort| subst.bind_sort(*param, sort.clone()));
            }
            let mut open = Vec::new();
            for (var, value) in schema.triggers.vars.iter().zip(&found.terms) {
                match value {
                    Some(value) => subst.bind(var, value.clone()),
                    None => open.push(var.clone()),
                }
            }
            let law = subst.term(&quantify(Binder::Forall, &open, statement.clone()));
            Some((law.clone(), law))
        }
        Source::Read(..) => None,
    }
}

impl Round<'_, '_> {
    pub(super) fn quantifier_schema(&mut self, atom: &Term) -> Rc<Schema> {
        if let Some(schema) = self.cache.quantifiers.get(atom) {
            return schema.clone();
        }
        let (triggers, cost) = match atom.kind() {
            Kind::Bind(Binding { var, domain, body, binder }) => {
                let is_outer = matches!(body.kind(), Kind::Bind(inner) if inner.binder == *binder);
                // The domain may mention an outer variable with the same id.
                let fresh = unused_var(&[atom], var.sort.clone());
                let mut whole = body.with(var, &fresh.term());
                if let Domain::Set(set) = domain {
                    whole = raw(Op::And, &[&fresh.term().member_of(set), &whole], Sort::Bool);
                }
                (Triggers::liberal(&fresh, &whole), if is_outer { 1 } else { cost::INSTANCE })
            }
            _ => (Triggers::default(), 0),
        };
        let schema = self.cache.schema(triggers, Source::Quantifier(atom.clone()), cost);
        self.cache.quantifiers.insert(atom.clone(), schema.clone());
        schema
    }

    pub(super) fn open_quantifier(&mut self, atom: &Term) {
        let Kind::Bind(binding) = atom.kind() else { return };
        let schema = self.quantifier_schema(atom);
        self.start(&schema);
        let guess = if schema.triggers.patterns.is_empty() { cost::INSTANCE } else { cost::GUESS };
        if let Domain::Range(low, high) = &binding.domain {
            let count =
                high.minus(low).as_int().and_then(ToPrimitive::to_u32).filter(|count| *count <= SHORT_RANGE);
            let (delay, values) = match count {
                Some(count) => (cost::PAIR, (0..count).map(|at| low.plus(&Term::int(at))).collect()),
                None => (guess, vec![low.clone(), high.minus(&one())]),
            };
            for value in values {
                self.schedule(delay, Task::Instance(schema.clone(), Match::single(value)));
            }
        }
        if schema.triggers.patterns.is_empty() {
            self.schedule(guess + 1, Task::Guess(schema));
        }
    }

    pub(super) fn guess(&mut self, schema: &Rc<Schema>) {
        let sort = &schema.triggers.vars[0].sort;
        let basic = match sort {
            Sort::Bool => vec![Term::bool(false), Term::bool(true)],
            Sort::Int | Sort::Rat => vec![Term::number(0, sort)],
            _ => vec![witness(0, sort.clone())],
        };
        let at_hand = self.constants.iter().filter(|term| term.sort() == sort).take(MOST_GUESSES).cloned();
        for value in at_hand.chain(basic).collect::<Vec<_>>() {
            self.instantiate(schema, Match::single(value), true);
        }
    }

    /// Listens, and also looks into the collections that the triggers read.
    fn start(&mut self, schema: &Rc<Schema>) {
        let mut known = Vec::new();
        for pattern in &schema.triggers.patterns {
            pattern.each_part(&mut |part| {
                known.extend(if let Pattern::Ground(term) = part { Some(term) } else { None })
            });
        }
        for term in known {
            self.visit_new(term, None);
            self.expose(term);
        }
        for pattern in &schema.triggers.patterns {
            if let Pattern::App(Op::Member, parts, _) = pattern
                && let Pattern::Ground(seq) = &parts[1]
                && matches!(seq.sort(), Sort::Seq(_))
            {
                self.schedule(0, Task::Law(laws::elements_are_members(seq)));
            }
        }
        self.listen(schema);
        for seed in &schema.triggers.seeds {
            self.schedule(cost::INSTANCE, Task::Instance(schema.clone(), Match::single(seed.clone())));
        }
    }

    pub(super) fn listen(&mut self, schema: &Rc<Schema>) {
        for (number, pattern) in schema.triggers.patterns.iter().enumerate() {
            let Pattern::App(op, parts, _) = pattern else { continue };
            let anchor = match laws::read_operand(op).map(|at| &parts[at]) {
                Some(Pattern::Ground(collection)) => Some(self.value(collection)),
                _ => None,
            };
            let key = (head(op), anchor);
            for occurrence in self.occurrences.get(&key).cloned().unwrap_or_default() {
                self.schedule(schema.cost, Task::Match(schema.clone(), number, occurrence));
            }
            self.schemas.entry(key).or_default().push((schema.clone(), number));
        }
    }

    pub(super) fn listen_for_lemmas(&mut self) {
        let definitions = &self.ground.definitions;
        let lemmas = self.cache.lemmas.take().unwrap_or_else(|| {
            let schema = |(id, vars, statement): (LemmaId, Vec<Var>, Term)| {
                let params = definitions.specs().lemmas[id].contract.params.clone();
                let triggers = Triggers::sparing(vars, params, &statement);
                self.cache.schema(triggers, Source::Lemma(id, statement), cost::INSTANCE)
            };
            definitions.theory.auto_lemmas(definitions.lemma_limit).map(schema).collect()
        });
        lemmas.iter().for_each(|schema| self.listen(schema));
        self.cache.lemmas = Some(lemmas);
    }

    /// The law for reading a built collection is itself a quantified formula, with triggers.
    pub(super) fn carry_reads_up(&mut self, collection: &Term) {
        if !self.cache.collections.contains_key(collection) {
            let ops: &[Op] = match collection.sort() {
                Sort::Set(_) => &[Op::Member],
                Sort::Map(..) => &[Op::Member, Op::Index],
                _ => &[Op::Index],
            };
            let schemas = ops.iter().filter_map(|op| self.read_schema(op, collection)).collect();
            self.cache.collections.insert(collection.clone(), schemas);
        }
        self.cache.collections[collection].clone().iter().for_each(|schema| self.start(schema));
    }

    fn read_schema(&mut self, op: &Op, collection: &Term) -> Option<Rc<Schema>> {
        let var = unused_var(&[collection], key_sort(collection.sort())?);
        let read = laws::read(op, collection, &var.term());
        let law = Term::all(laws::of(&read, self.ground.definitions.specs()).eager);
        let mut triggers = Triggers::liberal(&var, &law);
        let own = Pattern::Ground(collection.clone());
        let is_useful = |pattern: &Pattern| match pattern {
            Pattern::App(read, parts, _) => {
                !parts.contains(&own) && (*read != Op::Member || *op == Op::Member)
            }
            _ => false,
        };
        triggers.patterns.retain(is_useful);
        triggers.seeds.truncate(SHORT_RANGE as usize);
        Some(self.cache.schema(triggers, Source::Read(op.clone(), collection.clone()), cost::READ))
    }

    /// Whatever is counted in one bag is counted in this one too.
    pub(super) fn count_everything_in(&mut self, bag: &Term) {
        let Some(sort) = key_sort(bag.sort()) else { return };
        if !self.cache.counts.contains_key(bag) {
            let patterns = vec![Pattern::App(
                Op::Index,
                vec![Pattern::OfSort(bag.sort().clone()), Pattern::Var(0)],
                Sort::Int,
            )];
            let triggers = Triggers { vars: vec![unused_var(&[bag], sort)], patterns, ..Triggers::default() };
            let schema = self.cache.schema(triggers, Source::Read(Op::Index, bag.clone()), cost::READ);
            self.cache.counts.insert(bag.clone(), schema);
        }
        self.listen(&self.cache.counts[bag].clone());
    }

    pub(super) fn try_match(&mut self, schema: &Rc<Schema>, pattern: usize, occurrence: &Occurrence) {
        let triggers = &schema.triggers;
        for found in
            self.match_root(triggers, &triggers.patterns[pattern], &occurrence.term, Match::empty(triggers))
        {
            self.instantiate(schema, found, !occurrence.is_echo);
        }
    }

    pub(super) fn instantiate(&mut self, schema: &Schema, found: Match, is_searched: bool) {
        match (&schema.source, found.terms.first()) {
            (Source::Read(op, collection), Some(Some(key))) if is_searched => {
                return self.read_at(op, collection, key);
            }
            (Source::Lemma(id, _), _) if !self.ground.definitions.theory.holds(*id) => return,
            _ => {}
        }
        let key = (schema.number, found);
        let Some((law, follows)) =
            self.cache.instances.get(&key).cloned().or_else(|| instance(schema, &key.1))
        else {
            return;
        };
        self.ground.assert(&law);
        if is_searched {
            self.visit(&follows, Some(true));
        }
        self.cache.instances.insert(key, (law, follows));
    }

    fn read_at(&mut self, op: &Op, collection: &Term, key: &Term) {
        let is_seq = matches!(collection.sort(), Sort::Seq(_));
        if !is_seq || self.value(&is_index(key, collection)) != Value::Bool(false) {
            self.visit_new(&laws::read(op, collection, key), None);
        }
    }
}
