//! Writing down the lemmas that define a property.

use sepal_memmodel::source::Span;
use sepal_specs::{self as specs, Clause, Conjunct, Contract, RType, Subst, Term, TypeId, Var};

use super::Proof;
use crate::algebra::Ty;
use crate::context::{Failure, Reasoner};

/// A use of a type: its subject, then its other arguments.
#[derive(Clone)]
pub(super) struct Use {
    pub id: TypeId,
    pub types: Vec<RType>,
    pub terms: Vec<Term>,
}

impl Use {
    pub fn rtype(&self) -> RType {
        RType::Named { id: self.id, types: self.types.clone(), arguments: self.terms[1..].to_vec() }
    }

    pub fn ty(&self) -> Ty {
        Ty::refines(self.rtype(), self.terms[0].clone())
    }

    pub fn with(&self, position: usize, term: &Term) -> Use {
        let mut other = self.clone();
        other.terms[position] = term.clone();
        other
    }

    pub fn of_types(&self, types: Vec<RType>) -> Use {
        Use { types, ..self.clone() }
    }
}

/// An entailment under construction. Its free variables are its parameters.
#[derive(Clone)]
pub(super) struct Statement {
    pre: Vec<Conjunct>,
    post: Vec<Conjunct>,
    span: Span,
}

pub(super) fn refines(value: &Term, at: &Use) -> specs::Atom {
    specs::Atom::Refines { value: value.clone(), ty: at.rtype(), subject: at.terms[0].clone() }
}

impl Statement {
    pub fn new(span: Span) -> Statement {
        Statement { pre: Vec::new(), post: Vec::new(), span }
    }

    pub fn requires(mut self, binds: &[&Var], atom: specs::Atom) -> Statement {
        self.pre.push(Conjunct { binds: binds.iter().copied().cloned().collect(), atom, span: self.span });
        self
    }

    pub fn ensures(mut self, binds: &[&Var], atom: specs::Atom) -> Statement {
        self.post.push(Conjunct { binds: binds.iter().copied().cloned().collect(), atom, span: self.span });
        self
    }

    /// `requires ?value :: at`.
    pub fn given(self, value: &Var, at: &Use) -> Statement {
        self.requires(&[value], refines(&value.term(), at))
    }

    pub fn assuming(self, fact: Term) -> Statement {
        self.requires(&[], specs::Atom::Pure(fact))
    }

    /// `ensures value :: at`.
    pub fn gives(self, value: &Term, at: &Use) -> Statement {
        self.ensures(&[], refines(value, at))
    }

    pub fn showing(self, fact: Term) -> Statement {
        self.ensures(&[], specs::Atom::Pure(fact))
    }
}

impl Reasoner<'_> {
    /// The type at its own parameters, for fresh values.
    pub(super) fn generic_use(&mut self, id: TypeId) -> Use {
        let own = || self.specs().types[id].params.iter().map(|param| RType::Param(*param)).collect();
        self.fresh_use(id, self.induction.arguments.clone().unwrap_or_else(own))
    }

    /// The type at these type arguments, for fresh values.
    pub(super) fn fresh_use(&mut self, id: TypeId, types: Vec<RType>) -> Use {
        let definition = &self.specs().types[id];
        let sorts: Vec<_> = types.iter().map(|ty| self.specs().abstraction(ty, self.records())).collect();
        let sorts = Subst::of_sorts(&definition.params, &sorts);
        let parameters = [&definition.subject].into_iter().chain(&definition.parameters);
        let terms = parameters.map(|var| self.symbol(var.name.clone(), sorts.sort(&var.sort))).collect();
        Use { id, types, terms }
    }

    /// A law that changes a type argument keeps the other arguments, so their sorts must not depend on it.
    pub(super) fn can_vary(&self, id: TypeId, position: usize) -> Proof {
        let definition = &self.specs().types[id];
        match definition.parameters.iter().find(|var| var.sort.mentions(definition.params[position])) {
            Some(var) => Err(format!("the sort of `{}` depends on the type argument", var.name)),
            None => Ok(()),
        }
    }

    pub(super) fn abstraction_of(&mut self, name: &str, at: &Use) -> Var {
        self.fresh(name, at.ty().sort(self.unit))
    }

    /// Proves the statement for all values of `parameters`, which are variables.
    pub(super) fn establish(&mut self, statement: Statement, parameters: &[Term]) -> Proof {
        let Statement { pre, post, span } = statement;
        let contract = Contract {
            params: Vec::new(),
            parameters: parameters.iter().filter_map(|term| term.as_var().cloned()).collect(),
            result: None,
            pre: vec![Clause { is_lent: false, assertion: pre }],
            post,
            decreases: None,
            is_trusted: false,
            span,
        };
        self.prove_by_induction(&contract, &Subst::default()).map_err(|failure| self.why(&failure))
    }

    pub(super) fn why(&self, failure: &Failure) -> String {
        crate::exec::reason(self.unit, &Default::default(), &failure.cause)
            .unwrap_or_else(|| "a case of the definition doesn't hold".into())
    }
}
