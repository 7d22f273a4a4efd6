//! The names that annotations bind.

use std::collections::BTreeMap;

use sepal_memmodel::source::Name;
use sepal_specs::{Atom, Conjunct, Ghost, GhostKind, Specs, Var, VarId};

/// Visits each conjunct, also those in the branches of an `if`.
pub(crate) fn each_conjunct<'s>(assertion: &'s [Conjunct], visit: &mut dyn FnMut(&'s Conjunct)) {
    for conjunct in assertion {
        visit(conjunct);
        if let Atom::If { then, otherwise, .. } = &conjunct.atom {
            [then, otherwise].into_iter().for_each(|branch| each_conjunct(branch, visit));
        }
    }
}

pub(crate) fn bound_by<'s>(assertion: &'s [Conjunct], found: &mut Vec<&'s Var>) {
    each_conjunct(assertion, &mut |conjunct| found.extend(&conjunct.binds));
}

pub(crate) fn bound_in_ghosts<'s>(ghosts: &'s [Ghost], found: &mut Vec<&'s Var>) {
    for ghost in ghosts {
        match &ghost.kind {
            GhostKind::Assert(assertion) => bound_by(assertion, found),
            GhostKind::Fold(conjunct) | GhostKind::Unfold(conjunct) => found.extend(&conjunct.binds),
            GhostKind::If { then, otherwise, .. } => {
                [then, otherwise].into_iter().for_each(|branch| bound_in_ghosts(branch, found));
            }
            GhostKind::Assume(_) | GhostKind::Use { .. } => {}
        }
    }
}

/// The variables that the unit's annotations bind.
pub(crate) fn binders(specs: &Specs) -> BTreeMap<VarId, Name> {
    let mut found = Vec::new();
    let mut contracts: Vec<_> = specs.contracts.values().collect();
    contracts.extend(specs.callbacks.iter().map(|(_, callback)| &callback.contract));
    for (_, lemma) in specs.lemmas.iter() {
        contracts.push(&lemma.contract);
        found.extend(&lemma.contract.parameters);
        bound_in_ghosts(lemma.body.as_deref().unwrap_or_default(), &mut found);
    }
    let clauses = contracts.iter().flat_map(|contract| &contract.pre);
    let clauses = clauses.chain(specs.loops.iter().flat_map(|(_, spec)| &spec.clauses));
    let cases = specs.types.iter().flat_map(|(_, ty)| &ty.cases);
    let assertions = (clauses.map(|clause| &clause.assertion))
        .chain(contracts.iter().map(|contract| &contract.post))
        .chain(cases.map(|case| &case.assertion));
    assertions.for_each(|assertion| bound_by(assertion, &mut found));
    specs.ghosts.iter().for_each(|(_, code)| bound_in_ghosts(&code.statements, &mut found));
    found.into_iter().map(|var| (var.id, var.name.clone())).collect()
}
