//! Generic callbacks, and the logical functions that they take as parameters.

use sepal_memmodel::ctype::{self, CType};
use sepal_memmodel::source::Span;
use sepal_specs::{Callback, Op, Sort, SpecFunctionId, Term, TypeDef, TypeKind};

use super::{Checker, Value, check_count};
use crate::annot::ast::{Clause, ClauseKind, Ident};
use crate::annot::scope::{Bound, Namespace, Signature, Symbol};
use crate::annot::{Prototype, draft};
use crate::error::{Result, ill_typed};

impl Checker<'_> {
    /// A typedef's contract. If it starts with `generic`, the typedef's name also becomes a type of the
    /// pointers that meet an instance of it.
    pub fn callback(&mut self, clauses: &[Clause], prototype: &Prototype) -> Result<Callback> {
        let name = Ident { name: prototype.name.clone(), span: self.span };
        let Some((Clause { kind: ClauseKind::Generic(generics, parameters), .. }, clauses)) =
            clauses.split_first()
        else {
            let (contract, _) = self.function_contract(clauses, prototype)?;
            return Ok(Callback { name: name.name, contract, instances: None });
        };
        let params: Vec<_> =
            generics.iter().map(|generic| self.bind_generic(generic)).collect::<Result<_>>()?;
        self.give_written_subjects(generics, &params)?;
        let sorts: Vec<_> = parameters.iter().map(|it| self.sort(&it.sort)).collect::<Result<_>>()?;
        let mut parameters = self.bind_parameters(parameters, &sorts)?;
        let (contract, _) = self.function_contract(clauses, prototype)?;
        self.finish_vars(&mut parameters)?;
        self.finish_params(&params)?;
        let id = self.specs.callbacks.next_handle();
        let signature = ctype::Signature {
            result: prototype.result.clone(),
            parameters: prototype.parameters.iter().map(|(_, ty)| ty.clone()).collect(),
            variadic: false,
            callback: Some(id),
        };
        let subject_type = CType::Function(signature.into()).pointer();
        let pointer = self.c_sort(&subject_type, self.span)?;
        let subject = self.fresh_var("f", Sort::Ptr);
        let ty = self.specs.types.push(TypeDef {
            name: name.name.clone(),
            kind: TypeKind::Callback(id),
            params: params.clone(),
            subject,
            subject_type,
            parameters,
            sort: Sort::Ptr,
            cases: Vec::new(),
            derives: Vec::new(),
            span: self.span,
        });
        self.declare_name(Namespace::Sorts, &name, Symbol::Type(ty))?;
        let parameters = [vec![pointer.clone()], sorts].concat();
        self.declared.signatures.insert(Symbol::Type(ty), Signature { params, parameters, result: pointer });
        Ok(Callback { name: name.name, contract, instances: Some(ty) })
    }

    /// The variable of this name, if it is a function; and the sorts of its parameters and its result.
    pub(super) fn function_variable(&self, name: &Ident) -> Option<(Term, Vec<Sort>)> {
        let (Bound::Witness(term) | Bound::Value(term)) = &self.variable(&name.name, name.span)?.bound else {
            return None;
        };
        let Sort::Function(sorts) = self.shape(term) else { return None };
        Some((term.clone(), sorts.to_vec()))
    }

    pub(super) fn apply_variable(
        &mut self,
        name: &Ident,
        (function, mut sorts): (Term, Vec<Sort>),
        arguments: &[Value],
        span: Span,
    ) -> Result<Term> {
        let result = sorts.pop().unwrap_or_else(Sort::unit);
        check_count("argument", &name.name, sorts.len(), arguments.len(), span)?;
        let mut operands = vec![function];
        for (argument, sort) in arguments.iter().zip(&sorts) {
            operands.push(self.argument(argument, sort)?);
        }
        Ok(draft::app(Op::Apply, operands, result))
    }

    /// A spec function's name, without arguments.
    pub(super) fn function_value(&mut self, id: SpecFunctionId, name: &Ident) -> Result<Term> {
        let Signature { params, mut parameters, result } = self.signature(Symbol::Function(id), name)?;
        if !params.is_empty() {
            let error = ill_typed(name.span, format!("`{0}` needs its arguments: `{0}(...)`", name.name));
            return Err(error.note("only a function without sort parameters can be passed as a value"));
        }
        self.refer_as_value(id, name.span);
        parameters.push(result);
        Ok(draft::app(Op::Closure(id), [], Sort::Function(parameters.into())))
    }
}
