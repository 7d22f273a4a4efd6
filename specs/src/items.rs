//! Everything that the annotations of one translation unit declare.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use sepal_memmodel::ctype::{CType, CallbackId, Records};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{FunctionId, GhostId, LocalId, LoopSpecId, Program};
use sepal_memmodel::source::{FileId, Name, Origin, Sources, Span};
use sepal_memmodel::{Table, handle};

use crate::{
    Assertion, Conjunct, ConstructorId, DatatypeId, Op, ParamId, RType, Sort, Subst, Term, Var, VarId,
};

handle!(TypeId);
handle!(SpecFunctionId);
handle!(LemmaId);

/// A translation unit with its annotations: all that the reasoner reads.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub sources: Sources,
    pub program: Program,
    pub specs: Specs,
}

#[derive(Clone, Debug, Default)]
pub struct Specs {
    pub params: Table<ParamId, Param>,
    pub datatypes: Table<DatatypeId, Datatype>,
    pub functions: Table<SpecFunctionId, SpecFunction>,
    pub types: Table<TypeId, TypeDef>,
    pub lemmas: Table<LemmaId, Lemma>,
    /// A function with no contract has no entry.
    pub contracts: BTreeMap<FunctionId, Contract>,
    /// Functions whose contract has an error. Neither they nor their callers can be verified.
    pub broken_contracts: BTreeMap<FunctionId, Vec<Diagnostic>>,
    pub callbacks: Table<CallbackId, Callback>,
    pub loops: Table<LoopSpecId, LoopSpec>,
    pub ghosts: Table<GhostId, GhostCode>,
    /// Variables are numbered across the unit; this is above them all.
    pub var_limit: u32,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub name: Name,
    /// The C type of the values that a type parameter refines, if it is ever applied to one.
    pub subject: Option<CType>,
    /// Whether only a type that owns nothing may stand for it.
    pub is_pure: bool,
}

#[derive(Clone, Debug)]
pub struct Datatype {
    pub name: Name,
    pub params: Vec<ParamId>,
    pub constructors: Vec<Constructor>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub fields: Vec<(Name, Sort)>,
}

#[derive(Clone, Debug)]
pub struct SpecFunction {
    pub name: Name,
    pub params: Vec<ParamId>,
    pub parameters: Vec<Var>,
    pub result: Sort,
    /// Absent for an uninterpreted function. A `match` is a chain of `Ite` over `Is`, with `Select`s
    /// for the names that it binds.
    pub body: Option<Term>,
    pub decreases: Option<Measure>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Measure {
    pub term: Term,
    pub span: Span,
}

/// The least relation closed under its cases.
#[derive(Clone, Debug)]
pub struct TypeDef {
    pub name: Name,
    pub kind: TypeKind,
    pub params: Vec<ParamId>,
    pub subject: Var,
    pub subject_type: CType,
    /// The parameters after the subject.
    pub parameters: Vec<Var>,
    pub sort: Sort,
    pub cases: Vec<TypeCase>,
    pub derives: Vec<(Property, Span)>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeKind {
    Defined,
    /// Declared without cases. It may own anything, and nothing is known of it.
    Declared,
    /// Declared without cases, and later given them. Other units may have only the declaration.
    Completed,
    /// The pointers that meet an instance of this callback's contract. It owns nothing, has no cases, and
    /// abstracts to the pointer.
    Callback(CallbackId),
}

impl TypeDef {
    /// Whether its cases are its meaning.
    pub fn has_cases(&self) -> bool {
        matches!(self.kind, TypeKind::Defined | TypeKind::Completed)
    }

    /// Whether its declaration says that it is a functor.
    pub fn promises_functor(&self) -> bool {
        self.derives.iter().any(|(property, _)| *property == Property::Functor)
    }
}

#[derive(Clone, Debug)]
pub struct TypeCase {
    pub assertion: Assertion,
    pub result: Term,
    pub span: Span,
}

/// An algebraic property: the paper's TF, SH, SD, SA, S1, S0, IE and Tr.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Property {
    Functor,
    SepHom,
    Dist,
    Assoc,
    Unit,
    Zero,
    Empty,
    Equiv,
}

impl Property {
    pub const ALL: [Property; 8] = [
        Self::Functor,
        Self::SepHom,
        Self::Dist,
        Self::Assoc,
        Self::Unit,
        Self::Zero,
        Self::Empty,
        Self::Equiv,
    ];

    /// Its name after `derives`.
    pub fn keyword(self) -> &'static str {
        ["functor", "sephom", "dist", "assoc", "unit", "zero", "empty", "equiv"][self as usize]
    }

    /// Its name in the paper.
    pub fn abbreviation(self) -> &'static str {
        ["TF", "SH", "SD", "SA", "S1", "S0", "IE", "Tr"][self as usize]
    }
}

/// One `requires`, `invariant` or `reads`.
#[derive(Clone, Debug)]
pub struct Clause {
    /// True for `reads`.
    pub is_lent: bool,
    pub assertion: Assertion,
}

#[derive(Clone, Debug)]
pub struct Contract {
    /// A lemma's sort parameters, and the types bound by `?T`.
    pub params: Vec<ParamId>,
    /// The arguments' values at entry. These, and what `pre` binds, may occur in every annotation of
    /// the function's body.
    pub parameters: Vec<Var>,
    /// Absent for a lemma or a `void` function.
    pub result: Option<Var>,
    /// In source order.
    pub pre: Vec<Clause>,
    pub post: Assertion,
    pub decreases: Option<Measure>,
    pub is_trusted: bool,
    /// The whole annotation.
    pub span: Span,
}

impl Contract {
    pub fn empty(span: Span) -> Contract {
        Contract {
            params: Vec::new(),
            parameters: Vec::new(),
            result: None,
            pre: Vec::new(),
            post: Vec::new(),
            decreases: None,
            is_trusted: false,
            span,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Callback {
    pub name: Name,
    pub contract: Contract,
    /// For a generic one, the type whose parameters are free in the contract.
    pub instances: Option<TypeId>,
}

#[derive(Clone, Debug)]
pub struct Lemma {
    pub name: Name,
    pub is_auto: bool,
    pub contract: Contract,
    /// Absent if it is to be proved by automatic induction.
    pub body: Option<Vec<Ghost>>,
    pub span: Span,
}

/// How an annotation in a body names a C local.
#[derive(Clone, Debug)]
pub struct Capture {
    pub var: Var,
    pub local: LocalId,
    pub kind: CaptureKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaptureKind {
    /// Its current value. If the local is in memory, an invariant that names it owns it.
    Value,
    /// Its address. The local is in memory.
    Address,
    /// A parameter's value at entry.
    Entry,
}

#[derive(Clone, Debug)]
pub struct LoopSpec {
    pub captures: Vec<Capture>,
    /// In source order.
    pub clauses: Vec<Clause>,
    pub decreases: Option<Measure>,
    pub span: Span,
}

/// An annotation between two statements.
#[derive(Clone, Debug)]
pub struct GhostCode {
    pub captures: Vec<Capture>,
    pub statements: Vec<Ghost>,
}

#[derive(Clone, Debug)]
pub struct Ghost {
    pub kind: GhostKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum GhostKind {
    Assert(Assertion),
    Assume(Term),
    /// `sorts` has an entry for each of the lemma's `params`: absent for a `?T`, which the reasoner
    /// infers.
    Use {
        lemma: LemmaId,
        sorts: Vec<Option<Sort>>,
        arguments: Vec<Term>,
    },
    /// The conjunct is an `Atom::Refines`, as for `Unfold`.
    Fold(Conjunct),
    Unfold(Conjunct),
    If {
        condition: Term,
        then: Vec<Ghost>,
        otherwise: Vec<Ghost>,
    },
}

impl Ghost {
    /// The statements of a block, those in branches included.
    pub fn all_in(block: &[Ghost]) -> Vec<&Ghost> {
        let mut found = Vec::new();
        for ghost in block {
            found.push(ghost);
            if let GhostKind::If { then, otherwise, .. } = &ghost.kind {
                found.extend(Self::all_in(then).into_iter().chain(Self::all_in(otherwise)));
            }
        }
        found
    }
}

impl Unit {
    /// The prelude's type of this name, even if a user's hides it.
    pub fn builtin_type(&self, name: &str) -> Option<TypeId> {
        let is_it = |ty: &TypeDef| &*ty.name == name && self.sources[ty.span.file].origin == Origin::Builtin;
        self.specs.types.iter().find(|(_, ty)| is_it(ty)).map(|(id, _)| id)
    }
}

impl Specs {
    /// A function with no contract has the empty one.
    pub fn contract(&self, id: FunctionId) -> &Contract {
        static EMPTY: LazyLock<Contract> =
            LazyLock::new(|| Contract::empty(Span { file: FileId(0), start: 0, end: 0 }));
        self.contracts.get(&id).unwrap_or(&EMPTY)
    }

    pub fn fresh_var(&mut self, name: Name, sort: Sort) -> Var {
        self.var_limit += 1;
        Var { id: VarId(self.var_limit - 1), name, sort }
    }

    /// The lemmas in source order, except that each follows those it uses, circles aside.
    pub fn lemma_order(&self) -> Vec<LemmaId> {
        let (mut seen, mut order) = (BTreeSet::new(), Vec::new());
        self.lemmas.iter().for_each(|(id, _)| self.place_lemma(id, &mut seen, &mut order));
        order
    }

    fn place_lemma(&self, id: LemmaId, seen: &mut BTreeSet<LemmaId>, order: &mut Vec<LemmaId>) {
        if seen.insert(id) {
            for ghost in Ghost::all_in(self.lemmas[id].body.as_deref().unwrap_or_default()) {
                if let GhostKind::Use { lemma, .. } = ghost.kind {
                    self.place_lemma(lemma, seen, order);
                }
            }
            order.push(id);
        }
    }

    pub fn constructor(&self, id: ConstructorId) -> &Constructor {
        &self.datatypes[id.datatype].constructors[id.index as usize]
    }

    /// Field `index` of `value`, a term of the constructor's datatype.
    pub fn select(&self, constructor: ConstructorId, index: u32, value: &Term) -> Term {
        let Sort::Data(_, arguments) = value.sort() else { unreachable!("a selector on {:?}", value.sort()) };
        let instance = Subst::of_sorts(&self.datatypes[constructor.datatype].params, arguments);
        let sort = instance.sort(&self.constructor(constructor).fields[index as usize].1);
        Term::app(Op::Select(constructor, index), vec![value.clone()], sort)
    }

    /// The sort of a refinement type's abstraction.
    pub fn abstraction(&self, ty: &RType, records: &Records) -> Sort {
        match ty {
            RType::Val(sort) => sort.clone(),
            RType::Param(param) => Sort::Param(*param),
            RType::Named { id, types, .. } => {
                let sorts: Vec<_> = types.iter().map(|ty| self.abstraction(ty, records)).collect();
                Subst::of_sorts(&self.types[*id].params, &sorts).sort(&self.types[*id].sort)
            }
            RType::Record(fields) => Sort::Record(
                fields
                    .iter()
                    .map(|(id, ty)| (Sort::field_name(*id, records), self.abstraction(ty, records)))
                    .collect(),
            ),
        }
    }
}
