//! Fingerprints of contracts, which compare them across translation units.
//!
//! A fingerprint depends on no handle, span or variable name. It refers to a declaration by name, and holds
//! a digest of each declaration that the contract reaches.

mod declarations;
mod logic;
mod proof;

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use rustc_hash::FxHashMap;
use sepal_memmodel::ctype::{CType, CallbackId, RecordId};
use sepal_memmodel::ir::{FunctionId, Program};
use sepal_memmodel::source::Name;
use sepal_memmodel::{Handle, Table};
use sha2::{Digest as _, Sha256};

pub use self::proof::{Calls, Dependencies, Entity};
use crate::{Contract, DatatypeId, ParamId, SpecFunctionId, Specs, Term, TypeId, Unit, VarId};

type Digest = [u8; 32];

/// A C type and a contract, with all that they depend on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fingerprint {
    c_type: Digest,
    contract: Digest,
    /// An incomplete struct or union has no digest.
    declarations: BTreeMap<Key, Option<Digest>>,
    /// Something that the contract mentions and that no other unit can name.
    private: Option<Name>,
}

impl Fingerprint {
    /// A function with no contract has the empty one. `trusted` is no part of a contract's meaning.
    pub fn of_function(unit: &Unit, function: FunctionId) -> Fingerprint {
        Self::new(
            unit,
            &CType::Function(unit.program.functions[function].signature.clone().into()),
            unit.specs.contracts.get(&function),
        )
    }

    /// The C type of an object, which has no contract.
    pub fn of_type(unit: &Unit, ty: &CType) -> Fingerprint {
        Self::new(unit, ty, None)
    }

    /// A type without its cases.
    pub fn of_declaration(unit: &Unit, id: TypeId) -> Fingerprint {
        let ty = &unit.specs.types[id];
        Self::encode(unit, &ty.subject_type, |encoder| encoder.type_head(ty))
    }

    /// A type with its cases, which a contract's fingerprint leaves out if the type is opaque.
    pub fn of_definition(unit: &Unit, id: TypeId) -> Fingerprint {
        let ty = &unit.specs.types[id];
        Self::encode(unit, &ty.subject_type, |encoder| encoder.type_definition(ty))
    }

    fn new(unit: &Unit, ty: &CType, contract: Option<&Contract>) -> Fingerprint {
        Self::encode(unit, ty, |encoder| {
            contract.map_or(contract_node([], [], [], []), |contract| encoder.contract(contract))
        })
    }

    fn encode(unit: &Unit, ty: &CType, meaning: impl FnOnce(&mut Encoder) -> Digest) -> Fingerprint {
        let mut encoder = Encoder::new(&unit.program, &unit.specs);
        let c_type = encoder.c_type(ty);
        let contract = meaning(&mut encoder);
        let mut declarations = BTreeMap::new();
        while let Some(declaration) = encoder.pending.pop() {
            encoder.scope = Scope::default();
            let digest = encoder.definition(declaration);
            declarations.insert(encoder.keys[&declaration].clone(), digest);
        }
        Fingerprint { c_type, contract, declarations, private: encoder.private }
    }

    /// Why this contract may not mean the same as `other`, which is from another unit. An incomplete
    /// struct agrees with any struct of its tag, so agreement is not transitive.
    pub fn difference(&self, other: &Fingerprint) -> Option<Difference> {
        if self.c_type != other.c_type {
            return Some(Difference::CType);
        }
        let declaration = self.declarations.iter().find_map(|(key, ours)| {
            let differs = ours.as_ref()? != other.declarations.get(key)?.as_ref()?;
            differs.then(|| Difference::Declaration { keyword: key.keyword, name: key.name.clone() })
        });
        declaration
            .or((self.contract != other.contract).then_some(Difference::Clauses))
            .or_else(|| self.private.clone().or(other.private.clone()).map(Difference::Private))
    }
}

impl Contract {
    /// Whether two contracts of one unit differ only in their places and the names that they bind.
    pub fn means_the_same(&self, other: &Contract, program: &Program, specs: &Specs) -> bool {
        let meaning = |contract| {
            let mut encoder = Encoder::new(program, specs);
            (encoder.contract(contract), encoder.private)
        };
        meaning(self) == meaning(other)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Difference {
    CType,
    Clauses,
    Declaration { keyword: &'static str, name: Name },
    Private(Name),
}

impl Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CType => write!(out, "the C types differ"),
            Self::Clauses => write!(out, "the clauses differ"),
            Self::Declaration { keyword, name } => write!(out, "{keyword} `{name}` is defined differently"),
            Self::Private(name) => write!(out, "the contract depends on `{name}`, and each file has its own"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Declaration {
    Record(RecordId),
    Callback(CallbackId),
    Datatype(DatatypeId),
    Function(SpecFunctionId),
    Type(TypeId),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Key {
    keyword: &'static str,
    name: Name,
    /// How many earlier declarations have this name, as a struct in another scope may.
    namesakes: usize,
}

impl Key {
    fn new<H: Handle, T>(
        keyword: &'static str,
        table: &Table<H, T>,
        id: H,
        name_of: impl Fn(&T) -> Option<&Name>,
    ) -> Key {
        let name = name_of(&table[id]);
        let namesakes = table.iter().take(id.index()).filter(|(_, entry)| name_of(entry) == name).count();
        Key { keyword, name: name.cloned().unwrap_or_default(), namesakes }
    }
}

/// The variables and parameters of one contract or declaration, numbered as they are bound.
#[derive(Default)]
struct Scope {
    vars: FxHashMap<VarId, usize>,
    params: FxHashMap<ParamId, usize>,
    /// The variables of the enclosing binders, innermost last.
    bound: Vec<VarId>,
    /// Terms share subterms, so a plain walk could take exponential time. Valid for one value of `bound`.
    terms: FxHashMap<Term, Digest>,
}

struct Encoder<'u> {
    program: &'u Program,
    specs: &'u Specs,
    keys: BTreeMap<Declaration, Key>,
    pending: Vec<Declaration>,
    private: Option<Name>,
    scope: Scope,
}

impl<'u> Encoder<'u> {
    fn new(program: &'u Program, specs: &'u Specs) -> Self {
        let (keys, pending, scope) = Default::default();
        Encoder { program, specs, keys, pending, private: None, scope }
    }
}

fn node(label: impl Display, children: impl IntoIterator<Item = Digest>) -> Digest {
    let label = label.to_string();
    let mut hasher = Sha256::new_with_prefix((label.len() as u64).to_le_bytes());
    hasher.update(label);
    children.into_iter().for_each(|child| hasher.update(child));
    hasher.finalize().into()
}

fn leaf(label: impl Display) -> Digest {
    node(label, [])
}

fn list(children: impl IntoIterator<Item = Digest>) -> Digest {
    node("list", children)
}

fn contract_node(
    params: impl IntoIterator<Item = Digest>,
    pre: impl IntoIterator<Item = Digest>,
    post: impl IntoIterator<Item = Digest>,
    decreases: impl IntoIterator<Item = Digest>,
) -> Digest {
    node("contract", [list(params), list(pre), list(post), list(decreases)])
}
