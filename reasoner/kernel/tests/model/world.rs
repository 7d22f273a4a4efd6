//! The three things that an assertion is true or false of: memory, a layout and a ledger.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use num_rational::Rational64;
use num_traits::{One, ToPrimitive};
use sepal_memmodel::ctype::{CType, FieldId, IntType, RecordId};
use sepal_memmodel::interp::{self, BlockId, Machine, Memory, Pointer, Route, Settings};
use sepal_memmodel::path::PathStep;
use sepal_memmodel::source::{FileId, Span};
use sepal_specs::eval::Value;

use crate::bench::{UNIT, records};

const SPAN: Span = Span { file: FileId(0), start: 0, end: 0 };

/// Block 0 is that of `NULL`, so a block's number is one more than the interpreter's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Address {
    pub block: i64,
    pub offset: i64,
}

impl Address {
    pub const NULL: Address = Address { block: 0, offset: 0 };

    pub fn of(value: &Value) -> Option<Address> {
        let Value::Ptr { block, offset } = value else { return None };
        Some(Address { block: block.to_i64()?, offset: offset.to_i64()? })
    }

    pub fn value(self) -> Value {
        Value::Ptr { block: self.block.into(), offset: self.offset.into() }
    }

    pub fn plus(self, bytes: i64) -> Address {
        Address { offset: self.offset + bytes, ..self }
    }

    pub fn field(self, field: FieldId) -> Address {
        self.plus(records().field(field).offset as i64)
    }

    fn id(self) -> BlockId {
        BlockId((self.block - 1) as u64)
    }
}

pub fn size_of(ty: &CType) -> i64 {
    records().size(ty).unwrap_or(0) as i64
}

/// What there are shares of. A byte stands for its eight bits, unless it is in a bit-field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Token {
    Byte(Address),
    /// Counted from the byte in which its bit-field starts.
    Bit(Address, u32),
    Free(i64),
}

/// Shares have no cap, and none is zero.
pub type Ledger = BTreeMap<Token, Rational64>;

pub fn add(ledger: &mut Ledger, more: &Ledger) {
    more.iter().for_each(|(token, share)| *ledger.entry(*token).or_default() += share);
}

pub fn wholly(tokens: impl IntoIterator<Item = Token>) -> Ledger {
    tokens.into_iter().map(|token| (token, Rational64::one())).collect()
}

fn bits(record: Address, field: FieldId) -> Option<Vec<Token>> {
    let bits = records().field(field).bits?;
    Some((bits.shift..bits.shift + bits.width).map(|bit| Token::Bit(record.field(field), bit)).collect())
}

/// A place of some type, which is this field if it is named as one.
#[derive(Clone, Debug)]
pub struct Site {
    pub address: Address,
    pub ty: CType,
    pub field: Option<FieldId>,
}

impl Site {
    pub fn new(address: Address, ty: &CType) -> Site {
        Site { address, ty: ty.clone(), field: None }
    }

    pub fn field(&self, field: FieldId) -> Site {
        Site { address: self.address.field(field), ty: records().field(field).ty.clone(), field: Some(field) }
    }

    /// An array's elements or a struct's fields. Absent for a scalar or a union.
    pub fn parts(&self) -> Option<Vec<Site>> {
        match &self.ty {
            CType::Array(element, length) => {
                let element = |index| Site::new(self.address.plus(index * size_of(element)), element);
                Some((0..length.unwrap_or(0) as i64).map(element).collect())
            }
            CType::Record(id) if !records()[*id].is_union => {
                Some(records().fields(*id).map(|(field, _)| self.field(field)).collect())
            }
            _ => None,
        }
    }

    fn bits(&self) -> Option<Vec<Token>> {
        let field = self.field?;
        bits(self.address.plus(-(records().field(field).offset as i64)), field)
    }

    fn bytes(&self) -> impl Iterator<Item = Token> {
        (0..size_of(&self.ty)).map(|at| Token::Byte(self.address.plus(at)))
    }

    fn route(&self) -> Option<Route> {
        let (root, before) = match self.field {
            Some(field) => (CType::Record(field.record), records().field(field).offset),
            None => (self.ty.clone(), 0),
        };
        let offset = self.address.offset.to_u64()?.checked_sub(before)?;
        Some(Route {
            block: self.address.id(),
            offset,
            root,
            path: self.field.into_iter().map(PathStep::Field).collect(),
        })
    }
}

/// An array of the type, or one struct with its flexible array, and then the bytes that are left.
pub fn objects_in(start: Address, bytes: i64, ty: &CType) -> Vec<Site> {
    let (mut sites, mut used, mut element) = (Vec::new(), 0, ty);
    if let Some((_, field, inner)) = records().flexible_member(ty).filter(|_| size_of(ty) <= bytes) {
        sites.push(Site::new(start, ty));
        (used, element) = (field.offset as i64, inner);
    }
    for ty in [element, &CType::BYTE] {
        while used + size_of(ty) <= bytes {
            sites.push(Site::new(start.plus(used), ty));
            used += size_of(ty);
        }
    }
    sites
}

#[derive(Clone)]
pub struct World {
    memory: Memory<'static>,
    scalars: BTreeMap<Address, CType>,
    /// All that the scalars are made of. Padding is not among it.
    tokens: BTreeSet<Token>,
    /// Structs, unions and arrays. One without padding keeps nothing from anyone, so it stays for good.
    objects: BTreeSet<(Address, CType)>,
    members: BTreeMap<(Address, RecordId), FieldId>,
}

impl World {
    pub fn new() -> World {
        let memory = Machine::new(&UNIT.program, Settings::default()).unwrap().memory().clone();
        let (scalars, tokens, objects, members) = Default::default();
        World { memory, scalars, tokens, objects, members }
    }

    /// An uninitialised heap block. Its unions have their first members.
    pub fn allocate(&mut self, ty: &CType, count: i64) -> Address {
        let pointer = self.memory.allocate_heap((size_of(ty) * count) as u64, SPAN).unwrap();
        let start = Address { block: pointer.block().unwrap().0 as i64 + 1, offset: 0 };
        self.lay_block(start, ty);
        start
    }

    /// Absent unless a live heap block starts here.
    pub fn block_size(&self, start: Address) -> Option<i64> {
        let block = self.memory.block(start.id()).filter(|block| block.is_heap() && start.offset == 0)?;
        Some(block.size() as i64)
    }

    pub fn block_starts(&self) -> Vec<Address> {
        let start = |(pointer, _): (Pointer, u64)| Address {
            block: pointer.block().unwrap().0 as i64 + 1,
            offset: 0,
        };
        self.memory.heap_blocks().into_iter().map(start).collect()
    }

    fn lay_block(&mut self, start: Address, ty: &CType) {
        objects_in(start, self.block_size(start).unwrap(), ty).iter().for_each(|site| self.lay(site));
    }

    fn lay(&mut self, site: &Site) {
        if let Some(bits) = site.bits() {
            self.tokens.extend(bits);
        } else if site.ty.is_scalar() {
            self.scalars.insert(site.address, site.ty.clone());
            self.tokens.extend(site.bytes());
        } else {
            self.objects.insert((site.address, site.ty.clone()));
            match (site.parts(), &site.ty) {
                (None, CType::Record(id)) => self.lay_member(site, FieldId { record: *id, index: 0 }),
                (parts, _) => parts.iter().flatten().for_each(|part| self.lay(part)),
            }
        }
    }

    fn lay_member(&mut self, union: &Site, member: FieldId) {
        self.members.insert((union.address, member.record), member);
        self.lay(&union.field(member));
    }

    fn unlay(&mut self, start: Address, bytes: i64) {
        let is_outside = |address: &Address| !(start..start.plus(bytes)).contains(address);
        self.scalars.retain(|address, _| is_outside(address));
        self.tokens.retain(|token| !matches!(token, Token::Byte(at) | Token::Bit(at, _) if !is_outside(at)));
        self.members.retain(|(address, _), _| is_outside(address));
        self.objects.retain(|(address, ty)| is_outside(address) || records().padding(ty).next().is_none());
    }

    fn uninitialise(&mut self, start: Address, bytes: i64) {
        let array = CType::Array(CType::BYTE.into(), Some(bytes as u64));
        let blank = self.memory.allocate_heap(bytes as u64, SPAN).unwrap();
        let nothing = self.memory.read(&blank, &array, SPAN).unwrap();
        self.memory.write(&self.pointer(start), &array, &nothing, SPAN).unwrap();
    }

    /// Whether the struct or array is there, or the union with this member.
    pub fn has(&self, site: &Site, member: Option<FieldId>) -> bool {
        let union_member = member.filter(|it| records()[it.record].is_union);
        self.objects.contains(&(site.address, site.ty.clone()))
            && union_member.is_none_or(|it| self.members.get(&(site.address, it.record)) == Some(&it))
    }

    /// What the scalars of an object are made of, if the layout has it.
    pub fn tokens(&self, site: &Site) -> Option<Vec<Token>> {
        let tokens: Vec<_> = match (site.bits(), &site.ty) {
            (Some(bits), _) => bits,
            (_, ty) if ty.is_character() || self.scalars.get(&site.address) == Some(ty) => {
                site.bytes().collect()
            }
            (_, ty) if size_of(ty) == 0 => Vec::new(),
            _ if !self.has(site, None) => return None,
            (_, CType::Record(id)) if records()[*id].is_union => {
                self.tokens(&site.field(*self.members.get(&(site.address, *id))?))?
            }
            _ => site.parts()?.iter().map(|part| self.tokens(part)).collect::<Option<Vec<_>>>()?.concat(),
        };
        tokens.iter().all(|token| self.tokens.contains(token)).then_some(tokens)
    }

    /// Absent if the interpreter refuses to read a scalar. Nothing can look inside a union's value.
    pub fn read(&self, site: &Site) -> Option<Value> {
        let parts =
            site.parts().map(|parts| parts.iter().map(|it| self.read(it)).collect::<Option<Vec<_>>>());
        Some(match (&site.ty, parts) {
            (CType::Array(..), Some(parts)) => Value::Seq(parts?),
            (_, Some(parts)) => Value::Record(parts?),
            (CType::Record(_), None) => Value::Opaque(0),
            (ty, None) => match self.memory.read_part(&site.route()?, SPAN).ok()? {
                interp::Value::Int(number) if *ty == CType::Int(IntType::Bool) => Value::Bool(number != 0),
                interp::Value::Int(number) => Value::int(number),
                interp::Value::Pointer(pointer) => {
                    let block = pointer.block().map_or(0, |id| id.0 as i64 + 1);
                    Address { block, offset: pointer.offset() as i64 }.value()
                }
                _ => return None,
            },
        })
    }

    /// Stores a scalar.
    pub fn write(&mut self, site: &Site, value: &Value) {
        let value = match value {
            Value::Int(number) => interp::Value::Int(number.to_i128().unwrap()),
            _ => interp::Value::Pointer(self.pointer(Address::of(value).unwrap())),
        };
        self.memory.write_part(&site.route().unwrap(), &value, SPAN).unwrap();
    }

    fn pointer(&self, address: Address) -> Pointer {
        self.memory
            .block(address.id())
            .map_or(Pointer::NULL, |it| it.start().plus_bytes(address.offset as u64))
    }
}

#[derive(Clone)]
pub struct State {
    pub world: Rc<World>,
    /// The function's own.
    pub ledger: Ledger,
    pub lent: BTreeSet<Token>,
}

impl State {
    /// Whether a running program can be in it.
    pub fn is_real(&self) -> bool {
        let one = Rational64::one();
        self.ledger.iter().all(|(token, share)| *share < one || (*share == one && !self.lent.contains(token)))
    }

    /// Lets `lay` give some bytes another layout, if the function owns all that is there.
    fn relaid(&self, start: Address, bytes: i64, lay: impl FnOnce(&mut World)) -> Option<State> {
        let mut world = (*self.world).clone();
        world.unlay(start, bytes);
        let (kept, mut ledger) = (world.tokens.clone(), self.ledger.clone());
        let is_owner =
            self.world.tokens.difference(&kept).all(|it| ledger.remove(it).is_some_and(|it| it.is_one()));
        lay(&mut world);
        ledger.extend(wholly(world.tokens.difference(&kept).copied()));
        (is_owner && self.is_real()).then(|| State { world: world.into(), ledger, lent: self.lent.clone() })
    }

    /// The state after a block is given another type. Only zeros keep their value.
    pub fn retyped(&self, start: Address, ty: &CType) -> Option<State> {
        let bytes = self.world.block_size(start)?;
        let is_zero = |at| self.world.read(&Site::new(start.plus(at), &CType::BYTE)) == Some(Value::int(0));
        self.relaid(start, bytes, |world| {
            if !(0..bytes).all(is_zero) {
                world.uninitialise(start, bytes);
            }
            world.lay_block(start, ty);
        })
    }

    /// The states in which some adjacent unions were all given one member, uninitialised.
    pub fn with_members_picked(&self) -> Vec<State> {
        let unions: Vec<_> = self.world.members.keys().copied().collect();
        let pick = |state: &State, (address, id): (Address, RecordId), index| {
            let union = Site::new(address, &CType::Record(id));
            state.relaid(address, size_of(&union.ty), |world| {
                // What is around the union stays, even if it starts at the same byte.
                world.objects = state.world.objects.clone();
                world.uninitialise(address, size_of(&union.ty));
                world.lay_member(&union, FieldId { record: id, index });
            })
        };
        let mut states = Vec::new();
        for (first, (_, id)) in unions.iter().enumerate() {
            for index in 0..records()[*id].fields.len() as u32 {
                states.extend(unions[first..].iter().scan(self.clone(), |state, union| {
                    *state = pick(state, *union, index)?;
                    Some(state.clone())
                }));
            }
        }
        states
    }
}
