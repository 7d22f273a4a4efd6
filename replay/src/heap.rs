//! Between the interpreter's values and the logic's.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::interp::{self, BlockId, Ending, Machine, Memory, Pointer, Settings};
use sepal_memmodel::source::{Name, Span};
use sepal_specs::eval::{Evaluator, Value};
use sepal_specs::{Op, Sort, Term, Unit};

use crate::callback::Instance;
use crate::logic::Logic;
use crate::region::{Miss, Spot};

/// The logic's numbers for blocks other than globals and functions start here.
pub const FIRST_DYNAMIC: u64 = 1 << 40;

/// How the logic numbers the machine's blocks.
pub struct Numbering {
    of_static: FxHashMap<BlockId, (u64, Name)>,
    statics: FxHashMap<u64, BlockId>,
    /// The first block after those of a new machine.
    pub first_dynamic: BlockId,
}

impl Numbering {
    /// Fails if the globals can't be initialised.
    pub fn new(unit: &Unit) -> Result<Self, Box<Ending>> {
        Ok(Self::of(unit, &Machine::new(&unit.program, Settings::default())?))
    }

    /// `machine` is a new one.
    pub fn of(unit: &Unit, machine: &Machine) -> Self {
        let globals =
            unit.program.globals.iter().map(|(id, it)| (Op::Global(id), machine.global(id), &it.name));
        let functions =
            unit.program.functions.iter().map(|(id, it)| (Op::Function(id), machine.function(id), &it.name));
        let (mut of_static, mut statics) = (FxHashMap::default(), FxHashMap::default());
        for (op, pointer, name) in globals.chain(functions) {
            let address = Evaluator::new(&unit.specs, 2).eval(&Term::app(op, Vec::new(), Sort::Ptr));
            if let Ok(Value::Ptr { block, .. }) = address
                && let (Ok(number), Some(id)) = (u64::try_from(block), pointer.block())
            {
                of_static.insert(id, (number, name.clone()));
                statics.insert(number, id);
            }
        }
        Numbering { of_static, statics, first_dynamic: machine.memory().next_block() }
    }

    /// Of a global or a function.
    pub fn name(&self, block: BlockId) -> Option<&Name> {
        self.of_static.get(&block).map(|(_, name)| name)
    }

    /// Counts the other blocks from 1.
    pub fn rank(&self, block: BlockId) -> u64 {
        (block.0 + 1).saturating_sub(self.first_dynamic.0)
    }

    pub fn address(&self, block: BlockId, offset: u64) -> Value {
        let number = self.of_static.get(&block).map_or(FIRST_DYNAMIC + block.0, |(number, _)| *number);
        Value::Ptr { block: number.into(), offset: offset.into() }
    }

    pub fn pointer(&self, pointer: &Pointer) -> Value {
        pointer.block().map_or_else(null, |block| self.address(block, pointer.offset()))
    }

    /// The block and offset that a pointer names.
    pub fn target(&self, pointer: &Value) -> Result<(BlockId, i128), Miss> {
        let Value::Ptr { block, offset } = pointer else { return Err(Miss::Undecided) };
        let block = match u64::try_from(block).map_err(|_| Miss::Undecided)? {
            0 => return Err(Miss::Null),
            number @ FIRST_DYNAMIC.. => BlockId(number - FIRST_DYNAMIC),
            number => *self.statics.get(&number).ok_or(Miss::Undecided)?,
        };
        Ok((block, offset.try_into().map_err(|_| Miss::OutOfBounds)?))
    }

    /// A scalar of the logic as the machine holds it, if it is a value of that type.
    pub fn concrete(&self, value: &Value, ty: &CType, memory: &Memory) -> Option<interp::Value> {
        Some(match (value, ty) {
            (Value::Bool(truth), CType::Int(_)) => interp::Value::Int((*truth).into()),
            (Value::Int(number), CType::Int(int)) => {
                interp::Value::Int(i128::try_from(number).ok().filter(|number| int.wrap(*number) == *number)?)
            }
            (Value::Opaque(bits), CType::Float(_)) => interp::Value::Float(f64::from_bits(*bits)),
            (Value::Ptr { .. }, CType::Pointer(_)) if *value == null() => {
                interp::Value::Pointer(Pointer::NULL)
            }
            (Value::Ptr { .. }, CType::Pointer(_)) => {
                let (block, offset) = self.target(value).ok()?;
                let (block, offset) = (memory.block(block)?, u64::try_from(offset).ok()?);
                interp::Value::Pointer((offset <= block.size()).then(|| block.start().plus_bytes(offset))?)
            }
            _ => return None,
        })
    }
}

pub fn null() -> Value {
    Value::Ptr { block: BigInt::ZERO, offset: BigInt::ZERO }
}

/// A memory, as the logic reads it.
#[derive(Clone, Copy)]
pub struct Heap<'h> {
    pub logic: &'h Logic<'h>,
    pub numbering: &'h Numbering,
    pub memory: &'h Memory<'h>,
    /// The generic callback types that made-up functions have.
    pub instances: &'h [Instance],
    /// For the machine's errors, which are not shown.
    pub span: Span,
}

impl Heap<'_> {
    pub fn read(&self, spot: &Spot) -> Result<Value, Miss> {
        if let Some(parts) = spot.parts(self.logic)? {
            let values = parts.iter().map(|part| self.read(part)).collect::<Result<_, _>>()?;
            return Ok(if matches!(spot.ty, CType::Array(..)) {
                Value::Seq(values)
            } else {
                Value::Record(values)
            });
        }
        self.logic.spend(2);
        match self.memory.read_part(&spot.route, self.span) {
            Ok(value) => self.abstracted(&value, &spot.ty).ok_or(Miss::Undecided),
            Err(ending) => match *ending {
                Ending::Fault(fault) if fault.code == Code::Uninit => Err(Miss::Uninitialised),
                _ => Err(Miss::Undecided),
            },
        }
    }

    /// Absent for what the logic has no value for, such as a union or a partly initialised struct.
    pub fn abstracted(&self, value: &interp::Value, ty: &CType) -> Option<Value> {
        match value {
            interp::Value::Int(number) if *ty == CType::Int(IntType::Bool) => Some(Value::Bool(*number != 0)),
            interp::Value::Int(number) => Some(Value::int(*number)),
            interp::Value::Float(number) => Some(Value::Opaque(number.to_bits())),
            interp::Value::Pointer(pointer) => Some(self.numbering.pointer(pointer)),
            interp::Value::Aggregate(_) => {
                let (records, mut scratch) = (self.logic.records(), self.memory.clone());
                let block = scratch.allocate_heap(records.size(ty)?, self.span).ok()?.block()?;
                let spot = Spot::new(block, 0, ty, records);
                scratch.write_part(&spot.route, value, self.span).ok()?;
                Heap { memory: &scratch, ..*self }.read(&spot).ok()
            }
            interp::Value::Void | interp::Value::Fragment(..) => None,
        }
    }
}
