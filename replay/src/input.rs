//! A generated input: its heap on paper, in the machine, and in the user's terms.

use sepal_memmodel::ctype::{CType, Records};
use sepal_memmodel::interp::{self, BlockId, Memory};
use sepal_memmodel::path::PathStep;
use sepal_memmodel::source::Span;
use sepal_specs::eval::Value;
use sepal_specs::{Atom, Conjunct, Contract, Sort, Var};

use crate::annotations::all_conjuncts;
use crate::callback::Instance;
use crate::heap::Numbering;
use crate::logic::{Env, Logic};
use crate::plan::definition;
use crate::region::{Region, Spot};
use crate::scope::{Scope, Ty};
use crate::show::Printer;

/// An initialised scalar.
pub struct Cell {
    pub spot: Spot,
    pub value: Value,
    /// Whether its type's abstract value leaves it out, as a vector's does its capacity.
    pub is_hidden: bool,
}

#[derive(Default)]
pub struct Blueprint {
    /// The block of the first new object.
    pub first_block: BlockId,
    /// The new blocks in order, each with the type of its elements if that is known.
    pub objects: Vec<Option<CType>>,
    /// Sizes that blocks must have at least.
    pub extents: Vec<(BlockId, u64)>,
    pub cells: Vec<Cell>,
    pub instances: Vec<Instance>,
}

impl Blueprint {
    pub fn reserve(&mut self, region: &Region, records: &Records) {
        let mut spots = Vec::new();
        region.spots(&mut spots);
        self.extents.extend(spots.last().map(|Spot { route, bits, .. }| {
            (route.block, bits.end.div_ceil(8).max(route.offset + records.size(&route.root).unwrap_or(0)))
        }));
    }

    pub fn size(&self, block: BlockId) -> u64 {
        self.extents.iter().filter(|(id, _)| *id == block).map(|(_, size)| *size).max().unwrap_or(0)
    }

    pub fn content(&self, spot: &Spot) -> Option<Value> {
        let is_there =
            |cell: &&Cell| (cell.spot.route.block, &cell.spot.bits) == (spot.route.block, &spot.bits);
        self.cells.iter().find(is_there).map(|cell| cell.value.clone())
    }

    /// Fails if a value doesn't fit its place. The next block of `memory` must be the first one here.
    pub fn build(&self, logic: &Logic, numbering: &Numbering, memory: &mut Memory, span: Span) -> Option<()> {
        for element in &self.objects {
            let block = memory.next_block();
            let unowned = || element.as_ref().and_then(|ty| logic.records().size(ty)).unwrap_or(1);
            let is_sized = self.extents.iter().any(|(id, _)| *id == block);
            memory.allocate_heap(if is_sized { self.size(block) } else { unowned() }, span).ok()?;
        }
        self.cells.iter().try_for_each(|Cell { spot, value, .. }| {
            memory.write_part(&spot.route, &numbering.concrete(value, &spot.ty, memory)?, span).ok()
        })
    }
}

/// An argument as the machine holds it.
pub fn argument(
    logic: &Logic,
    numbering: &Numbering,
    memory: &Memory,
    value: &Value,
    ty: &CType,
    span: Span,
) -> Option<interp::Value> {
    fn write(
        logic: &Logic,
        numbering: &Numbering,
        memory: &mut Memory,
        spot: &Spot,
        value: &Value,
        span: Span,
    ) -> Option<()> {
        match (spot.parts(logic).ok()?, value) {
            (Some(parts), Value::Seq(values) | Value::Record(values)) => parts
                .iter()
                .zip(values)
                .try_for_each(|(part, value)| write(logic, numbering, memory, part, value, span)),
            _ => memory.write_part(&spot.route, &numbering.concrete(value, &spot.ty, memory)?, span).ok(),
        }
    }
    if ty.is_scalar() {
        return numbering.concrete(value, ty, memory);
    }
    let mut scratch = memory.clone();
    let block = scratch.allocate_heap(logic.records().size(ty)?, span).ok()?.block()?;
    let spot = Spot::new(block, 0, ty, logic.records());
    write(logic, numbering, &mut scratch, &spot, value, span)?;
    scratch.read_part(&spot.route, span).ok()
}

/// The first parameter that holds each pointer names it.
pub fn pointer_names(numbering: &Numbering, parameters: &[Var], env: &Env) -> Vec<(Value, String)> {
    let mut names: Vec<(Value, String)> = Vec::new();
    for var in parameters {
        if let Some(pointer) = env.get(var)
            && let Ok((block, 0)) = numbering.target(pointer)
            && numbering.name(block).is_none()
            && names.iter().all(|(named, _)| *named != **pointer)
        {
            names.push((Value::clone(pointer), var.name.to_string()));
        }
    }
    names
}

/// The made-up types, the precondition's binders, the parameters, and the integers that neither shows.
pub fn describe(
    printer: &Printer,
    contract: &Contract,
    Scope { env, types, .. }: &Scope,
    blueprint: &Blueprint,
) -> Vec<(String, String)> {
    let mut shown = Vec::new();
    for (param, ty) in types {
        if let Ty::Element(element) = ty {
            shown.push((printer.unit.specs.params[*param].name.to_string(), element.describe().into()));
        }
    }
    let mut show = |name: String, var: &Var| {
        let value = env.get(var).map(|value| printer.show(value, &var.sort));
        shown.extend(value.filter(|value| *value != name).map(|value| (name, value)));
    };
    for conjunct in contract.pre.iter().flat_map(|clause| all_conjuncts(&clause.assertion)) {
        if matches!(&conjunct.atom, Atom::Pure(fact) if definition(fact, &conjunct.binds).is_some()) {
            continue;
        }
        // The abstract value of a callback is only its pointer again.
        let is_callback =
            |var: &Var| blueprint.instances.iter().any(|it| it.arguments[0].as_ref() == env.get(var));
        let binders = conjunct.binds.iter().filter(|var| &*var.name != "_" || !is_callback(var));
        binders.for_each(|var| show(binder_name(printer, conjunct, var), var));
    }
    contract.parameters.iter().for_each(|var| show(var.name.to_string(), var));
    for Cell { spot, value, .. } in blueprint.cells.iter().filter(|cell| cell.is_hidden) {
        let root = printer.numbering.address(spot.route.block, spot.route.offset);
        if let (Value::Int(_) | Value::Bool(_), Some(PathStep::Field(_))) = (value, spot.route.path.first())
            && let Some((_, name)) = printer.names.iter().find(|(named, _)| *named == root)
        {
            let path = printer.unit.program.records.describe_path(&spot.route.path);
            shown
                .push((format!("{name}->{}", path.trim_start_matches('.')), printer.show(value, &Sort::Int)));
        }
    }
    shown
}

/// In `_ :: List(p)`, the value goes by `List(p)`.
fn binder_name(printer: &Printer, conjunct: &Conjunct, var: &Var) -> String {
    let text = printer.unit.sources.snippet(conjunct.span);
    let described =
        text.split_once("|->").map(|(place, _)| place).or(text.split_once("::").map(|(_, ty)| ty));
    described.filter(|_| &*var.name == "_").map_or(var.name.to_string(), |text| text.trim().into())
}
