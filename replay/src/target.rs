//! What a search needs to know of the function or lemma that it is about.

use std::collections::BTreeSet;

use sepal_memmodel::ctype::{CType, CallbackId};
use sepal_memmodel::ir::{
    Body, Callee, Definition, Expr, ExprKind, FunctionId, GlobalKind, Local, Place, PlaceKind, Stmt, StmtKind,
};
use sepal_memmodel::source::Span;
use sepal_memmodel::walk::{Node, walk_block};
use sepal_specs::{Contract, LemmaId, Sort, Unit, Var, VarId};

use crate::annotations::{all_conjuncts, terms_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Function(FunctionId),
    Lemma(LemmaId),
    /// A function, called through a pointer of a typedef that has a contract.
    Conversion(FunctionId, CallbackId),
}

impl Target {
    /// Its contract, and the integers that it mentions. Absent for a function with no body.
    pub(crate) fn survey(self, unit: &Unit) -> Option<(Contract, Vec<i128>)> {
        let (contract, body) = match self {
            Target::Lemma(id) => (unit.specs.lemmas[id].contract.clone(), None),
            Target::Function(id) => (contract_of(unit, id, body_of(unit, id)?), body_of(unit, id)),
            Target::Conversion(id, callback) => {
                (unit.specs.callbacks[callback].contract.clone(), Some(body_of(unit, id)?))
            }
        };
        let constants = constants(unit, body, &contract);
        Some((contract, constants))
    }

    /// Where it converts a function to a typedef whose contract is not generic. The function must meet that.
    pub(crate) fn conversions(self, unit: &Unit) -> Vec<(Target, Span)> {
        let (Target::Function(id), mut found) = (self, Vec::new()) else { return Vec::new() };
        let Some(body) = body_of(unit, id) else { return found };
        walk_block(&body.block, &mut |node| {
            if let Node::Expr(Expr { kind: ExprKind::FunctionAddress(function), ty, span }) = node
                && let Some(CType::Function(signature)) = ty.pointee()
                && let Some(callback) =
                    signature.callback.filter(|it| unit.specs.callbacks[*it].instances.is_none())
                && found.iter().all(|(other, _)| *other != Target::Conversion(*function, callback))
            {
                found.push((Target::Conversion(*function, callback), *span));
            }
        });
        found
    }
}

fn body_of(unit: &Unit, id: FunctionId) -> Option<&Body> {
    if let Definition::Body(body) = &unit.program.functions[id].definition { Some(body) } else { None }
}

/// The function's contract, or the empty one.
fn contract_of(unit: &Unit, id: FunctionId, body: &Body) -> Contract {
    unit.specs.contracts.get(&id).cloned().unwrap_or_else(|| {
        let parameter = |(id, local): (u32, _)| {
            let local: &Local = &body.locals[local];
            Var { id: VarId(id), name: local.name.clone(), sort: Sort::of(&local.ty, &unit.program.records) }
        };
        Contract {
            parameters: (unit.specs.var_limit + 1..)
                .zip(body.parameters.iter().copied())
                .map(parameter)
                .collect(),
            ..Contract::empty(unit.program.functions[id].span)
        }
    })
}

/// The integers and characters that the function, its direct callees and its contract mention.
fn constants(unit: &Unit, body: Option<&Body>, contract: &Contract) -> Vec<i128> {
    let (mut constants, mut callees) = (BTreeSet::from([0]), BTreeSet::new());
    let mut read = |body: &Body, callees: &mut BTreeSet<FunctionId>| {
        walk_block(&body.block, &mut |node| match node {
            Node::Expr(Expr { kind: ExprKind::Int(value), .. }) => constants.extend([*value]),
            Node::Expr(Expr { kind: ExprKind::Unary(_, operand), .. }) => {
                constants.extend(if let ExprKind::Int(value) = operand.kind { Some(-value) } else { None })
            }
            Node::Expr(Expr { kind: ExprKind::Call(Callee::Direct(callee), _), .. }) => {
                callees.extend([*callee])
            }
            Node::Stmt(Stmt { kind: StmtKind::Switch { cases, .. }, .. }) => {
                constants.extend(cases.iter().map(|case| case.low))
            }
            Node::Place(Place { kind: PlaceKind::Global(id), .. }) => {
                let global = &unit.program.globals[*id];
                let text = global.initial.iter().filter(|_| global.kind == GlobalKind::StringLiteral);
                text.for_each(|text| {
                    Node::Expr(text).walk(&mut |node| {
                        if let Node::Expr(Expr { kind: ExprKind::Int(character), .. }) = node {
                            constants.insert(*character);
                        }
                    })
                });
            }
            _ => {}
        })
    };
    body.into_iter().for_each(|body| read(body, &mut callees));
    for callee in callees {
        if let Definition::Body(body) = &unit.program.functions[callee].definition {
            read(body, &mut BTreeSet::new());
        }
    }
    let assertions = contract.pre.iter().map(|clause| &clause.assertion).chain([&contract.post]);
    for term in assertions
        .flat_map(|assertion| all_conjuncts(assertion))
        .flat_map(|conjunct| terms_of(&conjunct.atom))
    {
        term.visit(&mut |term| constants.extend(term.as_int().and_then(|value| i128::try_from(value).ok())));
    }
    constants.into_iter().collect()
}
