//! The spec functions and lemmas that one prover may use.

use sepal_specs::{Kind, Op, SpecFunction, SpecFunctionId, Specs, Subst, Term};

use super::Theory;
use super::symbols::{is_number, same, spec_function};
use crate::budget::{Activity, Doing};

#[derive(Clone)]
pub struct Definitions<'t> {
    pub theory: &'t Theory<'t>,
    /// Functions that are being checked, of which nothing may be known yet.
    pub hidden: Vec<SpecFunctionId>,
    /// `auto` lemmas are known if their place in the theory's order is below this.
    pub lemma_limit: usize,
}

/// What a call equals.
pub struct Unfolding {
    pub law: Term,
    pub is_recursive: bool,
    /// Whether the arguments' shape picks a case, so that unfolding makes progress.
    pub is_decided: bool,
}

impl<'t> Definitions<'t> {
    pub fn new(theory: &'t Theory<'t>, hidden: Vec<SpecFunctionId>, lemma_limit: usize) -> Self {
        Self { theory, hidden, lemma_limit }
    }

    pub fn specs(&self) -> &'t Specs {
        &self.theory.unit.specs
    }

    /// The function and whether it is recursive, if its body may be used.
    pub fn function(&self, id: SpecFunctionId) -> Option<(&SpecFunction, bool)> {
        match self.specs().functions.get(id) {
            Some(_) if self.hidden.contains(&id) || !self.theory.checked(id).errors.is_empty() => None,
            Some(function) => Some((function, self.theory.is_recursive(id))),
            // The made functions that have a body are all traversals of a recursive datatype.
            None => self.theory.function(id).filter(|it| it.body.is_some()).map(|function| (function, true)),
        }
    }

    pub fn unfold(&self, call: &Term) -> Option<Unfolding> {
        let id = callee(call)?;
        let (function, is_recursive) = self.function(id)?;
        let _doing = Doing(Activity::Unfolding(id));
        let (body, subst) = (function.body.as_ref()?, instance(function, call));
        let value = subst.term(body);
        let is_decided = !is_recursive
            || subst.term(first_test(body)).as_bool().is_some()
                && calls(&value)
                    .iter()
                    .filter(|inner| callee(inner) == Some(id))
                    .all(|inner| takes_apart(call, inner));
        Some(Unfolding { law: same(call, &value), is_recursive, is_decided })
    }

    /// The body of the function called, unless that is recursive.
    pub fn plain_body(&self, call: &Term) -> Option<&Term> {
        self.function(callee(call)?).filter(|(_, is_recursive)| !is_recursive)?.0.body.as_ref()
    }

    /// The same, at the call's arguments.
    pub fn plain_value(&self, call: &Term) -> Option<Term> {
        Some(instance(self.function(callee(call)?)?.0, call).term(self.plain_body(call)?))
    }

    /// What was inferred about the results of the function that `call` calls.
    pub fn range_facts(&self, call: &Term) -> Vec<Term> {
        let known =
            |id: &SpecFunctionId| !self.hidden.contains(id) && self.specs().functions.get(*id).is_some();
        let Some(id) = callee(call).filter(known) else { return Vec::new() };
        let subst = instance(&self.specs().functions[id], call);
        self.theory.checked(id).facts_of(id).map(|fact| subst.term(fact)).collect()
    }
}

pub fn callee(term: &Term) -> Option<SpecFunctionId> {
    spec_function(term.as_app()?.0)
}

/// The calls of spec functions in a term, also under binders.
pub fn calls(term: &Term) -> Vec<Term> {
    let mut found = Vec::new();
    term.visit(&mut |part| found.extend(callee(part).map(|_| part.clone())));
    found
}

/// Maps the function's parameters to the call's arguments.
pub fn instance(function: &SpecFunction, call: &Term) -> Subst {
    let Some((Op::Call(_, sorts), arguments)) = call.as_app() else { return Subst::default() };
    let mut subst = Subst::of_sorts(&function.params, sorts);
    subst.bind_all(&function.parameters, arguments);
    subst
}

fn first_test(body: &Term) -> &Term {
    match body.kind() {
        Kind::App(Op::Ite, operands) => &operands[0],
        Kind::App(Op::And | Op::Or | Op::Implies, operands) => first_test(&operands[0]),
        Kind::App(Op::Add, operands) => {
            operands.iter().find(|part| !calls(part).is_empty()).map_or(body, first_test)
        }
        _ => body,
    }
}

/// Whether `inner` changes an argument of `outer` that is written out.
fn takes_apart(outer: &Term, inner: &Term) -> bool {
    let is_written_out = |term: &Term| {
        is_number(term) || matches!(term.as_app(), Some((Op::Construct(_) | Op::SeqLit | Op::Concat, _)))
    };
    outer.children().into_iter().zip(inner.children()).any(|(old, new)| old != new && is_written_out(old))
}
