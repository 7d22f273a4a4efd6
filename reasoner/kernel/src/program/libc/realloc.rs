//! `realloc`: the atoms that make up the old block move to the new one, each with its type and value.

use super::*;

/// A block as objects of one type.
struct Layout {
    /// The struct before a flexible array member.
    header: Option<Ty>,
    /// The array, which starts at index 0.
    array: Ty,
    count: Term,
    /// The bytes after the last whole element.
    leftover: Vec<Ty>,
}

impl Layout {
    fn elements(&self, low: &Term, high: &Term) -> Ty {
        let mut ty = self.array.clone();
        if let Some(op) = ty.ops.iter_mut().find(|op| op.is_container()) {
            *op = Operator::slice(low.clone(), high.clone());
        }
        ty
    }
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    pub fn realloc(&mut self, goal: Goal, call: &Call<'_, 'u>) -> Values<'u, S> {
        let (pointer, bytes, duty) = (&call.values[0], &call.values[1], call.needs(LibraryNeed::Block));
        let (check, _) = call.needs(LibraryNeed::SizeAboveZero);
        let goal = self.require(goal, &Term::int(0).below(bytes), check, call.arguments[1].span)?;
        for_all(self.branch(goal, &pointer.equals(&Term::null())), |(mut goal, is_null)| {
            if is_null {
                return self.call_function(goal, call.id, call.values, call.span);
            }
            self.give_declared_type(&mut goal, call);
            let new = Allocation { pointer: self.symbol("realloc(..)", Sort::Ptr), bytes: bytes.clone() };
            let blocks = self.take(goal.clone(), &Leaf::Freeable(pointer.clone()).into(), duty.clone())?;
            let moved = for_all(blocks, |(goal, bytes)| {
                let old = Allocation { pointer: pointer.clone(), bytes };
                let paths = self.ask(goal, duty.clone(), |it, goal| Ok(it.expose(goal, pointer)))?;
                for_all(paths, |(goal, element)| self.resize(goal, [&old, &new], &element, &duty))
            })?;
            Ok(paths_of(moved, &new.pointer).into_iter().chain([(goal, Term::null())]).collect())
        })
    }

    /// Gives a raw block the type that the argument points to, while that can still keep the block's zeros.
    fn give_declared_type(&mut self, goal: &mut Goal, call: &Call) {
        let pointer = &call.values[0];
        let is_raw = goal.heap.values().any(|held| held.atom.ty.root() == Some((pointer, &CType::BYTE)));
        let element = self.strategy.element_type(goal, &call.arguments[0], pointer);
        if let Some(element) = element.filter(|ty| !ty.is_character() && is_raw) {
            self.peek(goal, &self.storage(pointer, &element), call.span);
        }
    }

    fn layout(&self, goal: &Goal, block: &Allocation, element: &CType) -> Option<Layout> {
        let types = self.block_layout(goal, block, element).into_iter();
        let is_typed = |ty: &Ty| ty.root().is_some_and(|(_, root)| root == element);
        let (mut typed, mut leftover): (Vec<_>, Vec<_>) = types.partition(is_typed);
        leftover.retain(|ty| !self.holds(&goal.facts, &ty.is_zero()));
        let array = typed.pop()?;
        let count = array.ops.iter().find(|op| op.is_container())?.indices()?.1;
        Some(Layout { header: typed.pop(), array, count, leftover })
    }

    /// Drops what doesn't fit, moves the rest, and adds what is new as uninitialised.
    fn resize(&mut self, goal: Goal, blocks: [&Allocation; 2], ty: &CType, duty: &Duty<'u>) -> Goals<'u, S> {
        let [old, new] = blocks;
        let layouts = self.layout(&goal, old, ty).zip(self.layout(&goal, new, ty));
        let Some((from, to)) = layouts.filter(|(a, b)| a.header.is_some() == b.header.is_some()) else {
            let has_header = Term::int(self.records().size(ty).unwrap_or(0)).at_most(&new.bytes);
            let goal = self.require(goal, &has_header, duty.0.clone(), duty.1)?;
            return self.refute(goal, duty.0.clone(), duty.1);
        };
        for_all(self.branch(goal, &from.count.at_most(&to.count)), |(goal, grows)| {
            let (mut lost, mut gained) = (from.leftover.clone(), to.leftover.clone());
            let count = if grows { &from.count } else { &to.count };
            gained.extend(grows.then(|| to.elements(count, &to.count)));
            lost.extend((!grows).then(|| from.elements(count, &from.count)));
            let kept = [from.header.as_slice(), &[from.elements(&Term::int(0), count)]].concat();
            map_all(self.take_all(goal, &lost, duty)?, |goal| {
                let goal = self.relocate(goal, [&old.pointer, &new.pointer], &kept, duty)?;
                let (ty, value) = (Leaf::Freeable(new.pointer.clone()).into(), new.bytes.clone());
                let blank = gained.iter().map(|ty| Atom::any(ty.clone(), self.unit()));
                self.gain(goal, [Atom { ty, value }].into_iter().chain(blank).collect(), Owned, true)
            })
        })
    }

    /// Gives the owned atoms at the old root the new one.
    fn relocate(&mut self, goal: Goal, roots: [&Term; 2], kept: &[Ty], duty: &Duty<'u>) -> Next<'u, S> {
        let ([old, new], mut goal) = (roots, goal);
        let is_old = |root: &Term| self.holds(&goal.facts, &root.equals(old));
        // An atom of another struct would claim an object that the new block may have no room for.
        let fits =
            |ty: &CType| ty.is_scalar() || kept.iter().any(|it| it.root().is_some_and(|it| it.1 == ty));
        let is_piece =
            |ty: &Ty| ty.fraction().is_none() && ty.root().is_some_and(|it| fits(it.1) && is_old(it.0));
        let pieces = goal.owned().filter(|(_, held)| is_piece(&held.atom.ty));
        let (ids, mut atoms): (Vec<_>, Vec<_>) = pieces.map(|(id, held)| (id, held.atom.clone())).unzip();
        // The pieces must be all that is kept, so that nothing else, not even an element, owns any of it.
        let places = atoms.iter().flat_map(|atom| storage_of(&atom.ty, self.records()));
        let places = places.map(|ty| Atom::any(ty, self.unit())).collect();
        let storage = self.gain(self.subgoal(&goal, Term::bool(true)), places, Owned, false)?;
        self.take_all(storage, kept, duty)?;
        goal.give_up(&ids)?;
        atoms.iter_mut().for_each(|atom| atom.ty.ops[0].scalar = Scalar::Point(new.clone()));
        self.gain(goal, atoms, Owned, false)
    }

    fn take_all(&mut self, goal: Goal, types: &[Ty], duty: &Duty<'u>) -> Goals<'u, S> {
        let mut take = |goal, ty| self.take(goal, ty, duty.clone()).map(goals_of);
        types.iter().try_fold(vec![goal], |goals, ty| for_all(goals, |goal| take(goal, ty)))
    }
}

/// The places that a type owns, without their contents. A record type owns only the fields that it names.
fn storage_of(ty: &Ty, records: &Records) -> Vec<Ty> {
    let is_record = matches!(ty.leaf, Leaf::Cell(_, Content::Refined(RType::Record(_))));
    match ty.leaf.components(records).filter(|_| is_record) {
        Some(all) => all.into_iter().flat_map(|it| storage_of(&it.wrapped_in(&ty.ops), records)).collect(),
        None => vec![ty.holding(Content::Any)],
    }
}
