//! Joins the units of a run: a contract that one unit relies on is proved where another has the body.

mod globals;
mod opaque;
mod promises;

use std::collections::BTreeMap;

use sepal_explain::ItemId;
use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::{CaveatKind, Definition, Function, FunctionId};
use sepal_memmodel::source::{Origin, Span};
use sepal_specs::{Contract, Difference, Fingerprint, Unit};

use crate::Diagnostic;
use crate::loaded::LoadedFile;

/// A function as one unit sees it; `unit` indexes the units of the run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbol {
    pub unit: usize,
    pub function: FunctionId,
}

/// Anything that a verdict can rest on, as one unit sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    pub unit: usize,
    pub item: ItemId,
}

impl From<Symbol> for Part {
    fn from(Symbol { unit, function }: Symbol) -> Self {
        Part { unit, item: ItemId::Function(function) }
    }
}

#[derive(Default)]
pub struct Links {
    /// For a function, an object or an opaque type that its own unit doesn't settle: the definitions in
    /// other units, all of which agree with it.
    pub definitions: BTreeMap<Part, Vec<Part>>,
    pub conflicts: Vec<Diagnostic>,
}

/// The units that have a stake in one external name.
#[derive(Default)]
struct Parties {
    /// Several are separate programs, and needn't agree with each other.
    definers: Vec<Symbol>,
    /// Those that use the function or give it a contract, and have no body or only an `inline` one.
    clients: Vec<Symbol>,
}

struct Linker<'a> {
    units: &'a [(&'a LoadedFile, &'a Unit)],
    names: BTreeMap<&'a str, Parties>,
}

pub fn link(units: &[(&LoadedFile, &Unit)], is_called: impl Fn(Symbol) -> bool) -> Links {
    let mut links = Links::default();
    if units.len() > 1 {
        let linker = Linker::new(units, is_called);
        for (name, parties) in &linker.names {
            let agreeing = linker.agreeing_clients(parties, &mut links.conflicts);
            // `main` starts out owning the globals, which its contract does not say.
            if !parties.definers.is_empty() && *name != "main" {
                let definers = Vec::from_iter(parties.definers.iter().copied().map(Part::from));
                let served = agreeing.into_iter().filter(|client| linker.is_linked(*client));
                links.definitions.extend(served.map(|client| (client.into(), definers.clone())));
            }
        }
        globals::link(units, &mut links);
        opaque::link(units, &mut links);
    }
    links
}

impl<'a> Linker<'a> {
    fn new(units: &'a [(&'a LoadedFile, &'a Unit)], is_called: impl Fn(Symbol) -> bool) -> Self {
        let mut linker = Linker { units, names: BTreeMap::new() };
        for (index, (_, unit)) in units.iter().enumerate() {
            for (id, function) in unit.program.functions.iter() {
                let symbol = Symbol { unit: index, function: id };
                // A contract with an error is reported as such, and has no meaning to compare.
                if function.is_static || unit.specs.broken_contracts.contains_key(&id) {
                    continue;
                }
                let is_used = function.address_taken || is_called(symbol);
                // A body in a system header is never checked, so it proves nothing.
                let is_users = unit.sources[function.span.file].origin == Origin::User;
                if is_users && !linker.is_linked(symbol) {
                    linker.names.entry(&function.name).or_default().definers.push(symbol);
                } else if is_used || linker.written_contract(symbol).is_some() {
                    linker.names.entry(&function.name).or_default().clients.push(symbol);
                }
            }
        }
        linker
    }

    fn unit(&self, symbol: Symbol) -> &'a Unit {
        self.units[symbol.unit].1
    }

    fn function(&self, symbol: Symbol) -> &'a Function {
        &self.unit(symbol).program.functions[symbol.function]
    }

    fn contract(&self, symbol: Symbol) -> Option<&'a Contract> {
        self.unit(symbol).specs.contracts.get(&symbol.function)
    }

    /// Where its contract stands, unless that is built in.
    fn written_contract(&self, symbol: Symbol) -> Option<Span> {
        let span = self.contract(symbol)?.span;
        (self.unit(symbol).sources[span.file].origin != Origin::Builtin).then_some(span)
    }

    /// Whether its unit leaves the external definition to another.
    fn is_linked(&self, symbol: Symbol) -> bool {
        let function = self.function(symbol);
        function.is_inline || matches!(function.definition, Definition::External)
    }

    /// A definition whose signature is refused, such as a K&R one, stands as `void f(void)` with no contract.
    fn is_unread(&self, symbol: Symbol) -> bool {
        let Function { definition, signature, .. } = self.function(symbol);
        matches!(definition, Definition::Refused(_))
            && signature.parameters.is_empty()
            && signature.result == CType::Void
            && self.contract(symbol).is_none()
    }

    /// The clients whose contract is that of every definer and earlier client.
    fn agreeing_clients(
        &self,
        Parties { definers, clients }: &Parties,
        conflicts: &mut Vec<Diagnostic>,
    ) -> Vec<Symbol> {
        let mut agreeing = Vec::new();
        let has_user_contract = clients.iter().any(|client| self.written_contract(*client).is_some());
        if clients.is_empty() || (definers.is_empty() && !has_user_contract) {
            return agreeing;
        }
        let fingerprint =
            |symbol: &Symbol| (*symbol, Fingerprint::of_function(self.unit(*symbol), symbol.function));
        let mut settled: Vec<_> = definers.iter().map(fingerprint).collect();
        for (client, ours) in clients.iter().map(fingerprint) {
            let mut others = settled.iter().filter(|(other, _)| *other != client);
            let conflict = others.find_map(|(other, theirs)| Some((*other, ours.difference(theirs)?)));
            if let Some((other, difference)) = conflict {
                conflicts.extend((!self.is_unread(other)).then(|| self.conflict(client, other, &difference)));
                continue;
            }
            if let Some(conflict) = definers.iter().find_map(|definer| self.broken_promise(client, *definer))
            {
                conflicts.push(conflict);
                continue;
            }
            agreeing.push(client);
            if settled.iter().all(|(_, theirs)| *theirs != ours) {
                settled.push((client, ours));
            }
        }
        agreeing
    }

    fn broken_promise(&self, client: Symbol, definer: Symbol) -> Option<Diagnostic> {
        // Such a definition is listed, and has the attributes of whichever system headers its unit includes.
        if self.unit(definer).program.caveat(&self.function(definer).name) == Some(CaveatKind::LibraryName) {
            return None;
        }
        let promise = promises::unmatched(self.function(client), self.function(definer))?;
        let [here, there] = [client, definer].map(|it| self.units[it.unit].0.locate(self.function(it).span));
        let name = &self.function(client).name;
        let message =
            format!("this declaration of `{name}` and its definition disagree on `{}`", promise.attribute());
        Some(Diagnostic {
            item: Some(name.to_string()),
            labels: vec![(there, "defined here".into())],
            notes: vec!["let both files include one prototype".into()],
            ..Diagnostic::error(Code::Type.name(), Some(here), message)
        })
    }

    fn conflict(&self, client: Symbol, other: Symbol, difference: &Difference) -> Diagnostic {
        let [(here, ours), (there, theirs)] = [client, other].map(|symbol| {
            let (file, written) = (self.units[symbol.unit].0, self.written_contract(symbol));
            let contract = match (written, self.contract(symbol)) {
                (Some(_), _) => "this contract",
                (None, Some(_)) => "the C library's contract",
                (None, None) => "the empty contract",
            };
            let location = file.locate(written.unwrap_or(self.function(symbol).span));
            (location, format!("in `{}` it has {contract}", file.path().display()))
        });
        let name = &self.function(client).name;
        Diagnostic {
            item: Some(name.to_string()),
            labels: vec![(here.clone(), ours), (there, theirs)],
            notes: vec![difference.to_string()],
            ..Diagnostic::error(
                Code::Type.name(),
                Some(here),
                format!("`{name}` has two different contracts"),
            )
        }
    }
}
