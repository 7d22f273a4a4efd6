//! Locals, loads and stores. Each access to memory is one bi-EP.

use num_rational::BigRational;
use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Code;
use sepal_memmodel::ir::{Expr, ExprKind, GlobalId, GlobalKind, LocalId, Place, PlaceKind};
use sepal_memmodel::source::Span;
use sepal_specs::{Op, Sort, Term};

use super::expr::{Known, as_integer};
use super::survey::Node;
use super::{Checked, Executor};
use crate::algebra::{Atom, Content, Ty};
use crate::context::Attempt;
use crate::entail::{for_paths, is_object, map_paths};
use crate::solver::Mode;
use crate::state::{Access, Paths, Slot, State, Target};

impl<'a> Executor<'a> {
    /// Starts the lifetimes of locals.
    pub(super) fn allocate(&mut self, mut state: State, locals: &[LocalId]) -> State {
        for id in locals {
            let local = &self.activation().body.locals[*id];
            let slot = if local.in_memory {
                let address = self.logic.symbol(format!("&{}", local.name), Sort::Ptr);
                state.assume(is_object(&address).and(&address.offset().equals(&Term::int(0))));
                let object = Atom::any(self.cell(&address, &local.ty, Content::Any), self.logic.unit);
                self.logic.hold(&mut state, object, Access::OWNED);
                Slot::Memory { address, is_frozen: false }
            } else {
                self.unset_register(*id)
            };
            state.locals.insert(*id, slot);
        }
        state
    }

    fn unset_register(&mut self, id: LocalId) -> Slot {
        let local = &self.activation().body.locals[id];
        Slot::Register {
            value: self.logic.symbol(local.name.clone(), Sort::of(&local.ty, self.logic.records())),
            is_initialised: Term::bool(false),
        }
    }

    /// Ends the lifetimes of locals, whose memory must be back by then.
    pub(super) fn deallocate(&mut self, state: State, locals: &[LocalId], span: Span) -> Checked<Vec<State>> {
        let mut states = vec![state];
        for id in locals {
            states = self.for_states(states, |this, mut state| {
                let (local, slot) = (&this.activation().body.locals[*id], state.locals.remove(id));
                this.history.ended(local, slot.as_ref(), span);
                let Some(Slot::Memory { address, is_frozen }) = slot else { return Ok(vec![state]) };
                let object =
                    this.cell(&address, &local.ty, Content::Any).scaled(is_frozen.then(half).as_ref());
                let paths = this.demand(state, &object, Mode::Take).map_err(|failure| {
                    let error = this.blame(
                        &failure,
                        Code::Ownership,
                        span,
                        format!(
                            "the lifetime of `{}` ends here, but its memory has been given away",
                            local.name
                        ),
                    );
                    error.label(local.span, "declared here")
                })?;
                Ok(paths.into_iter().map(|(state, _)| state).collect())
            })?;
        }
        Ok(states)
    }

    pub(super) fn declare(
        &mut self,
        mut state: State,
        id: LocalId,
        initial: Option<&'a Expr>,
        span: Span,
    ) -> Checked<Vec<State>> {
        let Some(initial) = initial else {
            // A block's locals start out uninitialised, and only a backward jump could come here twice.
            return self.freeze(&mut state, id, span);
        };
        let paths = match self.initial_value(state.clone(), id, initial) {
            Err(error) => return self.declare_from_part(state, id, initial, error),
            Ok(paths) => paths,
        };
        let mut states = Vec::new();
        for (state, value) in paths {
            if !self.entries.contains(&value) && !value.as_var().is_some_and(|var| var.name.starts_with('&'))
            {
                self.naming.suggest(&value, self.activation().body.locals[id].name.clone());
            }
            states.extend(self.initialise(state, id, &value, span)?);
        }
        Ok(states)
    }

    /// The members of an initialiser list are stored, and the rest is zeroed, in any order with what the list
    /// evaluates. So a list that names its own object gets half of it: enough for addresses, and for no write.
    fn initial_value(&mut self, state: State, id: LocalId, initial: &'a Expr) -> Checked<Paths<Term>> {
        // gcc builds a compound literal in the object that it initialises.
        let has_list = |node| matches!(node, Node::Expr(Expr { kind: ExprKind::Aggregate(_), .. }));
        let names_itself = !initial.ty.is_scalar()
            && Node::Expr(initial).any(has_list)
            && Node::Expr(initial).any(
                |node| matches!(node, Node::Place(Place { kind: PlaceKind::Local(it), .. }) if *it == id),
            );
        let Some(address) = state.locals.get(&id).and_then(Slot::address).filter(|_| names_itself) else {
            return self.full_expression(state, initial);
        };
        let local = &self.activation().body.locals[id];
        let reserved = self.cell(address, &local.ty, Content::Any).scaled(Some(&half()));
        let Ok(paths) = self.demand(state.clone(), &reserved, Mode::Take) else {
            return Err(super::survey::unsupported(
                initial.span,
                "this initialiser, which names its own object,",
            )
            .into());
        };
        let values = for_paths(paths, |state, _| self.full_expression(state, initial));
        let mut values = values.map_err(|error| match error.code {
            Code::Ownership | Code::Precondition => {
                Box::new(error.label(local.span, "this can't be written while its initialiser list runs"))
            }
            _ => error,
        })?;
        for (state, _) in &mut values {
            self.logic.hold(state, Atom::any(reserved.clone(), self.logic.unit), Access::OWNED);
        }
        Ok(values)
    }

    /// Gives a local its first value.
    pub(super) fn initialise(
        &mut self,
        mut state: State,
        id: LocalId,
        value: &Term,
        span: Span,
    ) -> Checked<Vec<State>> {
        let ty = &self.activation().body.locals[id].ty;
        let Some(Slot::Memory { address, .. }) = state.locals.get(&id).cloned() else {
            state
                .locals
                .insert(id, Slot::Register { value: value.clone(), is_initialised: Term::bool(true) });
            return Ok(vec![state]);
        };
        let states = self.write(state, &address, ty, value, span)?;
        self.for_states(states, |this, mut state| this.freeze(&mut state, id, span))
    }

    /// Nobody may write a `const` local, so half of it is put away for good.
    pub(super) fn freeze(&mut self, state: &mut State, id: LocalId, span: Span) -> Checked<Vec<State>> {
        let local = &self.activation().body.locals[id];
        let Some(Slot::Memory { address, .. }) = state.locals.get(&id).filter(|_| local.is_const).cloned()
        else {
            return Ok(vec![state.clone()]);
        };
        state.locals.insert(id, Slot::Memory { address: address.clone(), is_frozen: true });
        let object = self.cell(&address, &local.ty, Content::Any).scaled(Some(&half()));
        let paths = self.demand(state.clone(), &object, Mode::Take);
        let paths = paths.map_err(|failure| {
            self.blame(
                &failure,
                Code::Ownership,
                span,
                format!("`{}` is given away by its own initialiser", local.name),
            )
        })?;
        Ok(paths.into_iter().map(|(state, _)| state).collect())
    }

    pub(super) fn cell(&self, address: &Term, ty: &CType, content: Content) -> Ty {
        Ty::cell(ty, content).wrapped_in(&self.logic.object(address, ty))
    }

    pub(super) fn demand(&mut self, mut state: State, target: &Ty, mode: Mode) -> Attempt<Paths<Term>> {
        if mode == Mode::Take {
            state.remember_heap();
        }
        self.logic.entail(|logic| logic.extract(state.clone(), target, mode))
    }

    pub(super) fn global_address(&mut self, id: GlobalId) -> Term {
        let global = &self.logic.unit.program.globals[id];
        if global.kind != GlobalKind::StringLiteral {
            return Term::app(Op::Global(id), vec![], Sort::Ptr);
        }
        let name = format!("&{}", self.logic.unit.sources.snippet(global.span));
        self.literals.entry(id).or_insert_with(|| self.logic.symbol(name, Sort::Ptr)).clone()
    }

    /// Finds a place, given the values of its operands.
    pub(super) fn target(
        &mut self,
        state: State,
        place: &'a Place,
        known: &Known<'a>,
    ) -> Checked<Paths<Target>> {
        let address = |target: Target| match target {
            Target::Memory(address) => address,
            Target::Register(_) => unreachable!("an aggregate is in memory"),
        };
        let local = |state: &State, id: &LocalId| match state.locals.get(id) {
            Some(Slot::Memory { address, .. }) => Target::Memory(address.clone()),
            _ => Target::Register(*id),
        };
        let target = match &place.kind {
            PlaceKind::Local(id) => local(&state, id),
            PlaceKind::Global(id) => Target::Memory(self.global_address(*id)),
            PlaceKind::Field(inner, field) => {
                let records = self.logic.records();
                return Ok(map_paths(self.target(state, inner, known)?, |inner| {
                    Target::Memory(address(inner).field_pointer(*field, records))
                }));
            }
            PlaceKind::Literal(id, initial) => {
                let target = local(&state, id);
                let states = self.initialise(state, *id, known.value(initial), place.span)?;
                return Ok(states.into_iter().map(|state| (state, target.clone())).collect());
            }
            PlaceKind::Deref(pointer) => {
                let (base, index) = match &pointer.kind {
                    ExprKind::Offset { pointer, index, subtract } => {
                        (&**pointer, Some((as_integer(known.value(index)), *subtract)))
                    }
                    _ => (pointer, None),
                };
                let bases = match &base.kind {
                    ExprKind::Decay(array) => map_paths(self.target(state, array, known)?, |target| {
                        address(target).decayed(&array.ty)
                    }),
                    _ => vec![(state, known.value(base).clone())],
                };
                let element = |base: Term| {
                    index.as_ref().map_or(base.clone(), |(index, subtract)| {
                        self.moved(&base, index, *subtract, &place.ty)
                    })
                };
                return for_paths(map_paths(bases, element), |state, address| {
                    Ok(vec![(self.check_stays_in_field(state, &address, place)?, Target::Memory(address))])
                });
            }
        };
        Ok(vec![(state, target)])
    }

    pub(super) fn load(
        &mut self,
        state: State,
        target: &Target,
        place: &Place,
        expr: &'a Expr,
    ) -> Checked<Paths<Term>> {
        let state = self.touch(state, expr, target, &place.ty)?;
        match target {
            Target::Register(id) => {
                let Some(Slot::Register { value, is_initialised }) = state.locals.get(id).cloned() else {
                    unreachable!("a local in scope has a slot")
                };
                let local = &self.activation().body.locals[*id];
                let checked = self.require(state, &is_initialised, Code::Uninit, place.span, || {
                    format!("`{}` may be uninitialised", local.name)
                });
                let checked = checked.inspect_err(|_| self.want_initialised(*id)).map_err(|error| {
                    error.label(local.span, "declared here").help("give it a value there, or on every path")
                });
                Ok(vec![(checked?, value)])
            }
            Target::Memory(address) => {
                let mut paths = self.read(state, address, &place.ty, place.span)?;
                if let PlaceKind::Field(_, field) = place.kind {
                    paths.iter_mut().for_each(|(state, value)| state.assume(self.fits_field(field, value)));
                }
                for_paths(paths, |state, value| {
                    Ok(vec![(self.check_stays_in_array(state, address, place)?, value)])
                })
            }
        }
    }

    pub(super) fn read(
        &mut self,
        state: State,
        address: &Term,
        ty: &CType,
        span: Span,
    ) -> Checked<Paths<Term>> {
        let (cell, facts) = (self.cell(address, ty, Content::Value), state.facts.clone());
        let mut paths = self
            .demand(state, &cell, Mode::Peek)
            .map_err(|failure| self.bad_access(&failure, facts, &cell, Mode::Peek, span))?;
        for (state, value) in paths.iter_mut().filter(|(_, value)| ty.is_scalar() && value.as_app().is_some())
        {
            state.assume(self.logic.in_range(ty, value));
        }
        for (state, value) in &mut paths {
            *value = self.with_members(state, address, ty, value);
        }
        Ok(paths)
    }

    pub(super) fn store(
        &mut self,
        state: State,
        target: &Target,
        value: &Term,
        place: &Place,
        expr: &'a Expr,
    ) -> Checked<Paths<Term>> {
        let state = self.touch(state, expr, target, &place.ty)?;
        let mut state = self.check_overlap(state, expr, target)?;
        let value = &match place.kind {
            PlaceKind::Field(_, field) => self.stored_in(&state, field, value),
            _ => value.clone(),
        };
        let states = match target {
            Target::Register(id) => {
                state
                    .locals
                    .insert(*id, Slot::Register { value: value.clone(), is_initialised: Term::bool(true) });
                vec![state]
            }
            Target::Memory(address) => {
                let states = self.write(state, address, &place.ty, value, place.span)?;
                self.for_states(states, |this, state| {
                    let state = this.check_stays_in_array(state, address, place)?;
                    this.overwrite_padding(state, address, place)
                })?
            }
        };
        Ok(states.into_iter().map(|state| (state, value.clone())).collect())
    }

    pub(super) fn write(
        &mut self,
        state: State,
        address: &Term,
        ty: &CType,
        value: &Term,
        span: Span,
    ) -> Checked<Vec<State>> {
        let mut states = self.overwrite(state, address, ty, value, span)?;
        for (address, ty, value) in self.members_in(address, ty, value) {
            states = self.for_states(states, |this, state| this.write(state, &address, ty, &value, span))?;
        }
        Ok(states)
    }

    fn overwrite(
        &mut self,
        mut state: State,
        address: &Term,
        ty: &CType,
        value: &Term,
        span: Span,
    ) -> Checked<Vec<State>> {
        let cell = self.cell(address, ty, Content::Value);
        if self.logic.entail(|logic| Ok(logic.update_in_place(&mut state, &cell, value))).unwrap_or(false) {
            return Ok(vec![state]);
        }
        // Characters keep the sign that they are held with, so that their array stays in one piece.
        if let CType::Int(int) = ty
            && ty.is_character()
            && let Some(held) = self.logic.other_sign(&state, address, *int)
        {
            return self.overwrite(state, address, &CType::Int(held), &value.wrapped(held), span);
        }
        let facts = state.facts.clone();
        let paths = self
            .demand(state, &self.cell(address, ty, Content::Any), Mode::Take)
            .map_err(|failure| self.bad_access(&failure, facts, &cell, Mode::Take, span))?;
        let filled = for_paths(paths, |mut state, _| {
            self.logic.hold(&mut state, Atom { ty: cell.clone(), value: value.clone() }, Access::OWNED);
            Checked::Ok(vec![(state, ())])
        });
        Ok(filled?.into_iter().map(|(state, ())| state).collect())
    }
}

fn half() -> Term {
    Term::rat(BigRational::new(1.into(), 2.into()))
}
