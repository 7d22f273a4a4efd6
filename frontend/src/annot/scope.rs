//! The names that annotations bind and declare.

use std::collections::{BTreeMap, HashMap, HashSet};

use sepal_memmodel::source::{Name, Span};
use sepal_specs::{ConstructorId, DatatypeId, LemmaId, ParamId, Sort, SpecFunctionId, Term, TypeId};

#[derive(Clone)]
pub struct Entry {
    pub name: Name,
    pub span: Span,
    pub bound: Bound,
}

/// A term here is a draft, so that it keeps its C type.
#[derive(Clone)]
pub enum Bound {
    /// By `?x`. A C local that is declared later hides it.
    Witness(Term),
    /// A parameter, or a name bound by a quantifier, `let` or a pattern.
    Value(Term),
    Generic(ParamId),
}

/// A declaration at file level.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Symbol {
    Datatype(DatatypeId),
    Type(TypeId),
    Function(SpecFunctionId),
    Constructor(ConstructorId),
    Lemma(LemmaId),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Namespace {
    /// Datatypes and refinement types.
    Sorts,
    /// Functions and constructors.
    Functions,
    Lemmas,
}

#[derive(Clone, Copy)]
pub struct Declaration {
    pub symbol: Symbol,
    pub span: Span,
    /// A user's declaration may hide it.
    pub is_builtin: bool,
}

/// How a type, function, constructor or lemma is applied, in sorts that keep their C types.
#[derive(Clone)]
pub struct Signature {
    pub params: Vec<ParamId>,
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

#[derive(Default)]
pub struct Declarations {
    pub names: BTreeMap<(Namespace, Name), Declaration>,
    /// A declaration whose head has an error has none.
    pub signatures: BTreeMap<Symbol, Signature>,
    /// The sort of the values that each type parameter refines.
    pub subjects: HashMap<ParamId, Sort>,
    /// The parameters that stand for refinement types, and not only for sorts.
    pub type_params: HashSet<ParamId>,
}

impl Declarations {
    pub fn get(&self, namespace: Namespace, name: &Name) -> Option<Declaration> {
        self.names.get(&(namespace, name.clone())).copied()
    }

    pub fn names_in(&self, namespace: Namespace) -> impl Iterator<Item = &str> {
        self.names.keys().filter(move |(found, _)| *found == namespace).map(|(_, name)| &**name)
    }
}
