//! A digest of all that one item's proof can read, which keys the proof cache.
//!
//! It is a walk from the item through every handle that it meets. Handles and spans are numbered as they
//! are met, so text can move and other items can change. A type takes part only through [`Encode`], whose
//! implementations name every field and variant: a new one doesn't compile until it is listed.

mod encode;
mod logic;
mod program;

use std::hash::Hash;

use rustc_hash::FxHashMap;
use sepal_memmodel::ctype::{CallbackId, RecordId};
use sepal_memmodel::ir::{Definition, Function, FunctionId, GhostId, GlobalId, GlobalKind, LoopSpecId};
use sepal_memmodel::source::{Origin, Span};
use sha2::{Digest as _, Sha256};

use self::encode::Encode;
use super::Digest;
use crate::{DatatypeId, LemmaId, ParamId, SpecFunctionId, Specs, Term, TypeId, Unit, VarId};

/// Something in a unit that has a handle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Entity {
    Function(FunctionId),
    Global(GlobalId),
    Record(RecordId),
    Callback(CallbackId),
    Loop(LoopSpecId),
    Ghost(GhostId),
    Param(ParamId),
    Datatype(DatatypeId),
    Definition(SpecFunctionId),
    Type(TypeId),
    Lemma(LemmaId),
}

/// What a proof asks of the call graph, which is all that it learns from bodies that it doesn't run.
pub trait Calls {
    fn is_inlined(&self, function: FunctionId) -> bool;
    /// The library function whose result the compiler may put in the place of a call of this one.
    fn stand_in(&self, function: FunctionId) -> Option<FunctionId>;
    /// Whether a call of `callee`, or through a pointer if it is absent, may lead back to `caller`.
    fn may_return_to(&self, callee: Option<FunctionId>, caller: FunctionId) -> bool;
}

/// What the proof of one item depends on. Where two digests are equal, the lists match entry by entry.
pub struct Dependencies {
    pub digest: Digest,
    pub entities: Vec<Entity>,
    pub places: Vec<Span>,
}

impl Dependencies {
    pub fn of(unit: &Unit, item: Entity, calls: &dyn Calls) -> Self {
        let mut walk = Walk::new(unit, item, calls);
        walk.unnamed_inputs();
        walk.follow();
        walk.order();
        walk.recursion();
        let digest = Sha256::digest(&walk.bytes).into();
        Dependencies { digest, entities: walk.entities.met, places: walk.places.met }
    }
}

/// What the proof of one item can read, besides the item.
pub struct Reach {
    /// What the item names, what those name, and so on.
    pub named: Vec<Entity>,
    /// The user's `auto` lemmas, and what only they lead to.
    pub unnamed: Vec<Entity>,
}

impl Dependencies {
    pub fn reach(unit: &Unit, item: Entity, calls: &dyn Calls) -> Reach {
        // A definition that is only guessed at is no part of it: nothing in one is taken on trust.
        let mut walk = Walk { has_generic_callback: true, ..Walk::new(unit, item, calls) };
        walk.follow();
        let named = walk.followed;
        for (id, lemma) in unit.specs.lemmas.iter() {
            if lemma.is_auto && unit.sources[lemma.span.file].origin != Origin::Builtin {
                walk.entity(Entity::Lemma(id));
            }
        }
        walk.follow();
        let unnamed = walk.entities.met.split_off(named);
        Reach { named: walk.entities.met.split_off(1), unnamed }
    }
}

/// Numbers values in the order in which they are first met.
struct Numbering<T> {
    met: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { met: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    /// The value's number, and whether it is new.
    fn meet(&mut self, value: &T) -> (usize, bool) {
        let next = self.met.len();
        let number = *self.numbers.entry(value.clone()).or_insert(next);
        self.met.extend((number == next).then(|| value.clone()));
        (number, number == next)
    }
}

struct Walk<'u> {
    unit: &'u Unit,
    item: Entity,
    calls: &'u dyn Calls,
    bytes: Vec<u8>,
    entities: Numbering<Entity>,
    /// How many of the entities have had their definitions encoded.
    followed: usize,
    places: Numbering<Span>,
    vars: Numbering<VarId>,
    /// Terms share subterms, so a plain walk could take exponential time.
    terms: Numbering<Term>,
    calls_through_pointer: bool,
    has_generic_callback: bool,
}

impl<'u> Walk<'u> {
    fn new(unit: &'u Unit, item: Entity, calls: &'u dyn Calls) -> Self {
        let mut walk = Walk {
            unit,
            item,
            calls,
            bytes: Vec::new(),
            entities: Numbering::default(),
            followed: 0,
            places: Numbering::default(),
            vars: Numbering::default(),
            terms: Numbering::default(),
            calls_through_pointer: false,
            has_generic_callback: false,
        };
        walk.entity(item);
        walk
    }

    /// Encodes the definition of each entity that has been met, and of those that it leads to.
    fn follow(&mut self) {
        while let Some(&entity) = self.entities.met.get(self.followed) {
            self.followed += 1;
            self.definition(entity);
        }
    }

    fn put(&mut self, value: &(impl Encode + ?Sized)) {
        value.encode(self);
    }

    /// Its definition follows later, once.
    fn entity(&mut self, entity: Entity) {
        let (number, _) = self.entities.meet(&entity);
        self.put(&number);
    }

    /// What a proof may use though nothing names it: `auto` lemmas, and in `main` the globals.
    fn unnamed_inputs(&mut self) {
        let Unit { program, specs, .. } = self.unit;
        self.put(&Vec::from_iter(specs.lemmas.iter().filter(|(_, it)| it.is_auto).map(|(id, _)| id)));
        let is_main = matches!(self.item, Entity::Function(id) if &*program.functions[id].name == "main");
        let owned = program.globals.iter().take_while(|_| is_main);
        self.put(&Vec::from_iter(owned.filter(|(_, it)| it.kind == GlobalKind::Mutable).map(|(id, _)| id)));
    }

    fn definition(&mut self, entity: Entity) {
        let Unit { sources: _, program, specs } = self.unit;
        let sepal_memmodel::ir::Program { records, globals, functions, caveats: _ } = program;
        let Specs {
            params,
            datatypes,
            functions: definitions,
            types,
            lemmas,
            contracts,
            broken_contracts,
            callbacks,
            loops,
            ghosts,
            var_limit: _,
        } = specs;
        match entity {
            Entity::Function(id) => {
                self.put(&("function", (contracts.get(&id), broken_contracts.get(&id))));
                self.function(id, &functions[id]);
            }
            Entity::Global(id) => self.put(&("global", &globals[id])),
            Entity::Record(id) => self.put(&("record", &records[id])),
            Entity::Callback(id) => {
                self.put(&("callback", &callbacks[id]));
                if callbacks[id].instances.is_some() {
                    self.guessable_definitions();
                }
            }
            Entity::Loop(id) => self.put(&("loop", &loops[id])),
            Entity::Ghost(id) => self.put(&("ghost", &ghosts[id])),
            Entity::Param(id) => self.put(&("param", &params[id])),
            Entity::Datatype(id) => self.put(&("datatype", &datatypes[id])),
            Entity::Definition(id) => self.put(&("definition", &definitions[id])),
            Entity::Type(id) => self.put(&("type", &types[id])),
            Entity::Lemma(id) => self.put(&("lemma", &lemmas[id])),
        }
    }

    /// Only the item's body counts, and those that are inlined.
    fn function(&mut self, id: FunctionId, function: &Function) {
        // `is_inline` matters only where units are linked.
        let Function { name, signature, is_static, address_taken, is_inline: _, promises, definition, span } =
            function;
        let is_inlined = self.calls.is_inlined(id);
        let is_run = is_inlined || self.item == Entity::Function(id);
        self.put(&(name, (signature, span)));
        self.put(&Vec::from_iter(promises.iter().copied()));
        self.put(&[*is_static, *address_taken, is_inlined, matches!(definition, Definition::External)][..]);
        self.put(&is_run.then_some(definition));
        self.put(&is_run.then(|| self.calls.stand_in(id)));
    }

    /// The instance of a generic callback is guessed among all of the user's spec functions.
    fn guessable_definitions(&mut self) {
        if !std::mem::replace(&mut self.has_generic_callback, true) {
            let Unit { sources, specs, .. } = self.unit;
            let users = specs.functions.iter().filter(|(_, it)| sources[it.span.file].origin == Origin::User);
            self.put(&Vec::from_iter(users.map(|(id, _)| id)));
        }
    }

    /// A lemma may rest only on earlier ones, and the others here are tried or held in the unit's order.
    fn order(&mut self) {
        let is_ordered =
            |it: &&Entity| matches!(it, Entity::Lemma(_) | Entity::Definition(_) | Entity::Global(_));
        let mut ordered: Vec<_> = self.entities.met.iter().filter(is_ordered).copied().collect();
        ordered.sort_unstable();
        // A lemma that is never met can still move one that is, by using it.
        let lemmas = self.unit.specs.lemma_order().into_iter().map(Entity::Lemma);
        ordered.extend(lemmas.filter(|lemma| self.entities.numbers.contains_key(lemma)));
        ordered.into_iter().for_each(|entity| self.entity(entity));
    }

    /// A function that must terminate has to get closer to its end at each call that may come back.
    fn recursion(&mut self) {
        let Entity::Function(caller) = self.item else { return };
        let has_measure = self.unit.specs.contracts.get(&caller).is_some_and(|it| it.decreases.is_some());
        if !has_measure && self.unit.program.functions[caller].purity().is_none() {
            return;
        }
        let named = self.entities.met.iter().filter_map(|entity| match entity {
            Entity::Function(id) if *id != caller => Some(Some(*id)),
            _ => None,
        });
        let callees = named.chain(self.calls_through_pointer.then_some(None));
        self.put(&Vec::from_iter(callees.map(|callee| self.calls.may_return_to(callee, caller))));
    }
}
