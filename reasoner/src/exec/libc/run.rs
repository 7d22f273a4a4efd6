//! From an untyped pointer and a size in bytes to a run of typed objects.

use sepal_memmodel::ctype::{CType, Records};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{Expr, ExprKind};
use sepal_specs::{Op, Term};

use super::LibraryCall;
use crate::algebra::{Atom, Content, Operator, Ty};
use crate::context::{Attempt, Failure, Reasoner};
use crate::entail::{hides_elements, map_paths};
use crate::exec::survey::unsupported;
use crate::exec::{Checked, Executor};
use crate::solver::Mode;
use crate::state::{Access, Paths, State, parts};

/// `pointer[0..count]`, whose abstraction is a sequence.
pub(super) struct Run {
    pub pointer: Term,
    pub element: CType,
    pub count: Term,
    way: Vec<Operator>,
}

impl Run {
    pub fn new(logic: &Reasoner, pointer: &Term, element: CType, count: Term) -> Run {
        let zero = Term::int(0);
        let way = match logic.locate(pointer, &element).range(&zero, &count) {
            _ if count == Term::int(1) => logic.object(pointer, &element),
            Some(way) => way,
            None => vec![
                Operator::reference(pointer.clone(), element.clone()),
                Operator::slice(zero, count.clone()),
            ],
        };
        Run { pointer: pointer.clone(), element, count, way }
    }

    /// A single object may be a field, which no slice can name.
    pub fn is_single(&self) -> bool {
        self.count == Term::int(1)
    }

    pub fn ty(&self, content: &Content) -> Ty {
        Ty::cell(&self.element, content.clone()).wrapped_in(&self.way)
    }

    pub fn extract(
        &self,
        logic: &mut Reasoner,
        state: State,
        content: &Content,
        mode: Mode,
    ) -> Attempt<Paths<Term>> {
        let paths = logic.extract(state, &self.ty(content), mode)?;
        Ok(map_paths(paths, |value| if self.is_single() { value.singleton() } else { value }))
    }

    /// Owns the run with these elements, or uninitialised without any.
    pub fn hold(&self, logic: &mut Reasoner, state: &mut State, filling: Option<(&Content, Term)>) {
        let atom = match filling {
            Some((content, values)) if *content != Content::Any => Atom {
                ty: self.ty(content),
                value: if self.is_single() { values.at(&Term::int(0)) } else { values },
            },
            _ => Atom::any(self.ty(&Content::Any), logic.unit),
        };
        logic.receive(state, atom, Access::OWNED);
    }

    /// Values of which nothing is known.
    pub fn unknown_values(&self, logic: &mut Reasoner) -> Term {
        logic.symbol("_", sepal_specs::Sort::of(&self.element, logic.records()).seq())
    }
}

impl Executor<'_> {
    /// The type of the objects that an argument points to. Absent for storage that has none yet.
    pub(super) fn element_type(&mut self, state: &State, argument: &Expr, pointer: &Term) -> Option<CType> {
        let records = self.logic.records();
        let declared = declared_pointee(argument, records);
        if let Some(ty) = declared.filter(|ty| !ty.is_character()) {
            return Some(ty.clone());
        }
        let mut base = pointer;
        loop {
            match base.as_app() {
                Some((Op::PtrAdd { element, .. }, [inner, _])) if element.is_character() => base = inner,
                Some((Op::PtrAdd { element, .. }, _)) => return Some(element.clone()),
                Some((Op::Decay(CType::Array(element, _)), _)) => return Some((**element).clone()),
                Some((Op::FieldPtr { field, .. }, _)) => return Some(records.field(*field).ty.clone()),
                _ => break,
            }
        }
        let held = parts(&state.heap);
        let mut typed = held
            .iter()
            .map(|part| &part.held.atom.ty)
            .filter_map(|ty| ty.root().filter(|(_, element)| **element != CType::BYTE || !ty.leaf.is_any()));
        let evident = typed.clone().find(|(root, _)| *root == base);
        let found =
            evident.or_else(|| typed.find(|(root, _)| self.logic.holds(&state.facts, &root.equals(base))));
        found.map(|(_, element)| element).or(declared).cloned()
    }

    /// The objects that the argument at `position` points to, if the call's size is a whole number of them.
    pub(super) fn run(
        &mut self,
        state: State,
        call: &LibraryCall,
        position: usize,
        element: CType,
    ) -> Checked<(State, Run)> {
        let (records, name) = (self.logic.records(), call.name);
        let (pointer, bytes, span) = (&call.values[position], &call.values[2], call.arguments[position].span);
        let described = records.describe(&element);
        let Some(size) =
            records.size(&element).filter(|size| *size > 0 && !hides_elements(&element, records))
        else {
            return Err(unsupported(span, &format!("`{name}` on a `{described}`")).into());
        };
        // What owning the run shows need not be proved twice.
        let is_valid = Term::int(0).below(bytes).or(&self.logic.is_in_array(&state, pointer, &CType::BYTE));
        let checked = self.require(state, &is_valid, Code::Precondition, span, || {
            format!("the size may be 0, and `{name}` needs a pointer into a live object even then")
        });
        let state = checked.map_err(|error| {
            error.help("an empty slice may be `NULL`: require a size above 0 or the block's `freeable`, or skip the call")
        })?;
        let size = Term::int(size);
        let is_whole = bytes.modulo(&size).equals(&Term::int(0));
        let state = self.require(state, &is_whole, Code::Precondition, call.arguments[2].span, || {
            format!("this size may not be a whole number of `{described}`s")
        })?;
        let count = bytes.over(&size);
        let is_one = self.logic.holds(&state.facts, &count.equals(&Term::int(1)));
        Ok((state, Run::new(&self.logic, pointer, element, if is_one { Term::int(1) } else { count })))
    }

    pub(super) fn bad_run(
        &mut self,
        failure: &Failure,
        call: &LibraryCall,
        problem: &str,
    ) -> Box<Diagnostic> {
        let error = self.blame(failure, Code::Ownership, call.span, format!("`{}` {problem}", call.name));
        let may_wrap = |size: &Term| matches!(size.as_app(), Some((Op::Wrap(_), _)));
        match call.arguments.last().filter(|_| call.values.last().is_some_and(may_wrap)) {
            Some(size) => Box::new(error.label(size.span, "this size may wrap around")),
            None => error,
        }
    }
}

/// What the expression pointed to before any casts.
fn declared_pointee<'e>(pointer: &'e Expr, records: &Records) -> Option<&'e CType> {
    let inner = match &pointer.kind {
        ExprKind::Convert(inner) => declared_pointee(inner, records),
        _ => None,
    };
    inner.or(pointer.ty.pointee().filter(|ty| records.size(ty).is_some()))
}
