//! Assigning a struct where that is more than storing a value: its source may be partly uninitialised, and
//! a flexible array may start in its padding.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{Expr, ExprKind, LocalId, Place, PlaceKind};
use sepal_memmodel::source::Span;
use sepal_specs::Term;

use super::expr::place_operands;
use super::survey::{Node, unsupported};
use super::{Checked, Executor};
use crate::algebra::{Atom, Content, Operator, Ty};
use crate::entail::{for_paths, hides_elements};
use crate::solver::Mode;
use crate::state::{Access, Paths, Slot, State, Target};

/// The struct that the expression reads, if that is all that it does and `error` is about that read.
fn copied<'a>(expr: &'a Expr, error: &Diagnostic) -> Option<&'a Place> {
    let ExprKind::Load(place) = &expr.kind else { return None };
    let is_at_fault = error.code == Code::Uninit && error.span == Some(place.span);
    (is_at_fault && matches!(place.ty, CType::Record(_)) && has_no_effects(place)).then_some(&**place)
}

fn has_no_effects(place: &Place) -> bool {
    !Node::Place(place).any(|node| match node {
        Node::Expr(expr) => matches!(
            expr.kind,
            ExprKind::Store(..) | ExprKind::Update { .. } | ExprKind::Call(..) | ExprKind::Statements(..)
        ),
        Node::Place(place) => matches!(place.kind, PlaceKind::Literal(..)),
        Node::Stmt(_) => true,
    })
}

impl<'a> Executor<'a> {
    /// Assigning a whole struct writes its padding, and with it any elements of a flexible array there.
    pub(super) fn overwrite_padding(
        &mut self,
        state: State,
        address: &Term,
        place: &Place,
    ) -> Checked<Vec<State>> {
        let (records, ty) = (self.logic.records(), &place.ty);
        let CType::Record(_) = ty else { return Ok(vec![state]) };
        // A variable has no elements.
        if !hides_elements(ty, records) || matches!(place.kind, PlaceKind::Local(_) | PlaceKind::Global(_)) {
            return Ok(vec![state]);
        }
        let hidden = records.flexible_member(ty).and_then(|(id, field, element)| {
            let count =
                (records.size(ty)? - field.offset).div_ceil(records.size(element).filter(|it| *it > 0)?);
            let elements =
                Ty::cell(element, Content::Any).under(Operator::slice(Term::int(0), Term::int(count)));
            Some(elements.under(Operator::field(id)).wrapped_in(&self.logic.object(address, ty)))
        });
        let hidden =
            hidden.ok_or_else(|| unsupported(place.span, "assigning a nested flexible array member"))?;
        self.uninitialise(state, &hidden, place.span).map_err(|error| {
            error
                .note("the flexible array starts in the struct's padding, which this assignment writes")
                .into()
        })
    }

    fn uninitialise(&mut self, state: State, memory: &Ty, span: Span) -> Checked<Vec<State>> {
        let paths = self.demand(state, memory, Mode::Take).map_err(|failure| {
            let message = format!("can't write {}: not all of it is owned here", self.quote(span));
            self.blame(&failure, Code::Ownership, span, message)
        })?;
        let mut states: Vec<_> = paths.into_iter().map(|(state, _)| state).collect();
        for state in &mut states {
            self.logic.hold(state, Atom::any(memory.clone(), self.logic.unit), Access::OWNED);
        }
        Ok(states)
    }

    /// `struct s local = source;`, which failed with `error`.
    pub(super) fn declare_from_part(
        &mut self,
        state: State,
        id: LocalId,
        initial: &'a Expr,
        error: Box<Diagnostic>,
    ) -> Checked<Vec<State>> {
        let (Some(source), Some(Slot::Memory { address, .. })) =
            (copied(initial, &error), state.locals.get(&id).cloned())
        else {
            return Err(error);
        };
        let states = self.copy_part(state, &address, source, initial.span, &error)?;
        self.for_states(states, |this, mut state| this.freeze(&mut state, id, initial.span))
    }

    /// The statement `target = source;`, which failed with `error`.
    pub(super) fn assign_from_part(
        &mut self,
        state: State,
        expr: &'a Expr,
        error: Box<Diagnostic>,
    ) -> Checked<Vec<State>> {
        let ExprKind::Store(target, value) = &expr.kind else { return Err(error) };
        let Some(source) = copied(value, &error).filter(|_| has_no_effects(target)) else {
            return Err(error);
        };
        let mut states = Vec::new();
        for (state, address) in self.address_of(state, target)? {
            for state in self.copy_part(state, &address, source, target.span, &error)? {
                states.extend(self.overwrite_padding(state, &address, target)?);
            }
        }
        Ok(states)
    }

    fn address_of(&mut self, state: State, place: &'a Place) -> Checked<Paths<Term>> {
        let paths = self.evaluate_operands(state, place_operands(place))?;
        for_paths(for_paths(paths, |state, known| self.target(state, place, &known))?, |state, target| {
            let Target::Memory(address) = target else { unreachable!("a struct is in memory") };
            Ok(vec![(state, address)])
        })
    }

    /// Copies the fields that are initialised, of which there must be one, and leaves the others uninitialised.
    fn copy_part(
        &mut self,
        state: State,
        to: &Term,
        source: &'a Place,
        span: Span,
        error: &Diagnostic,
    ) -> Checked<Vec<State>> {
        let (ty, mut states) = (&source.ty, Vec::new());
        let target = self.cell(to, ty, Content::Any);
        for (mut state, from) in self.address_of(state, source)? {
            // Held side by side, the two are no members of one union, which might overlap in part.
            for whole in [&self.cell(&from, ty, Content::Any), &target] {
                state = self.peek(&state, whole).ok_or_else(|| error.clone())?.0;
            }
            let mut fields = Vec::new();
            self.initialised_fields(&mut state, [to, &from], ty, &mut fields);
            if fields.is_empty() {
                return Err(error.clone().into());
            }
            let mut copies = self.uninitialise(state, &target, span)?;
            for (address, ty, value) in &fields {
                copies =
                    self.for_states(copies, |this, state| this.write(state, address, ty, value, span))?;
            }
            states.extend(copies);
        }
        Ok(states)
    }

    /// Adds the address in the target, the type and the value of each.
    fn initialised_fields(
        &mut self,
        state: &mut State,
        [to, from]: [&Term; 2],
        ty: &'a CType,
        found: &mut Vec<(Term, &'a CType, Term)>,
    ) {
        let records = self.logic.records();
        match ty {
            CType::Record(record) if !records[*record].is_union => {
                for (id, field) in records.fields(*record) {
                    let [to, from] = [to, from].map(|whole| whole.field_pointer(id, records));
                    self.initialised_fields(state, [&to, &from], &field.ty, found);
                }
            }
            _ => {
                if let Some((after, value)) = self.peek(state, &self.cell(from, ty, Content::Value)) {
                    *state = after;
                    found.push((to.clone(), ty, self.with_members(state, from, ty, &value)));
                }
            }
        }
    }

    /// Finds a type, if that needs no case split.
    pub(super) fn peek(&mut self, state: &State, ty: &Ty) -> Option<(State, Term)> {
        let found =
            self.logic.speculate(|logic| logic.entail(|logic| logic.extract(state.clone(), ty, Mode::Peek)));
        found.ok().filter(|paths| paths.len() == 1)?.pop()
    }
}
