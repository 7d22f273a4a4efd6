//! What C's names mean at one point of the text.

use rustc_hash::FxHashMap;
use sepal_memmodel::Table;
use sepal_memmodel::ctype::{CType, RecordId};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{FunctionId, GlobalId, Local, LocalId, Program};
use sepal_memmodel::source::Name;

use super::types::Type;
use crate::annot::{Host, Meaning};

#[derive(Clone)]
pub(super) enum Binding {
    Local {
        id: LocalId,
        ty: Type,
        is_parameter: bool,
        is_register: bool,
    },
    Global(GlobalId),
    Function(FunctionId),
    EnumConstant(i128, Type),
    Typedef(Type),
    /// Its declaration is not modelled, which matters only to what uses it.
    Refused {
        reason: Diagnostic,
        is_typedef: bool,
    },
}

#[derive(Clone)]
pub(super) enum Tag {
    Record(RecordId),
    Enum(Type),
    /// `enum tag : type;`, whose constants are still to come.
    PromisedEnum(Type),
}

#[derive(Default)]
pub(super) struct Scope {
    pub names: FxHashMap<Name, Binding>,
    pub tags: FxHashMap<Name, Tag>,
    /// The values of those among `names` that are `constexpr` integers.
    pub constants: FxHashMap<Name, i128>,
}

/// The part of the lowering's state that annotations can see.
#[derive(Default)]
pub(super) struct Environment {
    pub program: Program,
    pub file: Scope,
    /// Innermost last.
    pub blocks: Vec<Scope>,
    /// The `static` locals that a contract has named. Only annotations see them outside their function.
    pub named_statics: FxHashMap<Name, GlobalId>,
    /// Those of the function that is being lowered.
    pub locals: Table<LocalId, Local>,
}

impl Environment {
    fn scopes(&self) -> impl Iterator<Item = &Scope> {
        self.blocks.iter().rev().chain([&self.file])
    }

    pub fn innermost(&mut self) -> &mut Scope {
        self.blocks.last_mut().unwrap_or(&mut self.file)
    }

    pub fn binding(&self, name: &str) -> Option<&Binding> {
        self.scopes().find_map(|scope| scope.names.get(name))
    }

    pub fn constexpr_value(&self, name: &str) -> Option<i128> {
        self.scopes().find(|scope| scope.names.contains_key(name))?.constants.get(name).copied()
    }

    /// Every ordinary identifier in scope, in no set order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.scopes().flat_map(|scope| scope.names.keys()).map(|name| &**name)
    }

    pub fn find_tag(&self, name: &str) -> Option<&Tag> {
        self.scopes().find_map(|scope| scope.tags.get(name))
    }

    pub fn is_typedef(&self, name: &str) -> bool {
        matches!(self.binding(name), Some(Binding::Typedef(_) | Binding::Refused { is_typedef: true, .. }))
    }
}

impl Host for Environment {
    fn lookup(&mut self, name: &str) -> Option<Meaning> {
        let Some(binding) = self.binding(name) else {
            return self.named_statics.get(name).copied().map(Meaning::Global);
        };
        Some(match binding {
            Binding::Local { id, ty, is_parameter, .. } => {
                Meaning::Local { id: *id, ty: ty.c.clone(), is_parameter: *is_parameter }
            }
            Binding::Global(id) => Meaning::Global(*id),
            Binding::Function(id) => Meaning::Function(*id),
            Binding::EnumConstant(value, _) => Meaning::EnumConstant(*value),
            Binding::Typedef(ty) => Meaning::Typedef(ty.c.clone()),
            Binding::Refused { .. } => return None,
        })
    }

    fn tag(&mut self, name: &str) -> Option<CType> {
        Some(match self.find_tag(name)? {
            Tag::Record(id) => CType::Record(*id),
            Tag::Enum(ty) | Tag::PromisedEnum(ty) => ty.c.clone(),
        })
    }

    fn local_names(&self) -> Vec<Name> {
        let names = self.blocks.iter().flat_map(|scope| &scope.names);
        names
            .filter(|(_, binding)| matches!(binding, Binding::Local { .. }))
            .map(|(name, _)| name.clone())
            .collect()
    }

    fn program(&self) -> &Program {
        &self.program
    }

    fn take_address(&mut self, local: LocalId) {
        self.locals[local].in_memory = true;
    }
}
