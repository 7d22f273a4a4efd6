//! The laws of the operators: an atom is the `∗` of its pieces. They hold under any other operators.

use std::slice::from_ref;

use crate::prelude::*;

/// How a type falls into pieces. Containers are counted from the outside.
#[derive(Clone, Debug)]
pub enum Law {
    /// A container's scalar is the sum of these: adjacent intervals, or two disjoint sets. With none, it is empty.
    Sum { container: usize, parts: Vec<Scalar> },
    /// A container has just this point, and is its element there.
    Unit { container: usize, point: Term },
    /// The share is the sum of these.
    Shares(Term, Term),
    /// A struct or a record type is its fields.
    Fields,
    /// A union is this member, uninitialised.
    Member(FieldId),
}

struct Pieces {
    /// How many operators stand outside the law.
    depth: usize,
    types: Vec<Ty>,
    condition: Term,
}

impl Kernel<'_> {
    /// The types of the pieces, if the law is one of the whole.
    pub fn pieces(&self, whole: &Ty, law: &Law) -> Option<Vec<Ty>> {
        Some(self.decompose(whole, law)?.types)
    }

    /// The pieces by a law from the search.
    fn admit_law(&self, whole: &Ty, law: &Law) -> Ruled<Pieces> {
        match law {
            Law::Sum { parts, .. } => self.admit_all(parts.iter().flat_map(Scalar::terms))?,
            Law::Unit { point, .. } => self.admit_all([point])?,
            Law::Shares(first, second) => self.admit_all([first, second])?,
            Law::Fields | Law::Member(_) => {}
        }
        self.decompose(whole, law).ok_or(Mismatch)
    }

    fn decompose(&self, whole: &Ty, law: &Law) -> Option<Pieces> {
        let mut containers = whole.ops.iter().enumerate().filter(|(_, op)| op.is_container());
        let of_leaf = |types| (whole.ops.len(), types, Term::bool(true));
        let (depth, inner, condition) = match (law, &whole.leaf) {
            (Law::Sum { container, parts }, _) => {
                let (depth, op) = containers.nth(*container)?;
                let piece = |part: &Scalar| whole.suffix(depth + 1).under(op.with_scalar(part.clone()));
                (depth, parts.iter().map(piece).collect(), is_sum(&op.scalar, parts)?)
            }
            (Law::Unit { container, point }, _) => {
                let (depth, op) = containers.nth(*container)?;
                op.element(|sort| self.key(sort)).filter(|element| element.key.sort == *point.sort())?;
                let element = op.eliminate(&whole.suffix(depth + 1), point);
                (depth, vec![element], op.scalar.equals(&op.scalar.unit_at(point)))
            }
            (Law::Shares(first, second), _) if [first, second].iter().all(|it| *it.sort() == Sort::Rat) => {
                let [zero, one] = [0, 1].map(|it| Term::number(it, &Sort::Rat));
                let is_sum = first.plus(second).equals(whole.fraction().unwrap_or(&one));
                let types = [first, second].map(|share| whole.unshared().scaled(Some(share))).into();
                (0, types, Term::all([zero.below(first), zero.below(second), is_sum]))
            }
            (Law::Fields, Leaf::Refines(RType::Record(fields), subject)) => {
                let field = |(id, ty): &(FieldId, RType)| Ty::refines(ty.clone(), subject.field(id.index));
                of_leaf(fields.iter().map(field).collect())
            }
            (Law::Fields, leaf) => of_leaf(leaf.components(self.records())?),
            (Law::Member(member), Leaf::Cell(ty, Content::Any | Content::Value)) => {
                of_leaf((*ty == CType::Record(member.record)).then(|| self.member(*member))??)
            }
            _ => return None,
        };
        let outer = &whole.ops[..depth];
        let is_empty = Term::any(outer.iter().map(|op| op.scalar.is_zero()));
        let condition = Term::all(condition.conjuncts().iter().map(|it| is_empty.or(it)));
        Some(Pieces { depth, types: inner.into_iter().map(|ty| ty.wrapped_in(outer)).collect(), condition })
    }

    /// All of a union's member: its fields, and the elements of a flexible array that lie inside the union. An empty
    /// member would stand for the union for free.
    fn member(&self, member: FieldId) -> Option<Vec<Ty>> {
        let records = self.records();
        let declared = records[member.record].fields.get(member.index as usize)?;
        let fields = Ty::cell(&declared.ty, Content::Any).under(Operator::field(member));
        (records[member.record].is_union && !fields.is_zero().is_true() && fields.leaf.has_bytes(records))
            .then_some(())?;
        let (mut path, mut offset, mut ty) = (vec![Operator::field(member)], 0, &declared.ty);
        while let CType::Record(inner) = ty
            && let Some((last, field)) = records.fields(*inner).last().filter(|_| !records[*inner].is_union)
        {
            path.push(Operator::field(last));
            (offset, ty) = (offset + field.offset, &field.ty);
        }
        // Elements in the rest of the union that are no piece could stay held when the member changes.
        let room = records.size(&CType::Record(member.record))? - offset;
        let CType::Array(element, None) = ty else {
            return (!records.has_flexible_array(ty) || records.size(ty) == Some(room)).then(|| vec![fields]);
        };
        let stride = records.size(element).filter(|stride| *stride == 0 || room % stride == 0)?;
        let count = room.checked_div(stride).filter(|count| *count > 0).map(Term::int);
        let elements = count.map(|count| Ty::blank_elements(element, Term::int(0), count).wrapped_in(&path));
        Some([fields].into_iter().chain(elements).collect())
    }

    /// **cut.** Replaces an atom by its pieces. Choosing a union's member changes the union, so it takes all of it, in a
    /// real state.
    pub fn cut(&self, goal: &mut Goal, id: HeldId, law: &Law) -> Ruled<Vec<HeldId>> {
        self.rule(goal, |goal| {
            let held = goal.held(id)?;
            let Atom { ty: whole, value } = &held.atom;
            let Pieces { depth, types, condition } = self.admit_law(whole, law)?;
            types.iter().try_for_each(|ty| self.admit_type(ty))?;
            self.demand(goal, &condition)?;
            let source = if let Law::Member(member) = law {
                ensure(goal.is_real, NotReal)?;
                ensure(whole.fraction().is_none(), Refusal::Access)?;
                goal.give_up(&[id])?;
                self.note_retyped(goal, &CType::Record(member.record));
                Source::outside(Owned)
            } else {
                goal.take(&[id], held.access)?
            };
            let scalar = || &whole.ops[depth].scalar;
            let piece = |at: usize, value: &Term| match law {
                Law::Sum { parts, .. } => scalar().restrict(value, &parts[at], |sort| self.key(sort)),
                Law::Unit { point, .. } => scalar().element(point, value),
                Law::Fields => value.field(at as u32),
                Law::Shares(..) | Law::Member(_) => value.clone(),
            };
            let put = |(at, ty): (usize, Ty)| {
                let lifted = || self.lift(&whole.ops[..depth], from_ref(value), &|it| piece(at, &it[0]));
                let value = if ty.leaf.is_any() { Term::unit() } else { lifted() };
                let cases = held.cases.clone().filter(|_| matches!(law, Law::Shares(..)));
                self.put_with(goal, &source, Atom { ty, value }, cases)
            };
            Ok(types.into_iter().enumerate().map(put).collect())
        })
    }

    /// **join.** Replaces the pieces of a type by one atom. Only shares of plain memory are sure to be of the same
    /// memory, and then they agree; the second may be without its value.
    pub fn join(&self, goal: &mut Goal, whole: &Ty, law: &Law, ids: &[HeldId], how: Access) -> Ruled<HeldId> {
        self.rule(goal, |goal| {
            self.admit_target(goal, whole)?;
            let Pieces { depth, mut types, condition } = self.admit_law(whole, law)?;
            ensure(types.len() == ids.len(), Mismatch)?;
            self.demand(goal, &condition)?;
            if ids.is_empty() {
                self.demand(goal, &Ty { ops: whole.ops[..depth].to_vec(), ..whole.clone() }.is_ordered())?;
            }
            if let Law::Shares(..) = law {
                let is_users = |ty: &RType| matches!(ty, RType::Named { .. } | RType::Param(_));
                ensure(whole.leaf.refinement().is_none_or(|ty| !ty.has(&is_users)), Mismatch)?;
                if goal.held(ids[1])?.atom.ty.leaf.is_any() && !whole.is_refined() {
                    types[1] = types[1].holding(Content::Any);
                }
            }
            let values = self.match_all(goal, ids, &types)?;
            let (source, sort) = (goal.take(ids, how)?, whole.suffix(depth).sort(self.unit()));
            let assemble = |pieces: &[Term]| match law {
                Law::Sum { .. } => {
                    let sum = pieces.iter().cloned().reduce(|a, b| whole.ops[depth].scalar.join(&a, &b));
                    sum.unwrap_or_else(|| Scalar::zero_value(&sort))
                }
                Law::Unit { point, .. } => whole.ops[depth].scalar.wrap(point, &pieces[0]),
                Law::Fields => Term::app(Op::Record, pieces.to_vec(), sort.clone()),
                Law::Shares(..) | Law::Member(_) => pieces[0].clone(),
            };
            let value = match law {
                _ if whole.leaf.is_any() => Term::unit(),
                Law::Member(_) => self.symbol("_", whole.sort(self.unit())),
                _ => self.lift(&whole.ops[..depth], &values, &assemble),
            };
            if matches!(law, Law::Shares(..)) && !types[1].leaf.is_any() {
                goal.assume(values[0].equals(&values[1]));
            }
            Ok(self.put(goal, &source, whole.clone(), value))
        })
    }

    /// Applies `change` to each element of abstractions that have the containers of `ops`.
    fn lift(&self, ops: &[Operator], values: &[Term], change: &dyn Fn(&[Term]) -> Term) -> Term {
        let Some((op, rest)) = ops.split_first() else { return change(values) };
        let Some(element) = op.element(|sort| self.key(sort)) else { return self.lift(rest, values, change) };
        let elements: Vec<_> = values.iter().map(|value| element.of(value)).collect();
        let changed = self.lift(rest, &elements, change);
        let kept = elements.iter().position(|it| *it == changed);
        kept.map_or_else(|| element.collect(changed), |at| values[at].clone())
    }

    /// **forget.** Memory with a value is memory.
    pub fn forget(&self, goal: &mut Goal, id: HeldId) -> Ruled<HeldId> {
        self.rule(goal, |goal| {
            let ty = goal.held(id)?.atom.ty.clone();
            ensure(matches!(ty.leaf, Leaf::Cell(_, Content::Value)), Mismatch)?;
            self.replace(goal, id, Atom::any(ty.holding(Content::Any), self.unit()), None)
        })
    }

    /// **unseal.** `place |-> x :: T` is `place |-> v` and `x :: T(v)`, for some `v`.
    pub fn unseal(&self, goal: &mut Goal, id: HeldId, name: &str) -> Ruled<[HeldId; 2]> {
        self.rule(goal, |goal| {
            let held = goal.held(id)?;
            let (cell, refinement) = sealed(&held.atom.ty)?;
            let stored = self.symbol(name, Sort::of(cell, self.records()));
            goal.assume(self.in_range(cell, &stored));
            let (source, ty) = (goal.take(&[id], held.access)?, &held.atom.ty);
            let refined = Ty::refines(refinement.clone(), stored.clone()).scaled(ty.fraction());
            let atoms = [(ty.holding(Content::Value), stored), (refined, held.atom.value.clone())];
            Ok(atoms.map(|(ty, value)| self.put(goal, &source, ty, value)))
        })
    }

    /// **seal.** The same, backwards: `ids` are the place and its value's atom.
    pub fn seal_place(&self, goal: &mut Goal, whole: &Ty, ids: [HeldId; 2], access: Access) -> Ruled<HeldId> {
        self.rule(goal, |goal| {
            self.admit_type(whole)?;
            let (_, refinement) = sealed(whole)?;
            let refined = Ty::refines(refinement.clone(), goal.value(ids[0])?).scaled(whole.fraction());
            let values = self.match_all(goal, &ids, &[whole.holding(Content::Value), refined])?;
            let source = goal.take(&ids, access)?;
            Ok(self.put(goal, &source, whole.clone(), values[1].clone()))
        })
    }

    /// **value.** `v :: Val(v)` holds of nothing.
    pub fn value(&self, goal: &mut Goal, subject: &Term) -> Ruled<HeldId> {
        self.rule(goal, |goal| {
            self.admit(subject, subject.sort())?;
            let ty = Ty::refines(RType::Val(subject.sort().clone()), subject.clone());
            Ok(self.put(goal, &Source::outside(Owned), ty, subject.clone()))
        })
    }

    /// **vanish.** Drops an atom that owns nothing.
    pub fn vanish(&self, goal: &mut Goal, id: HeldId) -> Ruled<()> {
        self.rule(goal, |goal| {
            let held = goal.held(id)?;
            self.demand(goal, &is_empty(&held))?;
            goal.take(&[id], held.access).map(drop)
        })
    }
}

/// A condition under which the atom owns nothing.
pub fn is_empty(held: &Held) -> Term {
    if held.is_pure || held.cases.is_none() {
        return Term::bool(held.is_pure).or(&held.atom.ty.is_zero());
    }
    let is_it = |case: &Case| case.selector.and(&Term::all(case.parts.iter().map(|part| is_empty(part))));
    Term::any(held.cases().iter().map(is_it))
}

/// For one place with a type that owns all of it: its C type, and that type.
fn sealed(ty: &Ty) -> Ruled<(&CType, &RType)> {
    let Leaf::Cell(cell, Content::Refined(refinement)) = &ty.leaf else { return Err(Mismatch) };
    ensure(!ty.has_container() && !matches!(refinement, RType::Record(_)), Mismatch)?;
    Ok((cell, refinement))
}

/// The condition under which the parts add up to the whole.
fn is_sum(whole: &Scalar, parts: &[Scalar]) -> Option<Term> {
    match (whole, parts) {
        (_, []) => Some(whole.is_zero()),
        (Scalar::Interval(start, end), _) => {
            let (mut reached, mut conditions) = (start, Vec::new());
            for part in parts {
                let Scalar::Interval(low, high) = part else { return None };
                [low, high].iter().all(|it| *it.sort() == Sort::Int).then_some(())?;
                conditions.extend([reached.equals(low), low.at_most(high)]);
                reached = high;
            }
            Some(Term::all(conditions).and(&reached.equals(end)))
        }
        (Scalar::Set(all), [Scalar::Set(some), rest @ Scalar::Set(_)]) if all.sort() == some.sort() => {
            let less = |a: &Term, b| Term::app(Op::Difference, vec![a.clone(), b], a.sort().clone());
            let [outside, others] = [less(some, all.clone()), less(all, some.clone())].map(Scalar::Set);
            Some(outside.is_zero().and(&others.equals(rest)))
        }
        _ => None,
    }
}
