//! Writing down the lemmas that define a property.

use std::sync::Arc;

use sepal_kernel::{Content, Leaf, Theorem, Ty, Witness};
use sepal_memmodel::source::Span;
use sepal_specs::survey::{bound_by, refinement_in, walk};
use sepal_specs::{self as specs, Clause, Conjunct, Contract, Op, ParamId, RType, Subst, Term, TypeId, Var};

use super::Derived;
use super::coverage::map_terms;
use crate::{Attempt, Cause, Paths, Reasoner, ShowTy, State};

/// A use of a type: its subject, then its other arguments.
#[derive(Clone)]
pub(super) struct Use {
    pub id: TypeId,
    pub types: Vec<RType>,
    pub terms: Vec<Term>,
}

impl Use {
    pub fn of(ty: &Ty) -> Use {
        let Leaf::Refines(RType::Named { id, types, arguments }, subject) = &ty.leaf else {
            unreachable!("only a user's type has derived laws")
        };
        Use { id: *id, types: types.clone(), terms: [std::slice::from_ref(subject), arguments].concat() }
    }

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

/// An entailment under construction. Its free variables and type parameters are its parameters.
#[derive(Clone)]
pub(super) struct Statement {
    pre: Vec<Conjunct>,
    lent: Vec<Conjunct>,
    /// Whether it is only about whole atoms of a real state, which can't overlap.
    pub is_real: bool,
    post: Vec<Conjunct>,
    span: Span,
}

pub(super) fn refines(value: &Term, at: &Use) -> specs::Atom {
    specs::Atom::Refines { value: value.clone(), ty: at.rtype(), subject: at.terms[0].clone() }
}

impl Statement {
    pub fn new(span: Span) -> Statement {
        Statement { pre: Vec::new(), lent: Vec::new(), is_real: false, post: Vec::new(), span }
    }

    pub fn requires(mut self, binds: &[&Var], atom: specs::Atom) -> Statement {
        self.pre.push(Conjunct { binds: binds.iter().copied().cloned().collect(), atom, span: self.span });
        self
    }

    pub fn reads(mut self, binds: &[&Var], atom: specs::Atom) -> Statement {
        self.lent.push(Conjunct { binds: binds.iter().copied().cloned().collect(), atom, span: self.span });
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

    /// The type at any type arguments of this form, for fresh values.
    pub(super) fn use_at(&mut self, (id, types): (TypeId, &[RType])) -> Use {
        self.fresh_use(id, map_terms(types, &|term| self.symbol("_", term.sort().clone())))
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
    pub(super) fn can_vary(&self, id: TypeId, position: usize) -> Derived<()> {
        let definition = &self.specs().types[id];
        match definition.parameters.iter().find(|var| var.sort.mentions(definition.params[position])) {
            Some(var) => Err(format!("the sort of `{}` depends on the type argument", var.name)),
            None => Ok(()),
        }
    }

    pub(super) fn abstraction_of(&mut self, name: &str, at: &Use) -> Var {
        self.fresh(name, at.ty().sort(self.unit))
    }

    fn law_of(
        &self,
        Statement { pre, lent, is_real, post, span }: Statement,
    ) -> (sepal_kernel::Statement, Arc<Contract>) {
        let (mut params, mut parameters, all) =
            (Vec::new(), Vec::<Var>::new(), [&pre[..], &lent, &post].concat());
        walk(&all, &mut |atom| {
            refinement_in(atom).into_iter().for_each(|ty| add_params(ty, &mut params));
            let terms = match (atom, self.resource(atom, &Subst::default(), None)) {
                (_, Some(resource)) => {
                    resource.ty.terms().into_iter().cloned().chain(resource.value).collect()
                }
                (specs::Atom::Pure(fact), _) => vec![fact.clone()],
                _ => Vec::new(),
            };
            for var in terms.iter().flat_map(Term::free_vars) {
                if !parameters.contains(&var) && !bound_by(&all).contains(&&var) {
                    parameters.push(var);
                }
            }
        });
        let clauses = [(false, pre), (true, lent)].into_iter().filter(|(_, assertion)| !assertion.is_empty());
        let pre = clauses.map(|(is_lent, assertion)| Clause { is_lent, assertion }).collect();
        let contract = Arc::new(Contract { params, parameters, pre, post, ..Contract::empty(span) });
        (sepal_kernel::Statement::Law { contract: contract.clone(), is_real }, contract)
    }

    pub(super) fn establish(&mut self, statement: Statement) -> Derived<Theorem> {
        let (law, contract) = self.law_of(statement);
        self.prove_by_induction(&law, &contract).map_err(|failure| self.why(&failure.cause))
    }

    /// Proves the statement by induction on its first conjunct, with a proof of its own.
    pub(super) fn by_cases(
        &mut self,
        statement: Statement,
        prove: impl FnMut(&mut Self, State, &Witness, &Theorem) -> Attempt<Paths<Witness>>,
    ) -> Derived<Theorem> {
        let (law, _) = self.law_of(statement);
        self.induct_with(&law, Some((0, 0)), prove).map_err(|failure| self.why(&failure.cause))
    }

    pub(super) fn why(&self, cause: &Cause) -> String {
        let (unit, is_address) =
            (self.unit, |term: &Term| matches!(term.as_app(), Some((Op::Block | Op::Offset, _))));
        match cause {
            Cause::Missing(ty @ Ty { leaf: Leaf::Cell(_, Content::Value), .. }) => {
                format!("needed: `{}`, initialised", ty.show(unit))
            }
            Cause::Missing(ty) => format!("needed: `{}`", ty.show_with("_", unit)),
            Cause::Leak(types) => {
                format!(
                    "still owned: `{}`",
                    types.iter().map(|ty| ty.show(unit)).collect::<Vec<_>>().join("`, `")
                )
            }
            Cause::Unproved(goal) if !goal.is_false() && !goal.has(is_address) => {
                format!("needed: `{}`", unit.show(goal))
            }
            Cause::Differs { ty, found, wanted } => format!(
                "`{}` has the value `{}`, which may differ from `{}`",
                ty.show(unit),
                unit.show(found),
                unit.show(wanted)
            ),
            Cause::Limit => "the search for the memory ran out of its budget".into(),
            _ => "a case of the definition doesn't hold".into(),
        }
    }
}

fn add_params(ty: &RType, found: &mut Vec<ParamId>) {
    match ty {
        RType::Param(param) if !found.contains(param) => found.push(*param),
        _ => ty.children().into_iter().for_each(|ty| add_params(ty, found)),
    }
}
