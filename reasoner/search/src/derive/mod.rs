//! Deriving the algebraic properties of users' types (§9), by the same reasoner that uses them.
//!
//! A property is stated as theorems, which the kernel proves by induction. Each is derived when first
//! needed, with a prover of its own, so the result doesn't depend on which proof needed it.

mod bridge;
mod coverage;
mod cursor;
mod cut;
mod distribute;
mod facts;
mod functor;
mod fusion;
mod induction;
mod memo;
mod module;
mod precision;
mod report;
mod sephom;
mod slots;
mod statement;
mod usage;

use std::collections::BTreeSet;
use std::sync::Arc;

use sepal_kernel::{Functor, ItemId, Mapping, Theorem, TypeSlot};
use sepal_prover::budget;
use sepal_specs::survey::{types_below, types_in};
use sepal_specs::{self as specs, LemmaId, RType, TypeId};

use coverage::Coverage;
use memo::Memo;
pub(crate) use module::Module;
pub(crate) use sephom::Direction;

use crate::{Guide, Reasoner, Shared};

/// Proved, or why not.
type Derived<T> = Result<T, String>;

const NO_CASES: &str = "its cases are not known here";

/// A property that is proved by induction, and so may be assumed of the parts of its own type. Type arguments are
/// [erased](coverage::erased).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Goal {
    Functor(TypeSlot, Mapping),
    Precise(TypeId, Vec<RType>),
    /// What is known of the type argument at this position holds of each element of the abstraction.
    Elements(TypeId, Vec<RType>, usize),
}

#[derive(Clone)]
enum Law {
    Functor(Functor),
    Theorem(Theorem),
}

impl Goal {
    /// The type, and its arguments.
    fn ty(&self) -> (TypeId, &[RType]) {
        let (Goal::Functor(TypeSlot { id, types, .. }, _)
        | Goal::Precise(id, types)
        | Goal::Elements(id, types, _)) = self;
        (*id, types)
    }
}

#[derive(Default)]
pub(crate) struct Derivations {
    goals: Memo<Goal, Derived<Law>>,
    modules: Memo<(TypeId, Vec<Coverage>), Option<Arc<Module>>>,
    bridges: Memo<bridge::BridgeLaw, Option<Theorem>>,
    cursors: Memo<(TypeId, TypeId, Vec<specs::Sort>), Option<Theorem>>,
    cuts: Memo<(TypeId, Vec<Coverage>), Option<Theorem>>,
    sephoms: Memo<sephom::FieldLaw, Option<Theorem>>,
    bounds: Memo<(TypeId, Vec<Coverage>), Arc<[Theorem]>>,
    lemmas: Memo<LemmaId, Option<Theorem>>,
}

/// The hypotheses of the derivation that a reasoner is working on, if any. The kernel lets each be used only on
/// smaller atoms.
#[derive(Clone, Default)]
pub(crate) struct Induction {
    assumed: Vec<(Goal, Law)>,
    /// The types whose modules are being derived, and so can't be asked for.
    busy: Vec<TypeId>,
    /// The same for bounds, each with the one that is being tried.
    bounding: Vec<(TypeId, Theorem)>,
    /// What a functor's elements are taken to do.
    premise: Option<Theorem>,
    /// The type arguments that a law is being proved at, if they are not the type's own parameters.
    arguments: Option<Vec<RType>>,
}

impl Reasoner<'_> {
    /// Whether a derivation is under way that the type's own would need. Its hypothesis is then the only
    /// rule for the type.
    fn is_deriving_about(&self, id: TypeId) -> bool {
        let Induction { busy, assumed, .. } = &self.induction;
        let mut current = busy.iter().copied().chain(assumed.iter().map(|(goal, _)| goal.ty().0));
        current.any(|other| other == id || types_below(self.specs(), id).contains(&other))
    }

    /// From here on, the goal is a hypothesis.
    fn assume(&mut self, goal: &Goal, law: Law) {
        self.induction.assumed.retain(|(other, _)| other != goal);
        self.induction.assumed.push((goal.clone(), law));
    }

    fn theorem(&self, goal: Goal) -> Option<Theorem> {
        if let Ok(Law::Theorem(theorem)) = self.shared.prove(goal, &self.induction) {
            Some(theorem)
        } else {
            None
        }
    }
}

impl Shared<'_> {
    /// Absent if the lemma is not proved.
    pub(crate) fn lemma(&self, id: LemmaId) -> Option<Theorem> {
        let mut guide = Guide::new(self, self.unit.specs.lemmas[id].span, ());
        let Some(given) = guide.logic.given_lemma(id) else {
            let times = self.budget_of(ItemId::Lemma(id));
            let prove = || budget::within(&self.options, times, || guide.verify_lemma(id).ok()).0.ok()?;
            return self.derivations.lemmas.get(&self.options, id, prove);
        };
        given.ok()
    }

    /// A reasoner for one derivation about a type at these arguments. It has those of the outer hypotheses that are
    /// about types which may be inside.
    fn deriver(&self, id: TypeId, types: &[RType], outer: &Induction) -> Reasoner<'_> {
        let (specs, mut reasoner) = (&self.unit.specs, Reasoner::new(self, self.unit.specs.types[id].span));
        let inner =
            types.iter().flat_map(types_in).flat_map(|id| types_below(specs, id).into_iter().chain([id]));
        let reached: BTreeSet<_> = types_below(specs, id).into_iter().chain(inner).collect();
        let Induction { mut assumed, mut busy, mut bounding, .. } = outer.clone();
        assumed.retain(|(goal, _)| reached.contains(&goal.ty().0));
        busy.retain(|id| reached.contains(id));
        bounding.retain(|(id, _)| reached.contains(id));
        reasoner.induction = Induction { assumed, busy, bounding, ..Induction::default() };
        reasoner.lemma_limit = Some(LemmaId(0));
        reasoner
    }

    fn prove(&self, goal: Goal, outer: &Induction) -> Derived<Law> {
        /// A type may recur at ever larger arguments.
        const DEEPEST: usize = 8;
        if let Some((_, hypothesis)) = outer.assumed.iter().find(|(other, _)| *other == goal) {
            return Ok(hypothesis.clone());
        }
        let (id, types) = goal.ty();
        let mut reasoner = self.deriver(id, types, outer);
        let Induction { assumed, busy, bounding, .. } = &reasoner.induction;
        if !self.unit.specs.types[id].has_cases() || assumed.len() > DEEPEST {
            return reasoner.promised(&goal).ok_or_else(|| NO_CASES.into());
        }
        // A proof that may lean on an enclosing one's hypothesis isn't kept.
        let is_provisional = !(assumed.is_empty() && busy.is_empty() && bounding.is_empty());
        let mut derive = || match &goal {
            Goal::Functor(slot, mapping) => reasoner.derive_functor(slot, *mapping).map(Law::Functor),
            Goal::Precise(..) => reasoner.derive_precision(&goal).map(Law::Theorem),
            Goal::Elements(_, _, position) => reasoner.derive_elements(&goal, *position).map(Law::Theorem),
        };
        if is_provisional {
            derive()
        } else {
            self.derivations.goals.get(&self.options, goal.clone(), derive)
        }
    }
}
