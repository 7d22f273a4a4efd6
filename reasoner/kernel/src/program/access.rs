//! Loads and stores.

use sepal_memmodel::ir::GlobalKind;

use super::*;

/// A path, and where a place is on it.
pub(super) type Located<'t> = (Goal, &'t Target);

/// How memory is asked for: with which access, how hard to look, and how recent the evidence for its structs must be.
pub(super) type Request = (Access, Need, Evidence);

impl Kernel<'_> {
    /// The object at an address, by the way that the address was computed.
    pub fn cell(&self, address: &Term, ty: &CType, content: Content) -> Ty {
        Ty::cell(ty, content).wrapped_in(&self.object(address, ty))
    }

    /// The same, whatever it holds.
    pub(super) fn storage(&self, address: &Term, ty: &CType) -> Ty {
        self.cell(address, ty, Content::Any)
    }
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// Takes an atom of this memory out of the goal, or finds a view of it. Gives its abstraction.
    pub fn obtain(&mut self, goal: Goal, ty: &Ty, request: Request, duty: Duty<'u>) -> Values<'u, S> {
        Ok(map_paths(self.obtain_atom(goal, ty, request, duty)?, |atom| atom.value))
    }

    /// The same, which also gives the way that the atom goes by.
    fn obtain_atom(&mut self, goal: Goal, ty: &Ty, request: Request, duty: Duty<'u>) -> Forked<'u, Atom, S> {
        let (access, need, evidence) = request;
        let found =
            self.ask(goal, duty, |strategy, goal| strategy.find(goal, (ty, evidence), access, need))?;
        map_all(found, |(mut goal, id)| {
            let held = goal.held(id)?;
            self.same_memory(&mut goal, &held.atom.ty, ty, evidence)?;
            if access.is_owned() { goal.give_up(&[id]) } else { goal.take(&[id], access).map(drop) }?;
            Ok((goal, held.atom.clone()))
        })
    }

    pub fn take(&mut self, goal: Goal, ty: &Ty, duty: Duty<'u>) -> Values<'u, S> {
        self.obtain(goal, ty, (Owned, Need::Required, Evidence::Current), duty)
    }

    /// The values of memory that may well not be held.
    pub fn try_read(&mut self, goal: &Goal, ty: &Ty, span: Span) -> Option<Paths<Term>> {
        let duty = (Check::Read(ty.clone()), span);
        self.obtain(goal.clone(), ty, (Lent, Need::Optional, Evidence::Past), duty).ok()
    }

    /// The same, if that needs no case split.
    pub fn peek(&mut self, goal: &mut Goal, ty: &Ty, span: Span) -> Option<Term> {
        let (after, value) = self.try_read(goal, ty, span).filter(|paths| paths.len() == 1)?.pop()?;
        *goal = after;
        Some(value)
    }

    pub fn global_address(&mut self, id: GlobalId) -> Term {
        let (kernel, global) = (self.kernel, &self.unit().program.globals[id]);
        if global.kind != GlobalKind::StringLiteral {
            return Term::app(Op::Global(id), vec![], Sort::Ptr);
        }
        let name = || format!("&{}", kernel.unit().sources.snippet(global.span));
        self.literals.entry(id).or_insert_with(|| kernel.symbol(name(), Sort::Ptr)).clone()
    }

    /// Finds a place that is in memory, given the values of its operands.
    pub fn address_of(&mut self, goal: Goal, place: &'u Place, known: &Known<'u>) -> Values<'u, S> {
        Ok(map_paths(self.target(goal, place, known)?, |target| match target {
            Target::Memory(address) => address,
            Target::Register(_) => unreachable!("only a scalar whose address is not taken is a register"),
        }))
    }

    pub fn target(&mut self, goal: Goal, place: &'u Place, known: &Known<'u>) -> Forked<'u, Target, S> {
        let local = |goal: &Goal, id| goal.address(id).map_or(Target::Register(id), Target::Memory);
        match &place.kind {
            PlaceKind::Local(id) => {
                let target = local(&goal, *id);
                Ok(vec![(goal, target)])
            }
            PlaceKind::Global(id) => Ok(vec![(goal, Target::Memory(self.global_address(*id)))]),
            PlaceKind::Field(inner, field) => {
                let inner = self.address_of(goal, inner, known)?;
                Ok(map_paths(inner, |inner| Target::Memory(inner.field_pointer(*field, self.records()))))
            }
            PlaceKind::Literal(id, initial) => {
                let target = local(&goal, *id);
                Ok(paths_of(self.initialise(goal, *id, known.value(initial), place.span)?, &target))
            }
            PlaceKind::Deref(pointer) => {
                let (base, index, subtract) = match &pointer.kind {
                    ExprKind::Offset { pointer, index, subtract } => {
                        (&**pointer, as_integer(known.value(index)), *subtract)
                    }
                    _ => (pointer, Term::int(0), false),
                };
                let bases = match &base.kind {
                    ExprKind::Decay(array) => {
                        map_paths(self.address_of(goal, array, known)?, |it| it.decayed(&array.ty))
                    }
                    _ => vec![(goal, known.value(base).clone())],
                };
                map_all(bases, |(goal, base)| {
                    let address = self.moved(&base, &index, subtract, &place.ty);
                    Ok((self.check_stays_in_field(goal, &address, place)?, Target::Memory(address)))
                })
            }
        }
    }

    /// **load.** A register must be set. Memory must be initialised, and held in any share or as a view.
    pub fn load(&mut self, (goal, target): Located, place: &Place, expr: &'u Expr) -> Values<'u, S> {
        let goal = self.touch(goal, expr, target, &place.ty)?;
        let address = match target {
            Target::Memory(address) => address,
            Target::Register(id) => {
                let (value, is_set) = goal.register(*id).expect("a local in scope has a slot");
                let check = Check::Initialised(*id, self.local(*id));
                return Ok(vec![(self.require(goal.clone(), is_set, check, place.span)?, value.clone())]);
            }
        };
        map_all(self.read(goal, address, &place.ty, place.span)?, |(mut goal, value)| {
            if let PlaceKind::Field(_, field) = place.kind {
                goal.assume(fits_field(self.records().field(field), &value));
            }
            Ok((self.check_stays_in_array(goal, address, place)?, value))
        })
    }

    pub fn read(&mut self, goal: Goal, address: &Term, ty: &CType, span: Span) -> Values<'u, S> {
        let cell = self.cell(address, ty, Content::Value);
        let duty = (Check::Read(cell.clone()), span);
        let mut paths = self.obtain(goal, &cell, (Lent, Need::Required, Evidence::Past), duty)?;
        for (goal, value) in &mut paths {
            if ty.is_scalar() && value.as_app().is_some() {
                goal.assume(self.in_range(ty, value));
            }
            *value = self.with_members(goal, (address, ty), value, span);
        }
        Ok(paths)
    }

    /// **store.** Memory must be owned wholly. The views that depend on it end.
    pub fn store(&mut self, (goal, to): Located, new: &Term, place: &Place, by: &'u Expr) -> Values<'u, S> {
        let goal = self.touch(goal, by, to, &place.ty)?;
        let (mut goal, start) = (self.check_overlap(goal, by, to, false)?, self.tick());
        let value = match place.kind {
            PlaceKind::Field(_, field) => self.stored_in(&goal, field, new),
            _ => new.clone(),
        };
        let goals = match to {
            Target::Register(id) => {
                goal.set_register(*id, value.clone(), Term::bool(true));
                vec![goal]
            }
            Target::Memory(at) => for_all(self.write(goal, at, &place.ty, &value, place.span)?, |goal| {
                let is_retyped = goal.retyped.values().any(|time| *time > start);
                let goal = if is_retyped { self.check_overlap(goal, by, to, true)? } else { goal };
                let goal = self.check_stays_in_array(goal, at, place)?;
                self.overwrite_padding(goal, at, place)
            })?,
        };
        Ok(paths_of(goals, &value))
    }

    pub fn write(&mut self, goal: Goal, at: &Term, ty: &CType, value: &Term, span: Span) -> Goals<'u, S> {
        let goals = self.overwrite(goal, at, ty, value, span)?;
        self.write_all(goals, &self.members_in(at, ty, value), span)
    }

    pub fn write_all(&mut self, goals: Vec<Goal>, all: &Writes, span: Span) -> Goals<'u, S> {
        let mut write = |goal, (at, ty, value): &(_, &CType, _)| self.write(goal, at, ty, value, span);
        all.iter().try_fold(goals, |goals, each| for_all(goals, |goal| write(goal, each)))
    }

    fn overwrite(&mut self, mut goal: Goal, at: &Term, ty: &CType, value: &Term, span: Span) -> Goals<'u, S> {
        let mut cell = self.cell(at, ty, Content::Value);
        let (mut home, mut value) = (self.strategy.home(&goal, &cell), value.clone());
        if let Home::Character(int) = home {
            let is_bit_field = matches!(at.as_app(), Some((Op::FieldPtr { field, .. }, _))
                if self.records().field(*field).bits.is_some());
            ensure(ty.is_character() && CType::Int(int).is_character() && !is_bit_field, Mismatch)?;
            (cell, value) = (self.cell(at, &CType::Int(int), Content::Value), value.wrapped(int));
            home = self.strategy.home(&goal, &cell);
        }
        if let Home::Inside(id, part) = home {
            self.admit_type(&part)?;
            self.same_memory(&mut goal, &part, &cell, Evidence::Past)?;
            let whole = goal.held(id)?.atom.clone();
            let (is_inside, value) = self.with_part(&whole, &part, &value).ok_or(Mismatch)?;
            self.demand(&goal, &is_inside)?;
            ensure(whole.ty.fraction().is_none(), Refusal::Access)?;
            goal.give_up(&[id])?;
            return Ok(vec![self.hold(goal, whole.ty, value)?]);
        }
        let (blank, duty) = (cell.holding(Content::Any), (Check::Write(cell), span));
        let paths = self.obtain_atom(goal, &blank, (Owned, Need::Required, Evidence::Past), duty)?;
        map_all(paths, |(goal, old)| self.hold(goal, old.ty.holding(Content::Value), value.clone()))
    }
}
