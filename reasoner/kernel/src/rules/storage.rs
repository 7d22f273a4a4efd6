//! Memory under another C type: a whole heap block, characters of another sign, and the bytes of integers.

use crate::prelude::*;

impl Kernel<'_> {
    /// **retype.** Replaces all of a heap block, as objects of the first type, by objects of the second. The contents are lost,
    /// unless they are characters with a value, which must all be zero.
    pub fn retype(&self, goal: &mut Goal, block: &Allocation, types: [&CType; 2], ids: &[HeldId]) -> Made {
        self.rule(goal, |goal| {
            ensure(goal.is_real, NotReal)?;
            ensure(goal.allocations.contains(block), NotHeld)?;
            let ([from, _], [mut old, new]) = (types, types.map(|ty| self.block_layout(goal, block, ty)));
            ensure(old.len() == ids.len(), Mismatch)?;
            let is_zeroed = from.is_character() && !goal.held(ids[0])?.atom.ty.leaf.is_any();
            if is_zeroed {
                old[0] = old[0].holding(Content::Value);
            }
            let zeros = Some(Term::int(0).repeated(&block.bytes)).filter(|_| is_zeroed);
            ids.iter().zip(&old).try_for_each(|(id, ty)| self.matches(goal, *id, ty, zeros.as_ref()))?;
            goal.give_up(ids)?;
            self.note_retyped(goal, from);
            let put = |ty: Ty| {
                let ty = if is_zeroed { ty.holding(Content::Value) } else { ty };
                let value = if is_zeroed { self.zeros(&ty) } else { Term::unit() };
                self.put(goal, &Source::outside(Owned), ty, value)
            };
            Ok(new.into_iter().map(put).collect())
        })
    }

    /// All of a block as objects of one type, and then the bytes that may be left over.
    pub fn block_layout(&self, goal: &Goal, block: &Allocation, ty: &CType) -> Vec<Ty> {
        let (records, Allocation { pointer, bytes }) = (self.records(), block);
        let root = |ty: &CType| Operator::reference(pointer.clone(), ty.clone());
        let array = |element: &CType, low, high| Ty::blank_elements(element, low, high).under(root(element));
        let raw = vec![array(&CType::BYTE, Term::int(0), bytes.clone())];
        let layout = records.layout(ty).filter(|it| it.size > 0 && it.align <= MALLOC_ALIGNMENT);
        let Some(size) = layout.map(|layout| Term::int(layout.size)) else { return raw };
        let flexible = records.flexible_member(ty).and_then(|(id, field, element)| {
            let stride = records.size(element).filter(|size| *size > 0)?;
            Some((Operator::field(id), Term::int(field.offset), element, Term::int(stride)))
        });
        let (mut types, used) = match flexible.filter(|_| self.holds(&goal.facts, &size.at_most(bytes))) {
            Some((field, offset, element, stride)) => {
                let count = bytes.minus(&offset).over(&stride);
                let tail = Ty::blank_elements(element, Term::int(0), count.clone()).under(field);
                let inside = |part: Ty| part.wrapped_in(&[root(ty), Operator::index(Term::int(0))]);
                (vec![inside(Ty::cell(ty, Content::Any)), inside(tail)], offset.plus(&count.times(&stride)))
            }
            // As an array's element it would count for its whole size, though elements in its padding are owned apart.
            None if records.hides_elements(ty) => return raw,
            None => (vec![array(ty, Term::int(0), bytes.over(&size))], bytes.over(&size).times(&size)),
        };
        types.extend((used != *bytes).then(|| array(&CType::BYTE, used, bytes.clone())));
        types
    }

    /// The abstraction of plain memory in which every byte is zero.
    fn zeros(&self, ty: &Ty) -> Term {
        let Leaf::Cell(cell, _) = &ty.leaf else { unreachable!("only memory is zeroed") };
        let lengths = ty.ops.iter().rev().filter_map(|op| op.scalar.length());
        lengths.fold(self.zero_of(cell), |value, length| value.repeated(&length))
    }

    pub(crate) fn zero_of(&self, ty: &CType) -> Term {
        specs::c_values::zero_of(ty, self.records(), &|name, sort| self.fresh(name, sort))
    }

    /// **recast.** The three character types own the same bytes, and differ only in how they read them.
    pub fn recast(&self, goal: &mut Goal, id: HeldId, wanted: &Ty) -> Ruled<HeldId> {
        self.rule(goal, |goal| {
            let held = goal.held(id)?;
            self.admit_type(wanted)?;
            let (int, _, count) = characters(wanted)?;
            let (Leaf::Cell(own, _), Leaf::Cell(_, content)) = (&held.atom.ty.leaf, &wanted.leaf) else {
                return Err(Mismatch);
            };
            ensure(own.is_character(), Mismatch)?;
            let mut source = Ty { leaf: Leaf::Cell(own.clone(), content.clone()), ..wanted.clone() };
            source.ops[wanted.ops.len() - 2].family = Family::Ref(own.clone());
            self.matches(goal, id, &source, None)?;
            let value = match count {
                _ if wanted.leaf.is_any() => Term::unit(),
                Some(count) => self.sequence(&count, |index| held.atom.value.at(index).wrapped(int)),
                None => held.atom.value.wrapped(int),
            };
            self.replace(goal, id, Atom { ty: wanted.clone(), value }, None)
        })
    }

    /// **bytes.** A view of an initialised integer, or of a run of them, is a view of any characters inside.
    pub fn bytes(&self, goal: &mut Goal, id: HeldId, wanted: &Ty) -> Ruled<HeldId> {
        self.rule(goal, |goal| {
            self.admit_type(wanted)?;
            let (is_inside, value) = self.bytes_of(&goal.held(id)?.atom, wanted)?;
            self.demand(goal, &is_inside)?;
            let source = goal.take(&[id], Lent)?;
            Ok(self.put(goal, &source, wanted.clone(), value))
        })
    }

    /// The condition under which the wanted characters lie in the atom, and their values.
    pub fn bytes_of(&self, atom: &Atom, wanted: &Ty) -> Ruled<(Term, Term)> {
        let ((character, pointer, length), steps) = (characters(wanted)?, atom.ty.steps());
        let Leaf::Cell(CType::Int(int), Content::Value) = atom.ty.leaf else { return Err(Mismatch) };
        let (last, outer) = steps.split_last().ok_or(Mismatch)?;
        let is_run = !last.is_bit_field(self.records()) && !outer.iter().any(Operator::is_container);
        ensure(int != IntType::Bool && is_run, Mismatch)?;
        let (count, size) = (last.scalar.length().unwrap_or(Term::int(1)), Term::int(int.size()));
        let values = if last.is_container() { atom.value.clone() } else { atom.value.singleton() };
        let first = positions(&steps, self.records()).pop().ok_or(Mismatch)?.pointer;
        let start = pointer.distance(&first, 1);
        let end = start.plus(length.as_ref().unwrap_or(&Term::int(1)));
        let is_inside = start.lies_between(&Term::int(0), &end).and(&end.at_most(&count.times(&size)));
        let byte = |index: &Term| {
            let at = start.plus(index);
            let (value, shift) = (values.at(&at.over(&size)), at.modulo(&size).times(&Term::int(8)));
            Term::app(Op::Shr, vec![value, shift], Sort::Int).wrapped(character)
        };
        let value = length.map_or_else(|| byte(&Term::int(0)), |length| self.sequence(&length, byte));
        Ok((first.has_block_of(&pointer).and(&is_inside), value))
    }

    pub(crate) fn sequence(&self, length: &Term, element: impl FnOnce(&Term) -> Term) -> Term {
        let key = self.key(Sort::Int);
        let body = element(&key.term());
        Term::bind(Binder::Collect, key, Domain::Range(Term::int(0), length.clone()), body)
    }
}

/// For `p[i]` or `p[low..high]` of plain characters: their type, the first one's address, and a slice's length.
fn characters(ty: &Ty) -> Ruled<(IntType, Term, Option<Term>)> {
    let Leaf::Cell(CType::Int(int), Content::Any | Content::Value) = ty.leaf else { return Err(Mismatch) };
    let ([_, step], Some((root, _))) = (ty.spine(), ty.root()) else { return Err(Mismatch) };
    ensure(CType::Int(int).is_character(), Mismatch)?;
    let operands = vec![root.clone(), step.indices().ok_or(Mismatch)?.0.clone()];
    let first = Term::app(Op::PtrAdd { element: CType::Int(int), size: 1 }, operands, Sort::Ptr);
    Ok((int, first, step.scalar.length()))
}
