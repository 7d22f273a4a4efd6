//! What a verdict rests on, found by the walk that keys the proof cache.

use sepal_memmodel::ir::GlobalKind;
use sepal_memmodel::source::{Name, Origin};
use sepal_specs::{Calls, Dependencies, Entity, Ghost, GhostKind};

use super::Verifier;
use crate::{Assumption, Grounds, ItemId, Proof, Reason};

pub(super) fn entity_of(item: ItemId) -> Entity {
    match item {
        ItemId::Function(id) => Entity::Function(id),
        ItemId::Lemma(id) => Entity::Lemma(id),
        ItemId::Type(id) => Entity::Type(id),
        ItemId::Definition(id) => Entity::Definition(id),
        ItemId::Global(id) => Entity::Global(id),
    }
}

impl Verifier<'_> {
    /// Needs no proof, so it also serves for an item that the run doesn't check.
    pub fn grounds(&self, item: ItemId) -> Grounds {
        if !self.needs_proof(item) {
            let assumptions = self.without_proof(item).map(|outcome| outcome.assumptions);
            return Grounds { items: Vec::new(), assumptions: assumptions.unwrap_or_default() };
        }
        let (reach, mut grounds) =
            (Dependencies::reach(self.unit, entity_of(item), self), Grounds::default());
        for entity in &reach.named {
            grounds.items.extend(self.as_ground(*entity));
            if let (Entity::Ghost(ghost), ItemId::Function(id)) = (*entity, item) {
                let name = &self.unit.program.functions[id].name;
                grounds.assumptions.extend(assumes(&self.unit.specs.ghosts[ghost].statements, name));
            }
        }
        let all = reach.named.into_iter().chain(reach.unnamed).filter_map(|entity| self.as_ground(entity));
        grounds.assumptions.extend(all.flat_map(|ground| self.assumptions_about(ground)));
        grounds
    }

    /// What a proof lists before the grounds of its item: its assumptions, less those about lemmas and types that
    /// the grounds have too.
    pub fn assumptions_of(&self, proof: &Proof) -> Vec<Assumption> {
        self.less_grounds(proof.item(), proof.assumptions().to_vec())
    }

    pub(super) fn less_grounds(&self, item: ItemId, mut assumptions: Vec<Assumption>) -> Vec<Assumption> {
        let is_lemma = |it: &Assumption| {
            self.unit.specs.lemmas.iter().any(|(_, lemma)| (&lemma.name, lemma.span) == (&it.name, it.span))
        };
        let is_about_specs = |it: &Assumption| {
            matches!(it.reason, Reason::NoCases(_)) || (it.reason == Reason::Trusted && is_lemma(it))
        };
        if assumptions.iter().any(is_about_specs) {
            let supplied = self.grounds(item).assumptions;
            assumptions.retain(|it| !(is_about_specs(it) && supplied.contains(it)));
        }
        assumptions
    }

    /// Absent for what is part of the proof itself or of the trusted base, and for what no proof may use.
    fn as_ground(&self, entity: Entity) -> Option<ItemId> {
        match entity {
            Entity::Function(id) => {
                let is_unknown = self.unit.is_library(id) && !self.unit.specs.contracts.contains_key(&id);
                (!is_unknown && !self.is_inlined(id)).then_some(ItemId::Function(id))
            }
            Entity::Global(id) => {
                let global = &self.unit.program.globals[id];
                // Nothing is held of the system's variables, other than its two output streams.
                let is_systems = global.kind == GlobalKind::Mutable
                    && self.unit.sources[global.span.file].origin == Origin::System;
                (global.initial.is_none() && !is_systems).then_some(ItemId::Global(id))
            }
            Entity::Lemma(id) => Some(ItemId::Lemma(id)),
            Entity::Type(id) => Some(ItemId::Type(id)),
            Entity::Definition(id) => Some(ItemId::Definition(id)),
            Entity::Record(_)
            | Entity::Callback(_)
            | Entity::Loop(_)
            | Entity::Ghost(_)
            | Entity::Param(_)
            | Entity::Datatype(_) => None,
        }
    }

    /// What is taken on trust by any proof that uses this.
    fn assumptions_about(&self, ground: ItemId) -> Vec<Assumption> {
        let program = &self.unit.program;
        let (name, reason, span) = match (ground, self.without_proof(ground)) {
            (_, Some(outcome)) => return outcome.assumptions,
            (ItemId::Global(id), _) => {
                (&program.globals[id].name, Reason::NoDefinition(id), program.globals[id].span)
            }
            (ItemId::Function(id), _) if program.functions[id].is_inline => {
                (&program.functions[id].name, Reason::OnlyInline(id), program.functions[id].span)
            }
            _ => return Vec::new(),
        };
        vec![Assumption { name: name.clone(), reason, span }]
    }
}

fn assumes(block: &[Ghost], name: &Name) -> impl Iterator<Item = Assumption> {
    let statements = Ghost::all_in(block).into_iter().filter(|it| matches!(it.kind, GhostKind::Assume(_)));
    statements.map(|ghost| Assumption { name: name.clone(), reason: Reason::Assume, span: ghost.span })
}
