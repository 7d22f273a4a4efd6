//! Giving symbols the names that the user would have for them at the place of an error.

use std::collections::BTreeMap;

use sepal_memmodel::source::Name;
use sepal_specs::{Binding, Kind, Term, Unit, Var, VarId};

use crate::algebra::{Content, Leaf, Ty};
use crate::state::State;

#[derive(Default)]
pub(crate) struct Naming(BTreeMap<VarId, Name>);

impl Naming {
    /// The first name that a symbol is given is the one it keeps.
    pub fn suggest(&mut self, value: &Term, name: impl Into<Name>) {
        if let Some(var) = value.as_var() {
            self.0.entry(var.id).or_insert_with(|| name.into());
        }
    }

    pub fn get(&self, var: &Var) -> Option<&Name> {
        self.0.get(&var.id)
    }

    pub fn extend(&mut self, other: &Naming) {
        for (id, name) in &other.0 {
            self.0.entry(*id).or_insert_with(|| name.clone());
        }
    }

    /// Calls a value that has no name yet after the place that holds it, as in `p->next->next`.
    pub fn after_places(&mut self, state: &State, unit: &Unit) {
        for held in
            state.heap.values().filter(|held| matches!(held.atom.ty.leaf, Leaf::Cell(_, Content::Value)))
        {
            let is_named = |term: &&Term| term.as_var().is_none_or(|var| self.0.contains_key(&var.id));
            if !held.atom.ty.has_container()
                && held.atom.ty.terms().iter().all(is_named)
                && held.atom.value.as_var().is_some()
            {
                self.suggest(&held.atom.value, self.ty(&held.atom.ty.unshared()).show(unit));
            }
        }
    }

    pub fn term(&self, term: &Term) -> Term {
        let kind = match term.kind() {
            Kind::Var(var) => {
                Kind::Var(Var { name: self.0.get(&var.id).unwrap_or(&var.name).clone(), ..var.clone() })
            }
            Kind::App(op, arguments) => {
                Kind::App(op.clone(), arguments.iter().map(|argument| self.term(argument)).collect())
            }
            Kind::Bind(binding) => Kind::Bind(Binding {
                domain: binding.domain.map(|bound| self.term(bound)),
                body: self.term(&binding.body),
                ..binding.clone()
            }),
            _ => return term.clone(),
        };
        Term::raw(kind, term.sort().clone())
    }

    pub fn ty(&self, ty: &Ty) -> Ty {
        ty.map_terms(&|term| self.term(term))
    }

    /// A term too large to read is not worth renaming, which takes time in proportion to its printed size.
    pub fn show(&self, term: &Term, unit: &Unit) -> String {
        let mut budget = 400;
        unit.show(&if fits(term, &mut budget) { self.term(term) } else { term.clone() })
    }
}

fn fits(term: &Term, budget: &mut u32) -> bool {
    *budget > 0 && {
        *budget -= 1;
        term.children().into_iter().all(|child| fits(child, budget))
    }
}
