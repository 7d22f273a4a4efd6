//! Cutting, joining and renaming memory.

use sepal_kernel::{Content, Family, Goal, Held, Law, Leaf, Operator, Refusal, Ruled, Scalar, Ty, positions};
use sepal_memmodel::ctype::{CType, FieldId, RecordId};
use sepal_specs::{Kind, Op, RType, Sort, Term};

use super::LawKind;
use crate::bench::*;
use crate::scene::{of_pointer, pick};
use crate::walk::{Licence, Walk};

fn kind_of(law: &Law) -> LawKind {
    match law {
        Law::Sum { .. } => LawKind::Sum,
        Law::Unit { .. } => LawKind::Unit,
        Law::Shares(..) => LawKind::Shares,
        Law::Fields => LawKind::Fields,
        Law::Member(_) => LawKind::Member,
    }
}

fn suits(kind: LawKind, ty: &Ty) -> bool {
    let is_union = matches!(&ty.leaf, Leaf::Cell(cell, _) if *cell == ctype("either"));
    match kind {
        LawKind::Sum => ty.has_container(),
        LawKind::Unit => ty.ops.iter().any(|op| op.is_container() && op.scalar.evident_unit().is_some()),
        LawKind::Shares => true,
        LawKind::Fields => {
            !is_union
                && matches!(ty.leaf, Leaf::Cell(CType::Record(_), _) | Leaf::Refines(RType::Record(_), _))
        }
        LawKind::Member => is_union,
    }
}

fn is_sealed(ty: &Ty) -> bool {
    matches!(ty.leaf, Leaf::Cell(_, Content::Refined(RType::Named { .. }))) && !ty.has_container()
}

/// The address and type of the first place, and the same memory with that address as its root.
fn rerooted(ty: &Ty, shift: i64) -> Option<Ty> {
    let steps = ty.steps();
    let at = steps.iter().position(Operator::is_container).unwrap_or(steps.len().checked_sub(1)?);
    let first = positions(&steps[..=at], records()).pop()?;
    let root = Operator::reference(first.pointer.advanced(&int(-shift), &first.ty, records()), first.ty);
    let step = match &steps[at].scalar {
        Scalar::Interval(low, high) => Operator::slice(int(shift), high.minus(low).plus(&int(shift))),
        _ => Operator::index(int(shift)),
    };
    Some(
        Ty::from(ty.leaf.clone())
            .wrapped_in(&steps[at + 1..])
            .wrapped_in(&[root, step])
            .scaled(ty.fraction()),
    )
}

impl Walk<'_> {
    pub(super) fn index(&mut self) -> Term {
        pick(&mut self.rng, &[int(0), int(1), int(1), int(2), int(3), self.names.get("n")])
    }

    pub fn law(&mut self, kind: LawKind, ty: &Ty) -> Ruled<Law> {
        let mut containers: Vec<_> = ty.ops.iter().filter(|op| op.is_container()).enumerate().collect();
        if kind == LawKind::Unit && !self.is_hostile() {
            containers.retain(|(_, op)| op.scalar.evident_unit().is_some());
        }
        Ok(match kind {
            LawKind::Sum => {
                let (container, op) = self.one_of(&containers)?;
                let mut parts = self.summands(&op.scalar);
                parts.retain(|_| !self.is_hostile());
                Law::Sum { container, parts }
            }
            LawKind::Unit => {
                let (container, op) = self.one_of(&containers)?;
                let point = op.scalar.evident_unit().filter(|_| !self.is_hostile());
                Law::Unit { container, point: point.unwrap_or_else(|| self.index()) }
            }
            LawKind::Shares => {
                let whole = ty.fraction().cloned().unwrap_or(ratio(1, 1));
                let first =
                    if self.rng.bool() { whole.times(&ratio(1, 2)) } else { self.names.share(&mut self.rng) };
                let second =
                    if self.is_hostile() { self.names.share(&mut self.rng) } else { whole.minus(&first) };
                Law::Shares(first, second)
            }
            LawKind::Fields => Law::Fields,
            LawKind::Member => Law::Member(field(&ctype("either"), pick(&mut self.rng, &["i", "s"]))),
        })
    }

    /// The law, unless it is replaced by one with any terms, of any sorts.
    fn spoil_law(&mut self, goal: &Goal, law: Law) -> Law {
        if !self.is_hostile() {
            return law;
        }
        let sort = pick(&mut self.rng, &[Sort::Int, Sort::Int, Sort::Rat, Sort::Ptr]);
        let ([one, other], container) = ([(); 2].map(|_| self.term(goal, &sort)), self.rng.usize(..2));
        let member = FieldId { record: RecordId(self.rng.u32(..12)), index: self.rng.u32(..3) };
        let part =
            pick(&mut self.rng, &[Scalar::Interval(one.clone(), other.clone()), Scalar::Set(one.clone())]);
        let parts = vec![part; self.rng.usize(..3)];
        let unit = Law::Unit { container, point: one.clone() };
        pick(
            &mut self.rng,
            &[Law::Sum { container, parts }, unit, Law::Shares(one, other), Law::Member(member)],
        )
    }

    fn summands(&mut self, whole: &Scalar) -> Vec<Scalar> {
        match whole {
            _ if whole.is_zero().is_true() && self.rng.bool() => Vec::new(),
            Scalar::Interval(low, high) => {
                let inner = (0..self.rng.u32(1..3)).map(|_| {
                    pick(
                        &mut self.rng,
                        &[low.plus(&int(1)), int(1), int(2), high.clone(), self.names.get("n")],
                    )
                });
                let ends: Vec<_> = [low.clone()].into_iter().chain(inner).chain([high.clone()]).collect();
                ends.windows(2).map(|pair| Scalar::Interval(pair[0].clone(), pair[1].clone())).collect()
            }
            Scalar::Set(all) => {
                let some = set(pick(&mut self.rng, &[&[][..], &[1], &[2], &[1, 3]]));
                let rest = Term::app(Op::Difference, vec![all.clone(), some.clone()], some.sort().clone());
                vec![Scalar::Set(some), Scalar::Set(if self.is_hostile() { all.clone() } else { rest })]
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn cut(&mut self, goal: &mut Goal, kind: LawKind) -> Ruled<()> {
        let id = self.atom(goal, |held| suits(kind, &held.atom.ty))?;
        let whole = goal.held(id)?.atom.ty.clone();
        let law = self.law(kind, &whole)?;
        let law = self.spoil_law(goal, law);
        self.k.cut(goal, id, &law)?;
        self.licence = if kind_of(&law) == LawKind::Member { Licence::PickMembers } else { Licence::None };
        self.joins.push((whole, law));
        Ok(())
    }

    pub(super) fn join(&mut self, goal: &mut Goal, kind: LawKind) -> Ruled<()> {
        let mut plans: Vec<_> = self.joins.iter().filter(|(_, law)| kind_of(law) == kind).cloned().collect();
        if plans.is_empty() || self.rng.u32(..4) == 0 {
            let aims: Vec<_> = self.aims.iter().filter(|ty| suits(kind, ty)).cloned().collect();
            let whole = self.one_of(&aims)?;
            plans = vec![(whole.clone(), self.law(kind, &whole)?)];
        }
        let ((whole, law), access, mut ids) = (self.one_of(&plans)?, self.access(goal), Vec::new());
        for piece in self.k.pieces(&whole, &law).ok_or(Refusal::Mismatch)? {
            let id = self.atom_of(goal, &piece, access, &ids);
            ids.push(id.or_else(|_| self.atom_of(goal, &piece.holding(Content::Any), access, &ids))?);
        }
        let (whole, law) = (self.spoil(goal, whole), self.spoil_law(goal, law));
        self.k.join(goal, &whole, &law, &ids, access).map(drop)
    }

    pub(super) fn restate(&mut self, goal: &mut Goal) -> Ruled<()> {
        let id = self.atom(goal, |_| true)?;
        let own = goal.held(id)?.atom.ty.clone();
        let form = |ty: &Ty| ty.map_terms(&|_| Term::bool(true)).leaf;
        let mut others: Vec<_> = self.aims.iter().filter(|ty| form(ty) == form(&own)).cloned().collect();
        others.extend(rerooted(&own, self.rng.i64(0..2)));
        others.push(self.k.located(&own));
        let [alias, root] = ["r", "a"].map(|name| self.names.get(name));
        others.push(own.map_terms(&|term| if *term == alias { root.clone() } else { term.clone() }));
        others.retain(|ty| *ty != own);
        let ty = self.one_of(&others)?;
        let ty = self.spoil(goal, ty);
        self.k.restate(goal, id, &ty).map(drop)
    }

    pub(super) fn forget(&mut self, goal: &mut Goal) -> Ruled<()> {
        let id = self.atom(goal, |held| matches!(held.atom.ty.leaf, Leaf::Cell(_, Content::Value)))?;
        self.k.forget(goal, id).map(drop)
    }

    pub(super) fn unseal(&mut self, goal: &mut Goal) -> Ruled<()> {
        let id = self.atom(goal, |held| is_sealed(&held.atom.ty))?;
        self.k.unseal(goal, id, "v").map(drop)
    }

    pub(super) fn seal(&mut self, goal: &mut Goal) -> Ruled<()> {
        let aims: Vec<_> = self.aims.iter().filter(|ty| is_sealed(ty)).cloned().collect();
        let (whole, access) = (self.one_of(&aims)?, self.access(goal));
        let Leaf::Cell(_, Content::Refined(content)) = whole.leaf.clone() else { unreachable!() };
        let cell = self.atom_of(goal, &whole.holding(Content::Value), access, &[])?;
        let refined = Ty::refines(content, value_of(goal, cell)).scaled(whole.fraction());
        let (refined, whole) = (self.atom_of(goal, &refined, access, &[cell])?, self.spoil(goal, whole));
        self.k.seal_place(goal, &whole, [cell, refined], access).map(drop)
    }

    pub(super) fn value(&mut self, goal: &mut Goal) -> Ruled<()> {
        let sort = pick(&mut self.rng, &[Sort::Int, Sort::Ptr]);
        let subject = self.term(goal, &sort);
        self.k.value(goal, &subject).map(drop)
    }

    pub(super) fn vanish(&mut self, goal: &mut Goal) -> Ruled<()> {
        let id = self.atom(goal, |held| !sepal_kernel::is_empty(held).is_false())?;
        self.k.vanish(goal, id)
    }

    pub(super) fn retype(&mut self, goal: &mut Goal) -> Ruled<()> {
        let mut block = self.one_of(&goal.allocations().iter().cloned().collect::<Vec<_>>())?;
        let id = self.atom(goal, |held| held.atom.ty.root().is_some_and(|it| *it.0 == block.pointer))?;
        let from = goal.held(id)?.atom.ty.root().ok_or(Refusal::Mismatch)?.1.clone();
        let targets = [
            "int", "short", "byte", "int *", "int[2]", "int[3]", "pad", "pair", "bits", "either", "bool",
            "tagged", "run",
        ];
        let (to, mut ids) = (ctype(pick(&mut self.rng, &targets)), Vec::new());
        for ty in self.k.block_layout(goal, &block, &from) {
            ids.push(self.atom_of(goal, &ty, sepal_kernel::Access::Owned, &ids).unwrap_or(id));
        }
        if self.is_hostile() {
            block.bytes = self.index().times(&int(4));
        }
        self.licence = Licence::Retype(block.pointer.clone(), to.clone());
        self.k.retype(goal, &block, [&from, &to], &ids).map(drop)
    }

    pub(super) fn recast(&mut self, goal: &mut Goal) -> Ruled<()> {
        let id =
            self.atom(goal, |held| matches!(&held.atom.ty.leaf, Leaf::Cell(cell, _) if cell.is_character()))?;
        // Each recast nests a comprehension, and the evaluator takes time exponential in their depth.
        let mut depth = 0;
        goal.held(id)?.atom.value.visit(&mut |term| depth += u32::from(matches!(term.kind(), Kind::Bind(_))));
        (depth < 2).then_some(()).ok_or(Refusal::Mismatch)?;
        let mut ty = rerooted(&goal.held(id)?.atom.ty, 0).ok_or(Refusal::Mismatch)?;
        let (character, root) =
            (ctype(pick(&mut self.rng, &["char", "byte"])), usize::from(ty.fraction().is_some()));
        ty.ops[root].family = Family::Ref(character.clone());
        if let Leaf::Cell(cell, _) = &mut ty.leaf {
            *cell = character;
        }
        let ty = self.spoil(goal, ty);
        self.k.recast(goal, id, &ty).map(drop)
    }

    pub(super) fn bytes(&mut self, goal: &mut Goal) -> Ruled<()> {
        let is_number = |held: &Held| matches!(held.atom.ty.leaf, Leaf::Cell(CType::Int(_), Content::Value));
        let id = self.atom(goal, |held| is_number(held) && !held.access.is_owned())?;
        let first =
            positions(&goal.held(id)?.atom.ty.steps(), records()).pop().ok_or(Refusal::Mismatch)?.pointer;
        let way = pick(&mut self.rng, &["0", "1", "2", "3", "0..4", "1..3", "2..7", "4..8", "1..1", "-1..2"]);
        let ty = place(&first, pick(&mut self.rng, &["char", "byte"]), way);
        let ty =
            if self.is_hostile() { storing(ty, of_pointer(&mut self.rng)) } else { self.spoil(goal, ty) };
        self.k.bytes(goal, id, &ty).map(drop)
    }
}
