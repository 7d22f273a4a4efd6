//! Deriving the algebraic properties of users' types (§9), by the same reasoner that uses them.
//!
//! A property is stated as lemmas and used only once they are proved. Each is derived when first
//! needed, in a prover of its own, so the result doesn't depend on which proof needed it.

mod bridge;
mod coverage;
mod cursor;
mod cut;
mod distribute;
mod facts;
mod functor;
mod fusion;
mod induction;
mod mapper;
mod memo;
mod module;
mod precision;
mod report;
mod sephom;
mod slots;
mod statement;

use std::collections::BTreeSet;
use std::sync::Arc;

use sepal_specs::{self as specs, LemmaId, ParamId, RType, Specs, TypeId};

pub(crate) use bridge::Bridge;
use coverage::Coverage;
pub(crate) use functor::Mapping;
pub(crate) use mapper::Mappers;
use memo::Memo;
pub(crate) use sephom::Direction;

use crate::Status;
use crate::context::{Reasoner, Shared};
use crate::entail::walk;

/// Proved, or why not.
type Proof = Result<(), String>;

/// An induction over no cases would prove anything.
const NO_CASES: &str = "its cases are not known here";

/// A property that is proved by induction, and so may be assumed of the parts of its own type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Goal {
    Functor(TypeId, Vec<Coverage>, usize, Mapping),
    Precise(TypeId, Vec<Coverage>),
    /// That each element of the abstraction is that of an atom of the type argument.
    Elements(TypeId, usize),
}

impl Goal {
    fn ty(&self) -> TypeId {
        let (Goal::Functor(id, ..) | Goal::Precise(id, _) | Goal::Elements(id, _)) = self;
        *id
    }
}

#[derive(Default)]
pub(crate) struct Derivations {
    goals: Memo<Goal, Proof>,
    modules: Memo<(TypeId, Vec<Coverage>), Option<Arc<module::Module>>>,
    bridges: Memo<bridge::BridgeLaw, bool>,
    cursors: Memo<(TypeId, TypeId, Vec<specs::Sort>), bool>,
    cuts: Memo<(TypeId, Vec<Coverage>), bool>,
    sephoms: Memo<sephom::FieldLaw, bool>,
    bounds: Memo<TypeId, Arc<[facts::Bound]>>,
    lemmas: Memo<LemmaId, bool>,
}

/// The hypotheses of the derivation that a reasoner is working on, if any.
#[derive(Clone, Default)]
pub(crate) struct Induction {
    /// Every atom of these goals' types is smaller than the one that the goal is being proved of.
    assumed: Vec<Goal>,
    /// The types whose modules are being derived, and so can't be asked for.
    busy: Vec<TypeId>,
    /// The same for bounds.
    bounding: Vec<TypeId>,
    mapping: Option<functor::Hypothesis>,
    elements: Option<facts::Hypothesis>,
    /// How many type parameters the derivation has made up.
    made_up: u32,
    /// Those of them that stand for pure types.
    pure: Vec<ParamId>,
    /// The type arguments that a law is being proved at, if they are not the type's own parameters.
    arguments: Option<Vec<RType>>,
    /// Type parameters that stand for precise types.
    precise: Vec<ParamId>,
}

impl Induction {
    pub fn is_pure(&self, param: ParamId) -> bool {
        self.pure.contains(&param)
    }
}

impl Reasoner<'_> {
    /// Whether a derivation is under way that the type's own would need. Its hypothesis is then the only
    /// rule for the type.
    fn is_deriving_about(&self, id: TypeId) -> bool {
        let mut current =
            self.induction.busy.iter().copied().chain(self.induction.assumed.iter().map(Goal::ty));
        current.any(|other| other == id || types_below(self.specs(), id).contains(&other))
    }
}

impl Shared<'_> {
    pub fn is_lemma_proved(&self, id: LemmaId) -> bool {
        match self.theory.is_pure_lemma(id) {
            true => self.theory.lemma_errors(id).is_empty(),
            false => self.derivations.lemmas.get(&self.options, id, || {
                matches!(self.check_lemma(id).status, Status::Verified | Status::Assumed)
            }),
        }
    }

    /// A reasoner for one derivation about a type. What it proves also holds of shared and lent atoms.
    fn deriver(&self, id: TypeId, outer: &Induction) -> Reasoner<'_> {
        let mut reasoner = Reasoner::new(self, self.unit.specs.types[id].span);
        reasoner.is_scalable = true;
        let reached = types_below(&self.unit.specs, id);
        reasoner.induction.assumed =
            outer.assumed.iter().filter(|goal| reached.contains(&goal.ty())).cloned().collect();
        reasoner.induction.busy = outer.busy.iter().copied().filter(|busy| reached.contains(busy)).collect();
        reasoner.induction.bounding =
            outer.bounding.iter().copied().filter(|busy| reached.contains(busy)).collect();
        reasoner
    }

    fn prove(&self, goal: Goal, outer: &Induction) -> Proof {
        let definition = &self.unit.specs.types[goal.ty()];
        if !definition.has_cases() {
            let is_promised =
                definition.derives.iter().any(|(property, _)| *property == specs::Property::Functor);
            // The definition is checked against its promise only at arguments that own all of their place.
            let is_whole = |coverage: &[Coverage]| coverage.iter().all(|it| *it == Coverage::Whole);
            let is_functor =
                is_promised && matches!(&goal, Goal::Functor(_, coverage, ..) if is_whole(coverage));
            return if is_functor { Ok(()) } else { Err(NO_CASES.into()) };
        }
        if outer.assumed.contains(&goal) {
            return Ok(());
        }
        let mut reasoner = self.deriver(goal.ty(), outer);
        // A proof that leans on an enclosing one's hypothesis stands or falls with that, and isn't kept.
        let is_provisional = {
            let Induction { assumed, busy, bounding, .. } = &reasoner.induction;
            !(assumed.is_empty() && busy.is_empty() && bounding.is_empty())
        };
        let mut derive = || {
            reasoner.induction.assumed.push(goal.clone());
            match &goal {
                Goal::Functor(id, coverage, position, mapping) => {
                    reasoner.derive_functor(*id, coverage, *position, *mapping)
                }
                Goal::Precise(id, coverage) => reasoner.derive_precision(*id, coverage),
                Goal::Elements(id, position) => reasoner.derive_elements(*id, *position),
            }
        };
        if is_provisional {
            derive()
        } else {
            self.derivations.goals.get(&self.options, goal.clone(), derive)
        }
    }
}

/// The users' types that a type is written with.
pub(crate) fn types_in(ty: &RType) -> Vec<TypeId> {
    match ty {
        RType::Named { id, types, .. } => [*id].into_iter().chain(types.iter().flat_map(types_in)).collect(),
        RType::Record(fields) => fields.iter().flat_map(|(_, ty)| types_in(ty)).collect(),
        RType::Val(_) | RType::Param(_) => Vec::new(),
    }
}

/// The types that a definition mentions, directly or not.
pub(crate) fn types_below(specs: &Specs, id: TypeId) -> BTreeSet<TypeId> {
    let (mut found, mut pending, mut is_first) = (BTreeSet::new(), vec![id], true);
    while let Some(next) = pending.pop() {
        if std::mem::take(&mut is_first) || found.insert(next) {
            for case in &specs.types[next].cases {
                walk(&case.assertion, &mut |atom| {
                    pending.extend(refinement_in(atom).into_iter().flat_map(types_in))
                });
            }
        }
    }
    found
}

pub(crate) fn refinement_in(atom: &specs::Atom) -> Option<&RType> {
    match atom {
        specs::Atom::Refines { ty, .. }
        | specs::Atom::Each { ty, .. }
        | specs::Atom::PointsTo { content: specs::Content::Value { ty, .. }, .. } => Some(ty),
        _ => None,
    }
}
