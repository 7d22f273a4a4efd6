//! A unit that is made ready for generated inputs.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use sepal_memmodel::ctype::{CType, CallbackId, Signature};
use sepal_memmodel::interp::{Ending, Machine, Settings};
use sepal_memmodel::ir::{Callee, Definition, Expr, ExprKind, Function, FunctionId};
use sepal_memmodel::walk::{Node, walk_block};
use sepal_specs::Unit;
use sepal_specs::eval::Value;

use crate::generate::Plans;
use crate::heap::Numbering;
use crate::logic::Logic;

/// One input can hold so many different instances of a generic callback type.
const MADE_UP_PER_CALLBACK: usize = 4;

pub struct Harness {
    unit: Unit,
    /// Functions with no body, added to the unit, that do whatever a typedef's contract allows.
    made_up: BTreeMap<FunctionId, CallbackId>,
    inlined: BTreeSet<FunctionId>,
}

impl Harness {
    /// The unit's handles keep their meaning.
    pub fn new(mut unit: Unit) -> Self {
        let mut made_up = BTreeMap::new();
        for (id, signature) in callback_signatures(&unit) {
            let callback = &unit.specs.callbacks[id];
            for number in 1..=MADE_UP_PER_CALLBACK {
                let suffix = if number == 1 { String::new() } else { format!("_{number}") };
                let function = Function {
                    name: format!("made_up_{}{suffix}", callback.name).into(),
                    signature: signature.clone(),
                    is_static: true,
                    address_taken: true,
                    is_inline: false,
                    promises: BTreeSet::new(),
                    definition: Definition::External,
                    span: callback.contract.span,
                };
                made_up.insert(unit.program.functions.push(function), id);
            }
        }
        Self { inlined: inlined(&unit), unit, made_up }
    }

    pub fn unit(&self) -> &Unit {
        &self.unit
    }

    /// Whether the function has no proof of its own, and so is tested only as a part of its callers.
    pub fn is_inlined(&self, function: FunctionId) -> bool {
        self.inlined.contains(&function)
    }

    /// The typedef that the function was made up for.
    pub(crate) fn callback_of(&self, function: FunctionId) -> Option<CallbackId> {
        self.made_up.get(&function).copied()
    }
}

/// The callback types that an input may hold.
fn callback_signatures(Unit { program, specs, .. }: &Unit) -> BTreeMap<CallbackId, Signature> {
    fn visit(ty: &CType, found: &mut BTreeMap<CallbackId, Signature>) {
        match ty {
            CType::Pointer(inner) | CType::Array(inner, _) => visit(inner, found),
            CType::Function(signature) => {
                found.extend(signature.callback.map(|id| (id, Signature::clone(signature))));
                parts(signature).for_each(|ty| visit(ty, found));
            }
            _ => {}
        }
    }
    fn parts(signature: &Signature) -> impl Iterator<Item = &CType> {
        signature.parameters.iter().chain([&signature.result])
    }
    let mut found = BTreeMap::new();
    (program.functions.iter().flat_map(|(_, function)| parts(&function.signature)))
        .chain(program.records.iter().flat_map(|(_, record)| &record.fields).map(|field| &field.ty))
        .chain(program.globals.iter().map(|(_, global)| &global.ty))
        .chain(specs.types.iter().map(|(_, ty)| &ty.subject_type))
        .for_each(|ty| visit(ty, &mut found));
    found
}

/// The `static` functions with no contract that are only called by name, and not by themselves.
fn inlined(Unit { program, specs, .. }: &Unit) -> BTreeSet<FunctionId> {
    let mut callees = BTreeMap::<_, BTreeSet<_>>::new();
    for (id, function) in program.functions.iter() {
        let Definition::Body(body) = &function.definition else { continue };
        walk_block(&body.block, &mut |node| {
            if let Node::Expr(Expr { kind: ExprKind::Call(Callee::Direct(callee), _), .. }) = node {
                callees.entry(id).or_default().insert(*callee);
            }
        });
    }
    let is_recursive = |id: FunctionId| {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![id]);
        while let Some(caller) = pending.pop() {
            pending.extend(callees.get(&caller).into_iter().flatten().filter(|it| reached.insert(**it)));
        }
        reached.contains(&id)
    };
    let is_helper = |id: &FunctionId| {
        let function = &program.functions[*id];
        let has_contract = specs.contracts.contains_key(id) || specs.broken_contracts.contains_key(id);
        function.is_static && !function.address_taken && !has_contract && !is_recursive(*id)
    };
    let called: BTreeSet<_> = callees.values().flatten().copied().collect();
    called.into_iter().filter(is_helper).collect()
}

/// What all the inputs of one search share.
pub struct Bench<'h> {
    pub harness: &'h Harness,
    pub logic: Logic<'h>,
    pub numbering: Numbering,
    /// What a function pointer with no contract may point to: types and addresses.
    pub functions: Vec<(CType, Value)>,
    made_up: Vec<(CallbackId, Value)>,
    /// The integers that the code and the contract mention.
    pub constants: Vec<i128>,
    pub plans: RefCell<Plans>,
}

impl<'h> Bench<'h> {
    /// Fails if the globals can't be initialised.
    pub fn new(harness: &'h Harness, constants: Vec<i128>) -> Result<Self, Box<Ending>> {
        let unit = &harness.unit;
        let machine = Machine::new(&unit.program, Settings::default())?;
        let numbering = Numbering::of(unit, &machine);
        let address = |id| numbering.pointer(&machine.function(id));
        let functions = (unit.program.functions.iter())
            .filter(|(_, it)| it.address_taken && matches!(it.definition, Definition::Body(_)))
            .map(|(id, it)| (CType::Function(it.signature.clone().into()), address(id)))
            .collect();
        let made_up = harness.made_up.iter().map(|(id, callback)| (*callback, address(*id))).collect();
        let (logic, plans) = (Logic::new(unit), RefCell::default());
        Ok(Self { harness, logic, numbering, functions, made_up, constants, plans })
    }

    /// The addresses of all the made-up functions.
    pub fn made_up_functions(&self) -> impl Iterator<Item = &Value> {
        self.made_up.iter().map(|(_, address)| address)
    }

    /// The addresses of those for one typedef.
    pub fn made_up(&self, callback: CallbackId) -> impl Iterator<Item = &Value> {
        self.made_up.iter().filter(move |(id, _)| *id == callback).map(|(_, address)| address)
    }
}
