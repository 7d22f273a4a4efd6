//! Users' types, previews, containers and theorems.

use sepal_kernel::{
    Access, Content, Goal, Height, Held, HeldId, Law, Leaf, Mapping, Paths, Refusal, Ruled, Theorem, Ty,
    Witness,
};
use sepal_specs::{Conjunct, RType, Sort, Subst, Term, TypeId};

use crate::bench::*;
use crate::scene::{of_pointer, pick};
use crate::walk::{Licence, Walk};

fn is_named(ty: &Ty) -> bool {
    matches!(ty.leaf, Leaf::Refines(RType::Named { .. }, _)) && !ty.has_container()
}

/// The outline of a type, which no choice of a theorem's parameters changes.
fn head(ty: &Ty) -> (usize, Option<TypeId>, bool, bool) {
    let id = if let Leaf::Refines(RType::Named { id, .. }, _) = &ty.leaf { Some(*id) } else { None };
    (ty.spine().len(), id, ty.is_refined(), ty.leaf.is_any())
}

fn goals<T>(paths: Paths<T>) -> Vec<Goal> {
    paths.into_iter().map(|(goal, _)| goal).collect()
}

impl Walk<'_> {
    /// Extends a witness by the atoms that look most like the assertion's.
    pub fn gather(
        &mut self,
        goal: &Goal,
        assertion: &[Conjunct],
        scale: Option<&Term>,
        access: Access,
        witness: &mut Witness,
    ) {
        let (k, mut taken) = (self.k, witness.atoms.clone());
        k.fit(goal, assertion, witness, &mut |ty| {
            taken.push(self.atom_of(goal, &ty.clone().scaled(scale), access, &taken).ok()?);
            taken.last().copied()
        });
    }

    fn fold_as(&mut self, goal: &mut Goal, ty: &Ty, access: Access) -> Ruled<HeldId> {
        let first = self.rng.usize(..2);
        let mut fold = |case| {
            let (assertion, names) = self.k.case(ty, case).ok_or(Refusal::Mismatch)?;
            let mut witness = Witness::of(names);
            self.gather(goal, assertion, ty.fraction(), access, &mut witness);
            let ty = self.spoil(goal, ty.clone());
            self.k.fold(goal, &ty, case, &witness, access)
        };
        fold(first).or_else(|_| fold(1 - first))
    }

    pub(super) fn fold(&mut self, goal: &mut Goal) -> Ruled<()> {
        let aims: Vec<_> = self.aims.iter().filter(|ty| is_named(ty)).cloned().collect();
        let (ty, access) = (self.one_of(&aims)?, self.access(goal));
        self.fold_as(goal, &ty, access).map(drop)
    }

    pub(super) fn unfold(&mut self, goal: &Goal) -> Ruled<Vec<Goal>> {
        let id = self.atom(goal, |held| is_named(&held.atom.ty))?;
        self.k.unfold(goal, id).map(goals)
    }

    pub(super) fn preview(&mut self, goal: &mut Goal) -> Ruled<()> {
        let (k, id) = (self.k, self.atom(goal, |held| is_named(&held.atom.ty))?);
        let (mut held, mut way) = (goal.held(id)?, Vec::new());
        while let Some(cases) = held.cases.clone() {
            let parts = cases
                .iter()
                .enumerate()
                .flat_map(|(at, case)| case.parts.iter().enumerate().map(move |it| (at, it)));
            let parts: Vec<_> = parts.filter(|(_, (_, part))| is_named(&part.atom.ty)).collect();
            let Ok((case, (position, part))) = self.one_of(&parts) else { break };
            way.push((case, position));
            held = part.clone();
        }
        k.preview(goal, id, &way, |inner, id| {
            let mut cases = k.unfold(&inner, id)?;
            // A preview may be any proof about the atom, not only its definition.
            for (goal, _) in &mut cases {
                let rule = pick(&mut self.rng, &super::Rule::all());
                if let Ok([next]) = self.apply(rule, goal.clone()).as_deref() {
                    *goal = next.clone();
                }
            }
            Ok(goals(self.spoil_cases(cases)))
        })
    }

    pub(super) fn open(&mut self, goal: &Goal) -> Ruled<Vec<Goal>> {
        let id = self.atom(goal, |held| held.cases.is_some())?;
        let possible: Vec<_> = (0..3).filter(|_| self.rng.u32(..6) > 0).collect();
        self.k.open(goal, id, &possible).map(goals)
    }

    /// Tries to turn one atom into one of the wanted type.
    fn convert(
        &mut self,
        mut goal: Goal,
        id: HeldId,
        wanted: &Ty,
        access: Access,
        depth: u32,
    ) -> Ruled<Paths<Vec<HeldId>>> {
        let (k, own) = (self.k, goal.held(id)?.atom.ty.clone());
        let is_stored = |ty: &Ty| matches!(ty.leaf, Leaf::Cell(_, Content::Refined(RType::Named { .. })));
        let mut paths = Vec::new();
        if own.unshared() == wanted.unshared() && (depth > 0 || self.rng.u32(..3) == 0) {
            paths.push((goal, vec![id]));
        } else if let (true, Leaf::Cell(_, Content::Refined(content))) = (is_stored(&own), &wanted.leaf) {
            let [cell, element] = k.unseal(&mut goal, id, "v")?;
            let inner = Ty::refines(content.clone(), value_of(&goal, cell)).scaled(wanted.fraction());
            for (mut goal, ids) in self.convert(goal, element, &inner, access, depth)? {
                let id = k.seal_place(&mut goal, wanted, [cell, ids[0]], access)?;
                paths.push((goal, vec![id]));
            }
        } else if let Some(id) =
            (own.leaf != wanted.leaf).then(|| self.fold_around(&mut goal, id, wanted, access)).flatten()
        {
            paths.push((goal, vec![id]));
        } else if is_named(&own) && depth < 2 {
            for (mut goal, parts) in k.unfold(&goal, id)? {
                match parts[..] {
                    [part] => paths.extend(self.convert(goal, part, wanted, access, depth + 1)?),
                    _ => {
                        let id = self.fold_as(&mut goal, wanted, access)?;
                        paths.push((goal, vec![id]));
                    }
                }
            }
        } else {
            let id = if wanted.leaf.is_any() && !own.leaf.is_any() { k.forget(&mut goal, id)? } else { id };
            paths.push((goal, vec![id]));
        }
        Ok(paths)
    }

    /// Folds by the last case, with this atom alone.
    fn fold_around(&self, goal: &mut Goal, id: HeldId, ty: &Ty, access: Access) -> Option<HeldId> {
        let (case, (assertion, names)) =
            (0..2).rev().find_map(|case| Some((case, self.k.case(ty, case)?)))?;
        let witness = self.k.witness(goal, assertion, names, &[id]);
        self.k.fold(goal, ty, case, &witness, access).ok()
    }

    /// Types for a container that its elements might be given.
    fn targets(&mut self, own: &Ty) -> Vec<Ty> {
        let (content, mut target) = (of_pointer(&mut self.rng), own.clone());
        let aims: Vec<_> = self.aims.iter().filter(|ty| ty.has_container() && *ty != own).cloned().collect();
        match (&mut target.leaf, self.k.pieces(own, &Law::Fields)) {
            _ if self.rng.u32(..4) == 0 => target = self.one_of(&aims).unwrap_or(target),
            (_, Some(fields)) => return fields,
            (Leaf::Refines(ty, subject), _) if *subject.sort() == Sort::Ptr && self.rng.bool() => {
                *ty = content
            }
            (Leaf::Cell(cell, Content::Refined(ty)), _) if cell.pointee().is_some() => *ty = content,
            (Leaf::Cell(_, content @ Content::Value), _) => *content = Content::Any,
            _ => {}
        }
        vec![target]
    }

    pub(super) fn under(&mut self, goal: &mut Goal) -> Ruled<()> {
        let (k, id) = (self.k, self.atom(goal, |held| held.atom.ty.has_container())?);
        let held = goal.held(id)?;
        let targets: Vec<_> =
            self.targets(&held.atom.ty).into_iter().map(|ty| self.spoil(goal, ty)).collect();
        let access = self.access_of(&held);
        k.under(goal, (&[id], &targets), access, |mut inner, ids, wanted| {
            let paths = match wanted {
                [wanted] => self.convert(inner, ids[0], wanted, access, 0)?,
                _ => k.cut(&mut inner, ids[0], &Law::Fields).map(|fields| vec![(inner, fields)])?,
            };
            Ok(self.spoil_cases(paths))
        })
        .map(drop)
    }

    pub(super) fn map(&mut self, goal: &mut Goal) -> Ruled<()> {
        let (k, (slot, mapping, law)) = (self.k, self.one_of(&self.functors.clone())?);
        let argument = |held: &Held| match &held.atom.ty.leaf {
            Leaf::Refines(RType::Named { id, types, .. }, _) if *id == slot.id => types.first().cloned(),
            _ => None,
        };
        let held = self.atom(goal, |held| argument(held).is_some()).and_then(|id| Ok((id, goal.held(id)?)));
        let ((id, held), to) = (held?, of_pointer(&mut self.rng));
        let from =
            argument(&held).filter(|_| !self.is_hostile()).unwrap_or_else(|| of_pointer(&mut self.rng));
        let access = self.access_of(&held);
        k.map(goal, id, (&slot, &choosing(&slot, from), &to), access, |inner, id, wanted| {
            let paths =
                self.convert(inner.clone(), id, wanted, access, u32::from(mapping == Mapping::Function))?;
            let image = match paths.first().filter(|_| !self.is_hostile()) {
                Some((goal, ids)) => value_of(goal, ids[0]),
                None => self.term(&inner, &wanted.sort(&UNIT)),
            };
            Ok((self.spoil_cases(paths), law, image))
        })
        .map(drop)
    }

    pub(super) fn use_theorem(&mut self, goal: &Goal) -> Ruled<Vec<Goal>> {
        let lower = self.atom(goal, |held| held.height == Height::Below && is_named(&held.atom.ty));
        let (k, held) = (self.k, goal.held(lower.or_else(|_| self.atom(goal, |_| true))?)?);
        let (ty, access, mut witness) = (&held.atom.ty, self.access_of(&held), Witness::default());
        let suits = |theorem: &&Theorem| {
            let first = k.resource(&theorem.contract().pre[0].assertion[0].atom, &Subst::default(), None);
            first.is_some_and(|it| head(&it.ty) == head(ty))
        };
        let mut theorems: Vec<_> = self.theorems.iter().filter(suits).cloned().collect();
        if self.is_hostile() {
            theorems = self.theorems.clone();
        } else if theorems.iter().any(|it| !it.is_final()) && held.height == Height::Below {
            theorems.retain(|it| !it.is_final());
        }
        let theorem = self.one_of(&theorems)?;
        let (contract, mut scale) = (theorem.contract(), ty.fraction().cloned());
        for param in &contract.params {
            let own = match &ty.leaf {
                Leaf::Cell(_, Content::Refined(own)) => Some(own.clone()),
                Leaf::Refines(own, _) => own.children().pop().cloned(),
                _ => None,
            };
            let chosen = own.filter(|_| !self.is_hostile()).unwrap_or_else(|| of_pointer(&mut self.rng));
            witness.names.bind_type(*param, chosen.clone(), UNIT.specs.abstraction(&chosen, records()));
        }
        for (at, var) in contract.parameters.iter().enumerate() {
            let own = ty.unshared().terms().into_iter().rfind(|term| *term.sort() == var.sort).cloned();
            let own = own.filter(|_| (at == 0 || self.rng.bool()) && !self.is_hostile());
            witness.names.bind(var, own.unwrap_or_else(|| self.term(goal, &var.sort)));
        }
        if self.is_hostile() {
            scale = Some(self.term(goal, &Sort::Rat));
        }
        for clause in &contract.pre {
            let access = if clause.is_lent { Access::Lent } else { access };
            self.gather(goal, &clause.assertion, scale.as_ref(), access, &mut witness);
        }
        self.licence = if theorem.is_final() { Licence::PickMembers } else { Licence::Hypothesis };
        self.k.apply(goal, &theorem, &witness, scale.as_ref(), access).map(goals)
    }
}
