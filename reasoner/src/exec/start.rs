//! How `main` starts and ends. Nobody calls it, so it gets what C gives it: the globals at their initial
//! values, and `argc` strings. Whatever else it requires is proved from those, or listed as an assumption.

use std::collections::BTreeSet;

use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::Function;
use sepal_specs::{self as specs, Conjunct, Contract, Op, RType, Sort, Subst, Term, TypeId, VarId};

use super::{Checked, Executor};
use crate::algebra::{Atom, Content, Leaf, Operator, Ty};
use crate::context::Reasoner;
use crate::entail::{Claim, for_paths, is_spatial, walk};
use crate::solver::Mode;
use crate::state::{Access, Paths, State};
use crate::{Assumption, Reason};

const CHAR: CType = CType::Int(IntType::Char);

/// Why `main` could not be entered.
enum Refusal {
    Error(Box<Diagnostic>),
    /// It requires memory that is neither a global nor among the standard arguments.
    OtherMemory,
}

/// Whether the parameters start with `int argc, char **argv`.
fn takes_arguments(main: &Function) -> bool {
    main.signature.parameters.starts_with(&[CType::INT, CHAR.pointer().pointer()])
}

impl Executor<'_> {
    pub(super) fn enter_main(
        &mut self,
        state: State,
        names: Subst,
        (main, contract): (&Function, &Contract),
        arguments: &[Term],
    ) -> Checked<Paths<Subst>> {
        let mut standard = state.clone();
        if takes_arguments(main) {
            self.logic.hold_arguments(&mut standard, &arguments[0], &arguments[1]);
        }
        // Memory of the user's own description may be the arguments', so the two are never held together.
        let entered = match self.require_of_main(standard, names.clone(), contract, false) {
            Err(Refusal::OtherMemory) => self.require_of_main(state, names, contract, true),
            entered => entered,
        };
        entered.map_err(|refusal| match refusal {
            Refusal::Error(error) => error,
            Refusal::OtherMemory => unreachable!("the second try assumes such memory"),
        })
    }

    fn require_of_main(
        &mut self,
        state: State,
        names: Subst,
        contract: &Contract,
        assumes_memory: bool,
    ) -> Result<Paths<Subst>, Refusal> {
        // The variables whose values come from whoever starts the program.
        let mut outside: BTreeSet<_> = contract.parameters.iter().map(|var| var.id).collect();
        let mut paths = vec![(state, names)];
        for clause in &contract.pre {
            for conjunct in &clause.assertion {
                let assertion = std::slice::from_ref(conjunct);
                let is_outside = self.logic.is_about_arguments(conjunct, &outside);
                if is_outside {
                    let mut bound = Vec::new();
                    super::binders::bound_by(assertion, &mut bound);
                    outside.extend(bound.iter().map(|var| var.id));
                }
                paths = for_paths(paths, |state, names| {
                    let claim = Claim::new(Mode::Peek);
                    let found = self.logic.tentatively(|logic| {
                        logic.entail(|logic| logic.consume(state.clone(), names.clone(), assertion, claim))
                    });
                    let is_memory = is_outside && is_spatial(assertion);
                    match found {
                        Ok(paths) if !(is_memory && assumes_memory) => return Ok(paths),
                        Err(failure) if !is_outside => {
                            let message = "this may not hold when the program starts".into();
                            let error = self.blame(&failure, Code::Precondition, conjunct.span, message);
                            return Err(Refusal::Error(error));
                        }
                        _ if is_memory && !assumes_memory => return Err(Refusal::OtherMemory),
                        _ => {}
                    }
                    let (name, span) = (self.item.clone(), conjunct.span);
                    self.assume(Assumption { name, reason: Reason::RequiresOfMain, span });
                    let access = if clause.is_lent { Access::LENT } else { Access::OWNED };
                    Ok(self.logic.produce(state, names, assertion, access))
                })?;
            }
        }
        Ok(paths)
    }
}

impl Reasoner<'_> {
    /// C11 5.1.2.2.1: `argv[0..argc]` are strings, `argv[argc]` is `NULL`, and all may be written.
    fn hold_arguments(&mut self, state: &mut State, argc: &Term, argv: &Term) {
        let (pointer, Some(id)) = (CHAR.pointer(), self.string_type()) else { return };
        let root = Operator::reference(argv.clone(), pointer.clone());
        let string = RType::Named { id, types: Vec::new(), arguments: Vec::new() };
        let words = Ty::cell(&pointer, Content::Refined(string));
        let words = words.wrapped_in(&[root.clone(), Operator::slice(Term::int(0), argc.clone())]);
        let end = Ty::cell(&pointer, Content::Value).wrapped_in(&[root, Operator::index(argc.clone())]);
        state.assume(Term::int(0).at_most(argc));
        let value = self.symbol("_", Sort::Int.seq().seq());
        self.receive(state, Atom { ty: words, value }, Access::OWNED);
        self.receive(state, Atom { ty: end, value: Term::null() }, Access::OWNED);
    }

    /// Whether the conjunct speaks of one of these variables, and owns no global, not even through a type.
    fn is_about_arguments(&self, conjunct: &Conjunct, outside: &BTreeSet<VarId>) -> bool {
        let assertion = std::slice::from_ref(conjunct);
        let locating = |atom: &specs::Atom| {
            let resource = self.resource(atom, &Subst::default(), None);
            resource.map_or(Vec::new(), |it| it.ty.terms().into_iter().cloned().collect())
        };
        let mut terms = Vec::new();
        walk(assertion, &mut |atom| match atom {
            specs::Atom::Pure(term) | specs::Atom::If { condition: term, .. } => terms.push(term.clone()),
            _ => terms.extend(locating(atom)),
        });
        let is_global = |term: &Term| matches!(term.as_app(), Some((Op::Global(_), _)));
        terms.iter().flat_map(Term::free_vars).any(|var| outside.contains(&var.id))
            && !self
                .atoms_behind(assertion)
                .into_iter()
                .any(|atom| locating(atom).iter().any(|term| term.has(is_global)))
    }

    /// Whether `main` may still own this when it returns: a global with what its value leads to, or the
    /// arguments. Characters that are part of a heap block leave that block's `freeable` to be missed.
    pub(super) fn may_outlast(&self, main: &Function, ty: &Ty) -> bool {
        let is_string = |ty: &RType| matches!(ty, RType::Named { id, .. } if Some(*id) == self.string_type());
        let is_argument = match &ty.leaf {
            Leaf::Cell(_, Content::Refined(ty)) | Leaf::Refines(ty, _) => is_string(ty),
            Leaf::Cell(cell, _) => *cell == CHAR || *cell == CHAR.pointer(),
            Leaf::Freeable(_) => false,
        };
        let is_global = ty.root().is_some_and(|(root, _)| matches!(root.as_app(), Some((Op::Global(_), _))));
        let is_reached = match &ty.leaf {
            Leaf::Cell(_, Content::Refined(ty)) => self.is_reached_from_subject(ty, &mut Vec::new()),
            _ => true,
        };
        (is_argument && takes_arguments(main)) || (is_global && is_reached)
    }

    /// Whether stored pointers lead from the type's subject to all the memory that it owns.
    fn is_reached_from_subject(&self, ty: &RType, enclosing: &mut Vec<TypeId>) -> bool {
        let (id, types) = match ty {
            // What a parameter stands for is checked where it is passed.
            RType::Val(_) | RType::Param(_) => return true,
            RType::Record(fields) => {
                return fields.iter().all(|(_, ty)| self.is_reached_from_subject(ty, enclosing));
            }
            RType::Named { id, types, .. } => (*id, types),
        };
        if !types.iter().all(|ty| self.is_reached_from_subject(ty, enclosing)) {
            return false;
        }
        if self.is_pure_type(ty) || enclosing.contains(&id) {
            return true;
        }
        enclosing.push(id);
        let definition = &self.specs().types[id];
        let is_reached = |case: &specs::TypeCase| {
            let (mut reached, mut all) = (vec![definition.subject.term()], true);
            walk(&case.assertion, &mut |atom| {
                let Some(resource) = self.resource(atom, &Subst::default(), None) else { return };
                let pointer = match &resource.ty.leaf {
                    Leaf::Cell(..) => resource.ty.root().map(|(root, _)| root),
                    Leaf::Freeable(pointer) | Leaf::Refines(_, pointer) => Some(pointer),
                };
                let inner = crate::derive::refinement_in(atom);
                all &= self.owns_nothing(&resource.ty)
                    || (pointer.is_some_and(|pointer| is_read_from(pointer, &reached))
                        && inner.is_none_or(|ty| self.is_reached_from_subject(ty, enclosing)));
                if let Leaf::Cell(_, Content::Value | Content::Refined(RType::Record(_))) = resource.ty.leaf {
                    reached.extend(resource.value);
                }
            });
            all
        };
        definition.has_cases() && definition.cases.iter().all(is_reached)
    }
}

/// Whether the pointer is one of these values or a part of one, or leads into the same object as such a part.
fn is_read_from(pointer: &Term, values: &[Term]) -> bool {
    let pointer = pointer.base();
    values.contains(pointer)
        || matches!(pointer.as_app(), Some((Op::Field(_) | Op::Index, [whole, ..])) if is_read_from(whole, values))
}
