//! Substitution of terms, sorts and refinement types, without capture.

use im::OrdMap;
use rustc_hash::FxHashMap;

use crate::{Binding, Kind, Op, ParamId, RType, Sort, Term, Var, VarId};

/// A simultaneous substitution; cheap to clone. What it doesn't map stays as it is.
#[derive(Clone, Debug, Default)]
pub struct Subst {
    terms: OrdMap<VarId, Term>,
    sorts: OrdMap<ParamId, Sort>,
    types: OrdMap<ParamId, RType>,
    /// Above the id of every variable in `terms`' values.
    var_limit: u32,
}

impl Subst {
    pub fn single(var: &Var, term: &Term) -> Subst {
        let mut subst = Subst::default();
        subst.bind(var, term.clone());
        subst
    }

    pub fn of_sorts(params: &[ParamId], sorts: &[Sort]) -> Subst {
        Subst { sorts: params.iter().copied().zip(sorts.iter().cloned()).collect(), ..Subst::default() }
    }

    pub fn bind(&mut self, var: &Var, term: Term) {
        self.var_limit = self.var_limit.max(term.var_limit());
        self.terms.insert(var.id, term);
    }

    pub fn bind_all(&mut self, vars: &[Var], terms: &[Term]) {
        for (var, term) in vars.iter().zip(terms) {
            self.bind(var, term.clone());
        }
    }

    pub fn unbind(&mut self, var: &Var) {
        self.terms.remove(&var.id);
    }

    pub fn bind_sort(&mut self, param: ParamId, sort: Sort) {
        self.sorts.insert(param, sort);
    }

    /// `sort` is that of the type's abstraction.
    pub fn bind_type(&mut self, param: ParamId, ty: RType, sort: Sort) {
        self.types.insert(param, ty);
        self.sorts.insert(param, sort);
    }

    pub fn get(&self, id: VarId) -> Option<&Term> {
        self.terms.get(&id)
    }

    pub fn get_type(&self, param: ParamId) -> Option<&RType> {
        self.types.get(&param)
    }

    pub fn get_sort(&self, param: ParamId) -> Option<&Sort> {
        self.sorts.get(&param)
    }

    pub fn bindings(&self) -> impl Iterator<Item = (VarId, &Term)> {
        self.terms.iter().map(|(id, term)| (*id, term))
    }

    /// Each variable that has a value, at that value's sort, and the value.
    pub fn vars(&self) -> impl Iterator<Item = (Var, &Term)> {
        self.bindings().map(|(id, term)| (Var { id, name: "_".into(), sort: term.sort().clone() }, term))
    }

    /// Whether each free variable of the term has a value.
    pub fn decides(&self, term: &Term) -> bool {
        term.free_vars().iter().all(|var| self.get(var.id).is_some())
    }

    pub fn sort(&self, sort: &Sort) -> Sort {
        if self.sorts.is_empty() {
            sort.clone()
        } else {
            sort.instantiate(&|param| self.sorts.get(&param).cloned())
        }
    }

    pub fn term(&self, term: &Term) -> Term {
        self.rewrite(term, &mut FxHashMap::default())
    }

    pub fn rtype(&self, ty: &RType) -> RType {
        match ty {
            RType::Val(sort) => RType::Val(self.sort(sort)),
            RType::Param(param) => self.types.get(param).unwrap_or(ty).clone(),
            RType::Named { id, types, arguments } => RType::Named {
                id: *id,
                types: types.iter().map(|ty| self.rtype(ty)).collect(),
                arguments: arguments.iter().map(|term| self.term(term)).collect(),
            },
            RType::Record(fields) => {
                RType::Record(fields.iter().map(|(id, ty)| (*id, self.rtype(ty))).collect())
            }
        }
    }

    fn rewrite(&self, term: &Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if self.sorts.is_empty() && term.var_limit() == 0 {
            return term.clone();
        }
        if let Some(result) = done.get(term) {
            return result.clone();
        }
        let result = match term.kind() {
            Kind::Bool(_) | Kind::Int(_) | Kind::Rat(_) => return term.clone(),
            Kind::Var(var) => {
                return match self.terms.get(&var.id) {
                    Some(replacement) => replacement.clone(),
                    None if self.sorts.is_empty() => term.clone(),
                    None => Var { sort: self.sort(&var.sort), ..var.clone() }.term(),
                };
            }
            Kind::App(op, old) => {
                let arguments: Vec<_> = old.iter().map(|argument| self.rewrite(argument, done)).collect();
                match op {
                    _ if self.sorts.is_empty() && arguments == *old => term.clone(),
                    Op::Call(id, sorts) => {
                        let op = Op::Call(*id, sorts.iter().map(|sort| self.sort(sort)).collect());
                        Term::app(op, arguments, self.sort(term.sort()))
                    }
                    _ => Term::app(op.clone(), arguments, self.sort(term.sort())),
                }
            }
            Kind::Bind(binding) => {
                let domain = binding.domain.map(|bound| self.rewrite(bound, done));
                let (var, body) = self.under_binder(binding, term.var_limit());
                Term::bind(binding.binder, var, domain, body)
            }
        };
        done.insert(term.clone(), result.clone());
        result
    }

    fn under_binder(&self, Binding { var, body, .. }: &Binding, var_limit: u32) -> (Var, Term) {
        let brings_in_var =
            |free: &Var| free.id != var.id && self.get(free.id).is_some_and(|new| new.mentions(var.id));
        let captures = var.id.0 < self.var_limit && body.free_vars().iter().any(brings_in_var);
        let id = if captures { VarId(var_limit.max(self.var_limit)) } else { var.id };
        let renamed = Var { id, name: var.name.clone(), sort: self.sort(&var.sort) };
        let mut inner = self.clone();
        inner.bind(var, renamed.term());
        (renamed, inner.term(body))
    }
}

impl Term {
    /// The same for all terms that differ only in how the outermost bound variable is numbered.
    #[must_use]
    pub fn with_canonical_binder(&self) -> Term {
        let Kind::Bind(Binding { binder, var, domain, body }) = self.kind() else { return self.clone() };
        let id = self.free_vars().iter().map(|free| free.id.0 + 1).max().unwrap_or(0);
        let renamed = Var { id: VarId(id), ..var.clone() };
        let body = body.with(var, &renamed.term());
        Term::bind(*binder, renamed, domain.clone(), body)
    }

    /// The term with `value` in place of `var`.
    #[must_use]
    pub fn with(&self, var: &Var, value: &Term) -> Term {
        Subst::single(var, value).term(self)
    }
}
