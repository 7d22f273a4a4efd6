//! Assigning a struct where that is more than storing a value: its source may be partly uninitialised, and
//! a flexible array may start in its padding.

use sepal_memmodel::operands::has_no_effects;

use super::*;

/// The struct that the expression reads, if that is all that it does and the fault is about that read.
fn copied<'u, F>(expr: &'u Expr, fault: &Fault<F>) -> Option<&'u Place> {
    let ExprKind::Load(place) = &expr.kind else { return None };
    let Fault::Unmet { check: Check::Read(_), span, .. } = fault else { return None };
    (*span == place.span && matches!(place.ty, CType::Record(_)) && has_no_effects(place)).then_some(&**place)
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// Assigning a whole struct writes its padding, and with it any elements of a flexible array there.
    pub fn overwrite_padding(&mut self, goal: Goal, address: &Term, place: &Place) -> Goals<'u, S> {
        let (records, ty) = (self.records(), &place.ty);
        // A variable has no elements.
        let is_variable = matches!(place.kind, PlaceKind::Local(_) | PlaceKind::Global(_));
        if !matches!(ty, CType::Record(_)) || !records.hides_elements(ty) || is_variable {
            return Ok(vec![goal]);
        }
        let hidden = records.flexible_member(ty).and_then(|(id, field, element)| {
            let stride = records.size(element).filter(|size| *size > 0)?;
            let count = Term::int((records.size(ty)? - field.offset).div_ceil(stride));
            let elements = Ty::blank_elements(element, Term::int(0), count);
            Some(elements.under(Operator::field(id)).wrapped_in(&self.object(address, ty)))
        });
        let refusal = || unsupported(place.span, "assigning a nested flexible array member");
        self.uninitialise(goal, &hidden.ok_or_else(refusal)?, (Check::WriteWhole(true), place.span))
    }

    fn uninitialise(&mut self, goal: Goal, memory: &Ty, duty: Duty<'u>) -> Goals<'u, S> {
        map_all(self.take(goal, memory, duty)?, |(goal, _)| self.hold_blank(goal, memory))
    }

    /// A local's initialiser, and why it could not be evaluated as a value.
    pub fn declare_part(&mut self, goal: Goal, id: LocalId, of: &'u Expr, why: Stop<'u, S>) -> Goals<'u, S> {
        let Some((source, address)) = copied(of, &why).zip(goal.address(id)) else { return Err(why) };
        let goals = self.copy_part(goal, &address, source, of.span)?.ok_or(why)?;
        for_all(goals, |goal| self.freeze(goal, id, of.span))
    }

    /// The statement `target = source;`, which failed with `fault`.
    pub fn assign_part(&mut self, goal: Goal, expr: &'u Expr, fault: Stop<'u, S>) -> Goals<'u, S> {
        let ExprKind::Store(target, value) = &expr.kind else { return Err(fault) };
        let Some(from) = copied(value, &fault).filter(|_| has_no_effects(target)) else { return Err(fault) };
        let mut goals = Vec::new();
        for (goal, address) in self.find_place(goal, target)? {
            let Some(copies) = self.copy_part(goal, &address, from, target.span)? else { return Err(fault) };
            goals.extend(for_all(copies, |goal| self.overwrite_padding(goal, &address, target))?);
        }
        Ok(goals)
    }

    fn find_place(&mut self, goal: Goal, place: &'u Place) -> Values<'u, S> {
        let paths = self.evaluate_operands(goal, place_operands(place))?;
        let paths = for_all(paths, |(goal, known)| self.address_of(goal, place, &known))?;
        map_all(paths, |(goal, address)| Ok((self.check_stays_in_array(goal, &address, place)?, address)))
    }

    /// Copies the fields that are initialised, and leaves the others uninitialised. Absent unless there is one.
    fn copy_part(&mut self, goal: Goal, to: &Term, source: &'u Place, span: Span) -> Attempted<'u, S> {
        let (ty, target, mut goals) = (&source.ty, self.storage(to, &source.ty), Vec::new());
        let Ok(sources) = self.find_place(goal, source) else { return Ok(None) };
        for (mut goal, from) in sources {
            // Held side by side, the two are no members of one union, which might overlap in part.
            if [&self.storage(&from, ty), &target].iter().any(|it| self.peek(&mut goal, it, span).is_none()) {
                return Ok(None);
            }
            let fields = self.set_fields(&mut goal, to.clone(), from, ty, span);
            if fields.is_empty() {
                return Ok(None);
            }
            let blank = self.uninitialise(goal, &target, (Check::WriteWhole(false), span))?;
            goals.extend(self.write_all(blank, &fields, span)?);
        }
        Ok(Some(goals))
    }

    /// The writes that copy each field that is initialised.
    fn set_fields(&mut self, goal: &mut Goal, to: Term, from: Term, ty: &'u CType, span: Span) -> Writes<'u> {
        let records = self.records();
        if let CType::Record(record) = ty
            && !records[*record].is_union
        {
            let of_field = |(id, _)| {
                let [to, from] = [&to, &from].map(|whole| whole.field_pointer(id, records));
                self.set_fields(goal, to, from, &records.field(id).ty, span)
            };
            return records.fields(*record).flat_map(of_field).collect();
        }
        let value = self.peek(goal, &self.cell(&from, ty, Content::Value), span);
        Vec::from_iter(value.map(|value| (to, ty, self.with_members(goal, (&from, ty), &value, span))))
    }
}
