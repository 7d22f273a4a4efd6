//! Links translation units into one, as a linker does object files.
//!
//! External functions and objects, compatible structs and opaque types become one. All else is copied, so
//! `static` names don't clash, and each unit keeps the meaning that its own macros gave it.

mod members;
mod records;
mod rename;

use rustc_hash::FxHashMap;
use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{Caveat, Definition, Function, FunctionId, Global, GlobalId, GlobalKind};
use sepal_memmodel::source::{FileId, Name, Span};
use sepal_memmodel::{Handle, Table};
use sepal_specs::{TypeDef, TypeId, TypeKind, Unit};

pub use self::members::Exports;
use self::rename::Renaming;

pub struct Linked {
    /// The first unit's handles keep their meaning in it.
    pub unit: Unit,
    /// For each file, the position of a unit that has it, and its handle there.
    pub origins: Table<FileId, (usize, FileId)>,
    /// What a linker would refuse, or C leaves undefined. Such names stay apart.
    pub conflicts: Vec<Diagnostic>,
}

pub fn link(first: &Unit, others: &[&Unit]) -> Linked {
    let mut linked = Linked { unit: first.clone(), origins: Table::default(), conflicts: Vec::new() };
    for (id, _) in first.sources.iter() {
        linked.origins.push((0, id));
    }
    for (position, other) in (1..).zip(others) {
        linked.add(position, other);
    }
    linked
}

fn is_defined(function: &Function) -> bool {
    !matches!(function.definition, Definition::External)
}

fn is_external(global: &Global) -> bool {
    !global.is_static && global.kind != GlobalKind::StringLiteral
}

fn is_opaque(ty: &TypeDef) -> bool {
    matches!(ty.kind, TypeKind::Declared | TypeKind::Completed)
}

/// The first entry of each name.
fn by_name<H: Handle, T>(table: &Table<H, T>, name: impl Fn(&T) -> Option<&Name>) -> FxHashMap<Name, H> {
    table.iter().rev().filter_map(|(id, entry)| Some((name(entry)?.clone(), id))).collect()
}

/// Where each entry of `added` goes: to the one that `same` names, or else after those of `present`.
fn places<H: Handle, T>(
    present: &Table<H, T>,
    added: &Table<H, T>,
    mut same: impl FnMut(H, &T) -> Option<H>,
) -> Table<H, H> {
    let (mut places, mut next) = (Table::default(), present.len());
    for (id, entry) in added.iter() {
        places.push(same(id, entry).unwrap_or_else(|| {
            next += 1;
            H::from_index(next - 1)
        }));
    }
    places
}

/// Puts an entry in the place that `places` gave it. Says whether it did.
fn put<H: Handle, T>(
    table: &mut Table<H, T>,
    place: H,
    replaces: impl FnOnce(&T) -> bool,
    entry: impl FnOnce() -> T,
) -> bool {
    match table.get(place).map(replaces) {
        None => _ = table.push(entry()),
        Some(true) => table[place] = entry(),
        Some(false) => return false,
    }
    true
}

impl Linked {
    fn add(&mut self, position: usize, other: &Unit) {
        let mut renaming = Renaming::after(&self.unit.specs);
        let sources = &self.unit.sources;
        renaming.files = places(sources, &other.sources, |_, file| {
            sources.iter().find(|(_, it)| it.path == file.path && it.text == file.text).map(|(id, _)| id)
        });
        for (id, file) in other.sources.iter() {
            if put(&mut self.unit.sources, renaming.files[id], |_| false, || file.clone()) {
                self.origins.push((position, id));
            }
        }
        renaming.records = records::places(&self.unit.program.records, &other.program.records);
        for (id, record) in other.program.records.iter() {
            let records = &mut self.unit.program.records;
            put(records, renaming.records[id], |it| it.layout.is_none(), || renaming.record(record));
        }
        renaming.functions = self.function_places(other, &renaming);
        renaming.globals = self.global_places(other, &renaming);
        renaming.types = self.type_places(other);
        self.add_program(other, &renaming);
        self.add_specs(other, &renaming);
    }

    fn function_places(&mut self, other: &Unit, renaming: &Renaming) -> Table<FunctionId, FunctionId> {
        let functions = &self.unit.program.functions;
        let names = by_name(functions, |it| (!it.is_static).then_some(&it.name));
        places(functions, &other.program.functions, |_, new| {
            let id = *names.get(&new.name).filter(|_| !new.is_static)?;
            let old = &functions[id];
            let [ours, theirs] = [old, new].map(|it| CType::Function(it.signature.clone().into()));
            let problem = if is_defined(old) && is_defined(new) && !old.is_inline && !new.is_inline {
                DEFINED_TWICE
            } else if !records::is_compatible(&ours, &theirs, &|id| Some(renaming.records[id])) {
                TWO_TYPES
            } else {
                return Some(id);
            };
            let is_linked = is_defined(old) || is_defined(new);
            self.conflicts
                .extend(is_linked.then(|| conflict(&new.name, problem, renaming.span(new.span), old.span)));
            None
        })
    }

    fn global_places(&mut self, other: &Unit, renaming: &Renaming) -> Table<GlobalId, GlobalId> {
        let globals = &self.unit.program.globals;
        let names = by_name(globals, |it| is_external(it).then_some(&it.name));
        places(globals, &other.program.globals, |_, new| {
            let id = *names.get(&new.name).filter(|_| is_external(new))?;
            let old = &globals[id];
            let problem = if old.initial.is_some() && new.initial.is_some() {
                DEFINED_TWICE
            } else if !records::is_compatible(&old.ty, &new.ty, &|id| Some(renaming.records[id])) {
                TWO_TYPES
            } else {
                return Some(id);
            };
            let is_linked = old.initial.is_some() || new.initial.is_some();
            self.conflicts
                .extend(is_linked.then(|| conflict(&new.name, problem, renaming.span(new.span), old.span)));
            None
        })
    }

    fn type_places(&self, other: &Unit) -> Table<TypeId, TypeId> {
        let types = &self.unit.specs.types;
        let names = by_name(types, |it| is_opaque(it).then_some(&it.name));
        places(types, &other.specs.types, |_, new| {
            let id = *names.get(&new.name).filter(|_| is_opaque(new))?;
            let head = |ty: &TypeDef| (ty.params.len(), ty.parameters.len());
            (head(&types[id]) == head(new) && !(types[id].has_cases() && new.has_cases())).then_some(id)
        })
    }

    fn add_program(&mut self, other: &Unit, renaming: &Renaming) {
        let Unit { program, specs, .. } = &mut self.unit;
        let caveat = |it: &Caveat| Caveat { span: renaming.span(it.span), ..it.clone() };
        program.caveats.extend(other.program.caveats.iter().map(caveat));
        for (id, global) in other.program.globals.iter() {
            let is_definition = |_: &Global| global.initial.is_some();
            put(&mut program.globals, renaming.globals[id], is_definition, || renaming.global(global));
        }
        for (id, function) in other.program.functions.iter() {
            let place = renaming.functions[id];
            let was_taken = program.functions.get(place).is_some_and(|old| old.address_taken);
            let defines = |old: &Function| is_defined(function) && !is_defined(old);
            let is_put = put(&mut program.functions, place, defines, || renaming.function(function));
            program.functions[place].address_taken |= was_taken || function.address_taken;
            // A body goes with its own unit's contract, whose variables its annotations use.
            if is_put {
                specs.contracts.remove(&place);
                specs.broken_contracts.remove(&place);
            } else if is_defined(&program.functions[place]) || specs.contracts.contains_key(&place) {
                continue;
            }
            specs.contracts.extend(other.specs.contracts.get(&id).map(|it| (place, renaming.contract(it))));
            let errors = other.specs.broken_contracts.get(&id);
            specs.broken_contracts.extend(errors.map(|errors| (place, renaming.diagnostics(errors))));
        }
    }

    fn add_specs(&mut self, other: &Unit, renaming: &Renaming) {
        fn append<H: Handle, T>(table: &mut Table<H, T>, added: &Table<H, T>, renamed: impl Fn(&T) -> T) {
            for (_, entry) in added.iter() {
                table.push(renamed(entry));
            }
        }
        let (specs, added) = (&mut self.unit.specs, &other.specs);
        append(&mut specs.params, &added.params, |it| renaming.param(it));
        append(&mut specs.datatypes, &added.datatypes, |it| renaming.datatype(it));
        append(&mut specs.functions, &added.functions, |it| renaming.spec_function(it));
        append(&mut specs.lemmas, &added.lemmas, |it| renaming.lemma(it));
        append(&mut specs.callbacks, &added.callbacks, |it| renaming.callback(it));
        append(&mut specs.loops, &added.loops, |it| renaming.loop_spec(it));
        append(&mut specs.ghosts, &added.ghosts, |it| renaming.ghost_code(it));
        for (id, ty) in added.types.iter() {
            put(&mut specs.types, renaming.types[id], |_| ty.has_cases(), || renaming.type_def(ty));
        }
        // Variables need no renaming: no scope holds those of two units.
        specs.var_limit = specs.var_limit.max(added.var_limit);
    }
}

const DEFINED_TWICE: &str = "is defined in two files";
const TWO_TYPES: &str = "has different types in two files";

fn conflict(name: &str, problem: &str, here: Span, there: Span) -> Diagnostic {
    Diagnostic::error(Code::Type, here, format!("`{name}` {problem}")).label(there, "the other")
}
