//! The names that the user has for values at a point, and new ones for the other values.

use std::collections::BTreeSet;

use sepal_kernel::Slot;
use sepal_memmodel::ctype::CType;
use sepal_memmodel::ir::Local;
use sepal_memmodel::source::{Name, Span};
use sepal_specs::{Kind, Sort, Specs, Term, Unit, Var, VarId};

use super::probe::Sighting;
use crate::binders::binders;
use crate::naming::{Naming, is_identifier, is_string_address, is_word};

/// Stands before each new name, until it is known which mention comes first.
const NEW: char = '\u{e000}';

pub(super) struct Variable<'a> {
    pub name: Name,
    /// Absent for `result`.
    pub ty: Option<&'a CType>,
    /// Absent if it may be uninitialised.
    pub value: Option<Term>,
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    /// The locals that are not in memory, and `result`.
    pub variables: Vec<Variable<'a>>,
    /// What annotations have bound, and `old(p)` for a parameter that has changed.
    pub bound: Vec<(Name, Term)>,
    /// The addresses of locals whose declarations are yet to come.
    pub undeclared: Vec<Term>,
    pub naming: Naming,
    named: BTreeSet<VarId>,
    taken: BTreeSet<Name>,
}

impl<'a> Scope<'a> {
    /// The locals that are declared before `at` are in scope.
    pub fn new(unit: &Unit, sighting: &Sighting<'a>, at: Span) -> Self {
        let mut scope = Scope::default();
        scope.add_locals(sighting, at);
        scope.add_binders(&unit.specs, sighting);
        scope.taken.extend(unit.program.globals.iter().map(|(_, global)| global.name.clone()));

        let values = scope.variables.iter().filter_map(|it| Some((it.name.clone(), it.value.clone()?)));
        let (own, copies): (Vec<_>, Vec<_>) =
            values.partition(|(name, value)| value.as_var().is_some_and(|var| var.name == *name));
        let old = changed_parameters(sighting);
        for (name, value) in own.iter().chain(&scope.bound.clone()).chain(&copies).chain(&old) {
            scope.name(value, name.clone());
        }
        scope.bound.extend(old);
        scope
    }

    fn add_locals(&mut self, sighting: &Sighting<'a>, at: Span) {
        let mut locals: Vec<(&Local, &Slot)> = Vec::new();
        for (id, slot) in sighting.state.locals() {
            let Some(body) = sighting.body else { break };
            let local = &body.locals[*id];
            let is_ahead = local.span.file == at.file && local.span.start >= at.start;
            match slot {
                _ if !is_ahead || body.parameters.contains(id) => locals.push((local, slot)),
                Slot::Memory { address, .. } => self.undeclared.push(address.clone()),
                Slot::Register { .. } => {}
            }
        }
        // Backwards, since an inner declaration hides an outer one.
        for (local, slot) in locals.into_iter().rev() {
            if !is_identifier(&local.name) || !self.taken.insert(local.name.clone()) {
                continue;
            }
            match slot {
                Slot::Memory { address, .. } => self.name(address, format!("&{}", local.name).into()),
                Slot::Register { value, is_initialised } => {
                    let value = is_initialised.is_true().then(|| value.clone());
                    self.variables
                        .insert(0, Variable { name: local.name.clone(), ty: Some(&local.ty), value });
                }
            }
        }
        if let Some((Some(value), _)) = &sighting.returned {
            let name = if self.taken.insert("result".into()) { "result" } else { "(result)" };
            self.variables.push(Variable { name: name.into(), ty: None, value: Some(value.clone()) });
        }
    }

    fn add_binders(&mut self, specs: &Specs, sighting: &Sighting) {
        let binders = binders(specs);
        let bindings: Vec<_> = sighting.names.bindings().collect();
        for (id, value) in bindings.into_iter().rev() {
            if let Some(name) = binders.get(&id).filter(|name| is_identifier(name))
                && self.taken.insert(name.clone())
            {
                self.bound.insert(0, (name.clone(), value.clone()));
            }
        }
    }

    /// A symbol keeps the first name that it is given.
    fn name(&mut self, value: &Term, name: Name) {
        if value.as_var().is_some_and(|var| self.named.insert(var.id)) {
            self.naming.suggest(value, name);
        }
    }

    pub fn is_named(&self, var: &Var) -> bool {
        self.named.contains(&var.id)
    }

    /// Keeps new names apart from those that the term's quantifiers bind.
    pub fn reserve(&mut self, term: &Term) {
        term.visit(&mut |term| {
            if let Kind::Bind(binding) = term.kind() {
                self.taken.insert(binding.var.name.clone());
            }
        });
    }

    /// Names a symbol that has no name, after the field that holds it or else after its origin.
    pub fn invent(&mut self, var: &Var, field: Option<&str>) {
        if self.is_named(var) {
            return;
        }
        // A local of a function that this one is inlined into keeps its name, if that is free.
        let local = var.name.strip_prefix('&').filter(|name| is_identifier(name));
        if is_string_address(var) || local.is_some_and(|name| self.taken.insert(name.into())) {
            return self.name(&var.term(), var.name.clone());
        }
        let origin = var.name.rsplit(['>', '.', '*', '&']).next().filter(|word| is_identifier(word));
        let stem = field.or(origin).unwrap_or(match var.sort {
            Sort::Ptr => "ptr",
            Sort::Seq(_) => "items",
            _ => "value",
        });
        let numbered = (1..).map(|number| format!("{stem}{number}"));
        let mut names = [stem.to_owned()].into_iter().chain(numbered);
        let name = names.find(|name| self.taken.insert(name.as_str().into())).unwrap_or_default();
        self.name(&var.term(), format!("{NEW}{name}").into());
    }
}

/// Writes `?` before the first mention of each new name, in the order of the calls.
#[derive(Default)]
pub(super) struct Binders(BTreeSet<String>);

impl Binders {
    pub fn bind(&mut self, text: &str) -> String {
        let mut parts = text.split(NEW);
        let mut bound = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let name = part.split(|letter| !is_word(letter)).next().unwrap_or_default();
            bound.extend(self.0.insert(name.to_owned()).then_some('?'));
            bound.push_str(part);
        }
        bound
    }
}

/// The text with its new names left bare.
pub(super) fn unbound(text: &str) -> String {
    text.replace(NEW, "")
}

fn changed_parameters(sighting: &Sighting) -> Vec<(Name, Term)> {
    let Some(body) = sighting.body else { return Vec::new() };
    let changed = body.parameters.iter().zip(&sighting.entries).filter(|(id, entry)| {
        let is_kept =
            matches!(sighting.state.locals().get(id), Some(Slot::Register { value, .. }) if value == *entry);
        !is_kept && is_identifier(&body.locals[**id].name)
    });
    changed.map(|(id, entry)| (format!("old({})", body.locals[*id].name).into(), entry.clone())).collect()
}
