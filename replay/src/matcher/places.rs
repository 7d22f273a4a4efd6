//! Matches the atoms that own memory.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::{One, Signed};
use sepal_memmodel::ctype::CType;
use sepal_memmodel::interp::{BlockId, LiveBlock};
use sepal_specs::eval::Value;
use sepal_specs::{Atom, Content, Op, Place, Step, Term};

use super::{Claims, Context, Match, Matcher, Mode, Reason};
use crate::element::Element;
use crate::ledger::{RIGHT_TO_FREE, Share};
use crate::logic::Env;
use crate::region::{Miss, Shape, Spot};
use crate::scope::Known;

impl<'a> Matcher<'a, '_> {
    pub(super) fn points_to(
        &mut self,
        mut found: Match,
        place: &Place,
        content: &Content,
        context: &Context,
    ) -> Result<Vec<Match>, Miss> {
        let (logic, env) = (self.logic, &found.scope.env);
        if let Some(Step::Range(low, high)) = place.steps.first()
            && !logic.is_closed(high, env)
        {
            let ends = self.possible_ends(place, logic.int(low, env).ok_or(Miss::Undecided)?, env)?;
            return Ok(ends
                .flat_map(|end| self.ending_at(found.clone(), (high, end), place, content, context))
                .collect());
        }
        let shape = Shape::of(logic, place, env, matches!(content, Content::Any))?;
        let pointer = (!shape.is_empty()).then(|| self.target(&place.pointer, env)).transpose()?;
        let region = shape.at(logic, pointer)?;
        let Content::Value { value, ty } = content else {
            let mut spots = Vec::new();
            region.spots(&mut spots);
            spots.into_iter().try_for_each(|spot| self.claim_spot(spot, &mut found.claims, context))?;
            return Ok(vec![found]);
        };
        let Match { scope, claims } = found;
        let ways =
            self.contents(&region, &scope.resolve(logic, ty), scope.known(logic, value), claims, context);
        // The subject is in memory, so no term stands for it.
        Ok(self.bind(&scope, value, ways, Some((&Term::null(), ty)), context))
    }

    /// Where `p[low..?high]` may end: anywhere in the block.
    fn possible_ends(&self, place: &Place, low: i128, env: &Env) -> Result<RangeInclusive<i128>, Miss> {
        let (block, offset) = match self.target(&place.pointer, env) {
            Err(Miss::Null | Miss::Dead) => return Ok(low..=low),
            target => target?,
        };
        let size = self.heap.memory.block(block).map_or(0, LiveBlock::size);
        let stride = self.logic.records().size(&place.pointee).ok_or(Miss::Undecided)?;
        let last = i128::from(size)
            .saturating_sub(offset)
            .checked_div(stride.into())
            .ok_or(Miss::Undecided)?
            .max(low);
        let count = last.abs_diff(low).try_into().unwrap_or(u64::MAX);
        self.logic.spend_if_allowed(count).then_some(low..=last).ok_or(Miss::Undecided)
    }

    fn ending_at(
        &mut self,
        mut found: Match,
        (high, end): (&Term, i128),
        place: &Place,
        content: &Content,
        context: &Context,
    ) -> Vec<Match> {
        let claims = found.claims.clone();
        let matches = match found.scope.unify(self.logic, high, Rc::new(Value::int(end))) {
            Err(mismatch) => return self.fail(Reason::Mismatch(mismatch), &claims, context),
            Ok(()) if self.logic.is_closed(high, &found.scope.env) => {
                self.points_to(found, place, content, context)
            }
            Ok(()) => Err(Miss::Undecided),
        };
        matches.unwrap_or_else(|miss| self.fail(Reason::Miss(miss), &claims, context))
    }

    fn target(&self, pointer: &Term, env: &Env) -> Result<(BlockId, i128), Miss> {
        self.live_target(&*self.logic.eval(pointer, env).ok_or(Miss::Undecided)?)
    }

    /// A field brings along the padding after it, or the rest of its union, and a plain pointer to it doesn't. Where an
    /// atom equates the two, or passes such a field's address to a type, nobody can say who holds those bytes.
    pub(super) fn note_field_pointers(&mut self, atom: &Atom, env: &Env) {
        let records = self.logic.records();
        let mut pointers = match atom {
            Atom::Pure(fact) => {
                fact.as_app().filter(|(op, _)| **op == Op::Eq).map_or(Vec::new(), |it| it.1.iter().collect())
            }
            Atom::Refines { ty, subject, .. } => [vec![subject], ty.terms()].concat(),
            _ => return,
        };
        while let Some(pointer) = pointers.pop() {
            let Some((Op::FieldPtr { field, offset }, [whole])) = pointer.as_app() else { continue };
            let end = offset + records.size(&records.field(*field).ty).unwrap_or(0);
            let has_gap = records[field.record].is_union
                || records
                    .padding(&CType::Record(field.record))
                    .take_while(|gap| gap.start <= end)
                    .any(|gap| gap.start == end);
            match self.target(whole, env) {
                Ok((block, _)) if has_gap && !self.untracked.contains(&block) => self.untracked.push(block),
                _ => pointers.push(whole),
            }
        }
    }

    /// See [`Context::fence`].
    pub(super) fn fence(&self, subject: &Term, env: &Env) -> Option<(BlockId, u64)> {
        match subject.as_app()? {
            (Op::PtrAdd { .. }, [pointer, _]) => self.fence(pointer, env),
            (Op::Decay(array), [pointer]) => {
                let (block, offset) = self.target(pointer, env).ok()?;
                let size = self.logic.records().size(array).filter(|size| *size > 0)?;
                Some((block, u64::try_from(offset).ok()?.checked_add(size)?.checked_mul(8)?))
            }
            _ => None,
        }
    }

    fn live_target(&self, pointer: &Value) -> Result<(BlockId, i128), Miss> {
        let (block, offset) = self.heap.numbering.target(pointer)?;
        match self.heap.memory.block(block) {
            Some(live) if live.is_external() => Err(Miss::Undecided),
            Some(_) => Ok((block, offset)),
            None => Err(Miss::Dead),
        }
    }

    /// What a subject of a made-up type stands for.
    pub(super) fn element(
        &mut self,
        element: Element,
        subject: Known,
        claims: &mut Claims,
        context: &Context,
    ) -> Result<Value, Miss> {
        let mut value = Rc::unwrap_or_clone(subject.ok_or(Miss::Undecided)?);
        if element != Element::Number {
            let (id, offset) = self.live_target(&value)?;
            let spot = Element::spot(id, self.logic.records());
            let is_element = |block: LiveBlock| block.is_heap() && block.size() * 8 == spot.bits.end;
            if offset != 0 || !self.heap.memory.block(id).is_some_and(is_element) {
                return Err(Miss::NotFreeable);
            }
            if element == Element::Owned {
                self.claim(id, &spot.bits, claims, context)?;
                self.claim(id, &RIGHT_TO_FREE, claims, context)?;
            }
            value = self.heap.read(&spot)?;
        }
        Element::is_value(&value).then_some(value).ok_or(Miss::OutOfBounds)
    }

    pub(super) fn freeable(
        &mut self,
        mut found: Match,
        pointer: &Term,
        count: &Term,
        size: u64,
        context: &Context,
    ) -> Result<Vec<Match>, Miss> {
        let (id, offset) = self.target(pointer, &found.scope.env)?;
        let block = self
            .heap
            .memory
            .block(id)
            .filter(|block| block.is_heap() && offset == 0)
            .ok_or(Miss::NotFreeable)?;
        let objects = block.size().checked_div(size).ok_or(Miss::Undecided)?;
        if objects * size != block.size() {
            return Err(Miss::NotFreeable);
        }
        self.claim(id, &RIGHT_TO_FREE, &mut found.claims, context)?;
        let logic = self.logic;
        Ok(self.attempt(found, context, |scope| scope.unify(logic, count, Rc::new(Value::int(objects)))))
    }

    pub(super) fn share(
        &mut self,
        mut found: Match,
        fraction: &Term,
        atom: &'a Atom,
        context: &Context,
    ) -> Result<Vec<Match>, Miss> {
        if !self.logic.is_closed(fraction, &found.scope.env) {
            // The holder may pick any fraction. All that it has is a guess, so a failure proves nothing.
            let outer = std::mem::replace(&mut self.least, Share::WHOLE);
            self.atom(found.clone(), atom, &Context { mode: Mode::Borrow, ..context.clone() });
            let held = std::mem::replace(&mut self.least, outer);
            let guess = if held == Share::NONE {
                BigRational::one()
            } else {
                held.min(context.share).over(context.share)
            };
            self.is_incomplete = true;
            found
                .scope
                .unify(self.logic, fraction, Rc::new(Value::Rat(guess)))
                .map_err(|_| Miss::Undecided)?;
        }
        let fraction = self.logic.eval(fraction, &found.scope.env);
        let Some(Value::Rat(fraction)) = fraction.as_deref() else { return Err(Miss::Undecided) };
        if !fraction.is_positive() || *fraction > BigRational::one() {
            return Err(Miss::BadFraction);
        }
        let share = context.share.times(fraction).ok_or(Miss::Undecided)?;
        Ok(self.atom(found, atom, &Context { share, ..context.clone() }))
    }

    pub(super) fn claim_spot(
        &mut self,
        spot: &Spot,
        claims: &mut Claims,
        context: &Context,
    ) -> Result<(), Miss> {
        let id = spot.route.block;
        let size = self.heap.memory.block(id).ok_or(Miss::Dead)?.size() * 8;
        if spot.is_flexible && !self.untracked.contains(&id) {
            self.untracked.push(id);
        }
        // A flexible array member as a whole has no bytes, not even the padding at the struct's end.
        if matches!(spot.ty, CType::Array(_, None | Some(0))) {
            return Ok(());
        }
        // A block may end before the padding of its last field.
        let own_end = (spot.offset + self.logic.records().size(&spot.ty).unwrap_or(0)) * 8;
        if own_end.min(spot.bits.end) > size {
            return Err(Miss::OutOfBounds);
        }
        let end = spot.bits.end.min(size);
        self.claim(id, &(spot.bits.start..end.min(own_end)), claims, context)?;
        // A field brings its padding along, but a plain pointer to it doesn't, so the padding may be elsewhere.
        if own_end < end {
            let (mut padded, least) = (claims.clone(), self.least);
            if self
                .claim(id, &(own_end..end), &mut padded, &Context { fence: None, ..context.clone() })
                .is_ok()
            {
                *claims = padded;
            }
            self.least = least;
            self.padding.push((id, own_end..end));
        }
        Ok(())
    }

    fn claim(
        &mut self,
        block: BlockId,
        bits: &Range<u64>,
        claims: &mut Claims,
        context: &Context,
    ) -> Result<(), Miss> {
        self.logic.spend(6);
        claims.is_doubtful |=
            context.fence.is_some_and(|(fenced, bit)| fenced == block && bits.contains(&bit));
        self.least = self.least.min(claims.left.share(block, bits));
        let is_constant = || self.heap.memory.block(block).is_some_and(|block| block.is_constant());
        let is_held = match context.mode {
            Mode::Take if context.share == Share::WHOLE && is_constant() => false,
            Mode::Take | Mode::Show if claims.left.take(block, bits, context.share) => {
                if context.mode == Mode::Take {
                    claims.taken.add(block, bits, context.share);
                }
                true
            }
            Mode::Take => false,
            Mode::Show => self.lent.share(block, bits) > Share::NONE || is_constant(),
            Mode::Borrow if is_constant() => true,
            Mode::Borrow => {
                claims.borrowed.add(block, bits, Share::WHOLE);
                claims.left.covers_with(self.lent, block, bits)
            }
        };
        claims.count += u64::from(is_held);
        let is_tracked = *bits == RIGHT_TO_FREE || !self.untracked.contains(&block);
        if is_held { Ok(()) } else { Err(if is_tracked { Miss::NotHeld } else { Miss::Undecided }) }
    }
}
