//! The names that most files of the kernel use.

pub(crate) use std::collections::BTreeSet;
pub(crate) use std::rc::Rc;

pub(crate) use sepal_memmodel::ctype::{CType, FieldId, IntType, RecordId, Records};
pub(crate) use sepal_memmodel::diagnostic::{Code, Diagnostic};
pub(crate) use sepal_memmodel::ir::{FunctionId, GlobalId};
pub(crate) use sepal_memmodel::source::{Name, Span};
pub(crate) use sepal_prover::{Effort, Facts, Verdict};
pub(crate) use sepal_specs::{self as specs, Clause, Conjunct, Contract, RType, TypeId, TypeKind, survey};
pub(crate) use sepal_specs::{Binder, Domain, LemmaId, Op, ParamId, Sort, Subst, Term, Unit, Var, work};

pub(crate) use crate::Access::{Lent, Owned};
pub(crate) use crate::Refusal::{Foreign, IllFormed, Leftover, Mismatch, NoObject, NotHeld, NotReal};
pub(crate) use crate::cover::Branch;
pub(crate) use crate::kernel::{Valid, ensure, serial};
pub(crate) use crate::proof::{Attempt, Basis};
pub(crate) use crate::*;
