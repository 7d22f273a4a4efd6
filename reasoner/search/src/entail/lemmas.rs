//! Ad-hoc rules (§6.3): a spatial `auto lemma` applies when its conclusion has the wanted type.

use sepal_kernel::{Theorem, Ty, for_paths};
use sepal_specs::survey::{is_spatial, walk};
use sepal_specs::{self as specs, Contract, Subst, Var};

use super::Claim;
use super::extract::{Extraction, Quest};
use super::infer::match_type;
use crate::{Cause, Mode, Reasoner, Rule, ShowTy, State};

impl Reasoner<'_> {
    pub(super) fn by_lemma(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        // A lemma is proved of whole atoms, and may be false of shared ones.
        state.is_real().then_some(())?;
        for (id, lemma) in self.specs().lemmas.iter() {
            let is_available =
                self.lemma_limit.is_none_or(|limit| id < limit) && !self.search.lemmas.contains(&id);
            if !lemma.is_auto || !is_available || !is_spatial(&lemma.contract.post) {
                continue;
            }
            let mut conclusions = Vec::new();
            walk(&lemma.contract.post, &mut |atom| conclusions.push(atom));
            for atom in conclusions {
                let Some(names) = self.match_conclusion(state, &lemma.contract, atom, target) else {
                    continue;
                };
                let Some(theorem) = self.shared.lemma(id) else { break };
                self.search.lemmas.push(id);
                let result = self.speculate(|this| {
                    this.note(Rule::Lemma, |unit| format!("`{}` for `{}`", lemma.name, target.show(unit)));
                    this.apply_lemma(state.clone(), &theorem, names, target, mode)
                });
                self.search.lemmas.pop();
                if result.is_ok() && self.choose() {
                    return Some(result);
                }
            }
        }
        None
    }

    /// The lemma's types, and those of its parameters that the target determines.
    fn match_conclusion(
        &mut self,
        state: &State,
        contract: &Contract,
        atom: &specs::Atom,
        target: &Ty,
    ) -> Option<Subst> {
        let mut names = Subst::default();
        let pattern = self.resource(atom, &names, None)?.ty;
        let heads = self.refinement_of(&pattern).zip(self.refinement_of(target));
        if let Some((specs::RType::Named { id, .. }, other)) = &heads
            && !matches!(other, specs::RType::Named { id: wanted, .. } if wanted == id)
        {
            return None;
        }
        let mut open = Vec::new();
        for param in &contract.params {
            let mut found = Vec::new();
            heads.iter().for_each(|(pattern, actual)| match_type(pattern, actual, *param, &mut found));
            match found.into_iter().find(|ty| self.may_stand_for(*param, ty)) {
                Some(ty) => {
                    names.bind_type(*param, ty.clone(), self.specs().abstraction(&ty, self.records()))
                }
                None => open.push(*param),
            }
        }
        let mut names = self.type_instances(state, contract, &names, &open).into_iter().next()?;
        let evars: Vec<_> = contract
            .parameters
            .iter()
            .map(|var| Var { sort: names.sort(&var.sort), ..var.clone() })
            .collect();
        let (_, found) = self.unify_types(&self.resource(atom, &names, None)?.ty, target, &evars)?;
        evars
            .iter()
            .for_each(|var| found.get(var.id).into_iter().for_each(|value| names.bind(var, value.clone())));
        Some(names)
    }

    fn apply_lemma(
        &mut self,
        state: State,
        lemma: &Theorem,
        names: Subst,
        target: &Ty,
        mode: Mode,
    ) -> Extraction {
        let contract = lemma.contract();
        let claim = Claim { open: &contract.parameters, ..Claim::new(Mode::Take) };
        for_paths(self.consume_clauses(state, names, &contract.pre, claim)?, |state, witness| {
            if contract.parameters.iter().any(|var| witness.names.get(var.id).is_none()) {
                return Cause::Missing(target.clone()).at(state);
            }
            let states = self.use_theorem(state, lemma, &witness)?;
            for_paths(states.into_iter().map(|state| (state, ())).collect(), |state, ()| {
                self.extract(state, target, mode)
            })
        })
    }
}
