//! Applies rules with random arguments, and checks each accepted step against the meaning.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use sepal_kernel::{
    Access, Content, Functor, Goal, Held, HeldId, Law, Mapping, Operator, Refusal, Ruled, Theorem, Ty,
    TypeSlot, Witness,
};
use sepal_memmodel::ctype::{CType, RecordId};
use sepal_specs::{Kind, RType, Sort, Term, TypeId, Var, VarId};

use crate::bench::*;
use crate::model::{Model, Truth};
use crate::moves::Rule;
use crate::scene::{Names, of_pointer, pick};

/// What a step may do besides restating what is held.
#[derive(Default)]
pub enum Licence {
    #[default]
    None,
    PickMembers,
    Retype(Term, CType),
    /// It used a claim that may be false.
    Hypothesis,
}

#[derive(Debug, Default)]
pub struct Tally {
    pub tried: u32,
    pub accepted: u32,
    /// The accepted steps that had a model, and kept it.
    pub confirmed: BTreeMap<Rule, u32>,
    pub undecided: u32,
    /// The accepted steps that used a hypothesis.
    pub inductive: u32,
    pub faults: Vec<String>,
    pub panics: BTreeMap<String, u32>,
}

impl Tally {
    pub fn all_confirmed(&self) -> u32 {
        self.confirmed.values().sum()
    }

    pub fn assert_sound(&self) {
        assert!(
            self.faults.is_empty(),
            "{} faults, of which the first: {}",
            self.faults.len(),
            self.faults[0]
        );
        assert!(self.undecided * 25 <= self.all_confirmed(), "{self:?}");
    }
}

pub struct Walk<'b> {
    pub k: &'b Bench,
    pub rng: Rng,
    pub names: Names,
    /// The chance that any one argument is spoilt.
    pub hostility: f32,
    /// Types that are worth aiming at: those that were held before, or that a postcondition has.
    pub aims: Vec<Ty>,
    pub joins: Vec<(Ty, Law)>,
    pub theorems: Vec<Theorem>,
    pub functors: Vec<(TypeSlot, Mapping, Functor)>,
    /// Goals of other branches, sub-proofs and claims.
    pub strays: Vec<Goal>,
    pub licence: Licence,
    pub tally: Tally,
}

impl<'b> Walk<'b> {
    pub fn new(k: &'b Bench, seed: u64) -> Walk<'b> {
        let (names, aims, joins, theorems, functors, strays, licence, tally) = Default::default();
        Walk {
            k,
            rng: Rng::with_seed(seed),
            names,
            hostility: 0.0,
            aims,
            joins,
            theorems,
            functors,
            strays,
            licence,
            tally,
        }
    }

    pub fn learn_theorems(&mut self) {
        let k = self.k;
        self.theorems
            .extend(["is_positive", "chain_counts"].map(|name| k.by_cases(contract(name), false).unwrap()));
        for is_real in [false, true] {
            let folding = |name| {
                let claim = contract(name);
                k.induct(&law(claim, is_real), None, |mut goal, given, _| {
                    let ty = k.resource(&claim.post[0].atom, &given.names, None).unwrap().ty;
                    let atoms = vec![k.fold_from(&mut goal, &ty, 0, &given.atoms)?];
                    Ruled::Ok(vec![(goal, Witness { atoms, ..given })])
                })
            };
            let unboxed = k.induct(&law(contract("unboxed"), is_real), None, |goal, given, _| {
                let (goal, atoms) = k.unfold(&goal, given.atoms[0])?.remove(0);
                Ruled::Ok(vec![(goal, Witness { atoms, ..given })])
            });
            let peek = k.trivially(contract("peek"), is_real);
            self.theorems.extend([folding("boxed"), folding("held"), unboxed, peek].map(Result::unwrap));
        }
    }

    pub fn learn_functors(&mut self) {
        for name in ["Holder", "List"] {
            for mapping in [Mapping::Function, Mapping::Relation] {
                self.functors.push((slot(name), mapping, self.k.functor_law(name, mapping).unwrap()));
            }
        }
    }

    /// The goals that the rule gives, each with the model if that went to it. Absent if the rule refuses.
    pub fn step(
        &mut self,
        rule: Rule,
        goal: &Goal,
        model: Option<&Model>,
    ) -> Option<Vec<(Goal, Option<Model>)>> {
        self.tally.tried += 1;
        self.licence = Licence::None;
        let goals = self.guarded(|walk| walk.apply(rule, goal.clone()))?.ok()?;
        self.tally.accepted += 1;
        self.tally.inductive += u32::from(matches!(self.licence, Licence::Hypothesis));
        goal.heap().values().for_each(|held| self.aim_at(&held.atom.ty));
        let mut next: Vec<_> = goals.into_iter().map(|goal| (goal, None)).collect();
        let Some(model) = model else { return Some(next) };
        let changed = match &self.licence {
            Licence::PickMembers if goal.is_real() => model.state.with_members_picked(),
            Licence::Retype(pointer, ty) if goal.is_real() => model
                .scope
                .address(pointer)
                .and_then(|start| model.state.retyped(start, ty))
                .into_iter()
                .collect(),
            _ => Vec::new(),
        };
        let models: Vec<_> = changed
            .into_iter()
            .map(|state| Model { state, ..model.clone() })
            .chain([model.clone()])
            .collect();
        let tries =
            models.iter().flat_map(|model| next.iter().enumerate().map(move |(at, it)| (model, at, &it.0)));
        match Truth::any(tries.map(|(model, at, goal)| model.extended_to(goal).map(|model| (at, model)))) {
            Truth::Holds((at, model)) => {
                *self.tally.confirmed.entry(rule).or_default() += 1;
                next[at].1 = Some(model);
            }
            _ if matches!(self.licence, Licence::Hypothesis) => {}
            Truth::Undecided => self.tally.undecided += 1,
            Truth::Fails => {
                let after: Vec<_> = next.iter().map(|(goal, _)| describe(goal)).collect();
                let fault = format!(
                    "{rule:?} leaves the meaning, from\n{}to\n{}with {:?}",
                    describe(goal),
                    after.join("or\n"),
                    model.scope
                );
                self.tally.faults.push(fault);
            }
        }
        Some(next)
    }

    /// A panic on ill-formed input proves nothing, so it is only counted.
    pub fn guarded<T>(&mut self, task: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let payload = match catch_unwind(AssertUnwindSafe(|| task(self))) {
            Ok(result) => return Some(result),
            Err(payload) => payload,
        };
        let text =
            payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        *self.tally.panics.entry(text.unwrap_or_default().chars().take(60).collect()).or_default() += 1;
        None
    }

    pub fn aim_at(&mut self, ty: &Ty) {
        if !self.aims.contains(ty) {
            self.aims.push(ty.clone());
        }
    }

    pub fn is_hostile(&mut self) -> bool {
        self.rng.f32() < self.hostility
    }

    pub fn one_of<T: Clone>(&mut self, all: &[T]) -> Ruled<T> {
        self.rng.choice(all).cloned().ok_or(Refusal::NotHeld)
    }

    /// An atom that suits, unless the choice is spoilt.
    pub fn atom(&mut self, goal: &Goal, suits: impl Fn(&Held) -> bool) -> Ruled<HeldId> {
        let is_hostile = self.is_hostile();
        let mut ids: Vec<_> =
            goal.heap().iter().filter(|(_, held)| is_hostile || suits(held)).map(|(id, _)| *id).collect();
        if is_hostile {
            ids.push(HeldId(self.rng.u32(..self.k.tick().0)));
        }
        self.one_of(&ids)
    }

    /// An atom of this type that is not taken, or else one with its leaf.
    pub fn atom_of(&mut self, goal: &Goal, ty: &Ty, access: Access, taken: &[HeldId]) -> Ruled<HeldId> {
        let is_hostile = self.is_hostile();
        let mut free: Vec<_> =
            goal.heap().iter().filter(|(id, _)| is_hostile || !taken.contains(id)).collect();
        free.retain(|(_, held)| is_hostile || held.is_pure || held.access == access);
        self.rng.shuffle(&mut free);
        let form = |ty: &Ty| ty.unshared().map_terms(&|_| Term::bool(true));
        let likeness = |held: &Held| {
            (held.atom.ty == *ty, held.atom.ty.unshared() == ty.unshared(), form(&held.atom.ty) == form(ty))
        };
        let best = free.into_iter().max_by_key(|(_, held)| (!is_hostile).then(|| likeness(held)));
        best.filter(|(_, held)| is_hostile || likeness(held).2).map(|(id, _)| *id).ok_or(Refusal::NotHeld)
    }

    pub fn access(&mut self, goal: &Goal) -> Access {
        let has_view = goal.heap().values().any(|held| !held.access.is_owned());
        if (has_view && self.rng.bool()) || self.is_hostile() { Access::Lent } else { Access::Owned }
    }

    pub fn access_of(&mut self, held: &Held) -> Access {
        if self.is_hostile() { pick(&mut self.rng, &[Access::Lent, Access::Owned]) } else { held.access }
    }

    /// A term of the sort, from the goal if it has one.
    pub fn term(&mut self, goal: &Goal, sort: &Sort) -> Term {
        let is_hostile = self.is_hostile();
        let source = self.rng.choice(&self.strays).filter(|_| is_hostile).unwrap_or(goal);
        let mut terms: Vec<_> = self.names.0.values().cloned().collect();
        for held in source.heap().values().filter(|held| !held.atom.ty.leaf.is_any()) {
            let value = &held.atom.value;
            terms.push(value.clone());
            if let Sort::Seq(_) = value.sort() {
                terms.extend([value.length(), value.at(&int(0))]);
            }
        }
        terms.extend([int(0), int(1), int(2), Term::null(), ratio(1, 2)]);
        if is_hostile {
            terms.push(self.forged(sort));
            terms.extend([int(-1), int(5), ratio(0, 1), ratio(2, 1)]);
        }
        terms.retain(|term| term.sort() == sort);
        self.one_of(&terms).unwrap_or_else(|_| self.k.symbol("any", sort.clone()))
    }

    fn forged(&mut self, sort: &Sort) -> Term {
        let id = pick(&mut self.rng, &[self.k.each_point(), VarId(self.k.symbol_mark().0 + 1)]);
        let unmade = Var { id, name: "forged".into(), sort: sort.clone() }.term();
        pick(&mut self.rng, &[unmade, Term::raw(Kind::Bool(true), sort.clone())])
    }

    pub fn fact(&mut self, goal: &Goal) -> Term {
        let sort = pick(&mut self.rng, &[Sort::Int, Sort::Int, Sort::Ptr]);
        let (left, right) = (self.term(goal, &sort), self.term(goal, &sort));
        match self.rng.u32(..if sort == Sort::Int { 4 } else { 2 }) {
            0 => left.equals(&right),
            1 => left.differs(&right),
            2 => left.below(&right),
            _ => left.at_most(&right),
        }
    }

    /// The type, unless it is spoilt.
    pub fn spoil(&mut self, goal: &Goal, ty: Ty) -> Ty {
        if !self.is_hostile() {
            return ty;
        }
        match (self.rng.u32(..8), self.rng.choice(ty.terms())) {
            (0..=2, Some(old)) => {
                let new = self.term(goal, old.sort());
                ty.map_terms(&|term| if term == old { new.clone() } else { term.clone() })
            }
            (3, _) => {
                let contents = [Content::Any, Content::Value, Content::Refined(of_pointer(&mut self.rng))];
                ty.holding(pick(&mut self.rng, &contents))
            }
            (4, _) => ty.unshared().scaled(Some(&self.term(goal, &Sort::Rat))),
            (5, _) => {
                let mut ty = ty.clone();
                self.rng.shuffle(&mut ty.ops);
                ty
            }
            (6, _) => {
                let (record, root) = (CType::Record(RecordId(999)), self.names.get("a"));
                let unknown = RType::Named { id: TypeId(999), types: Vec::new(), arguments: Vec::new() };
                let way = [Operator::reference(root.clone(), record.clone()), Operator::index(int(0))];
                pick(
                    &mut self.rng,
                    &[Ty::refines(unknown, root), Ty::cell(&record, Content::Any).wrapped_in(&way)],
                )
            }
            _ => self.names.any_type(self.k, &mut self.rng),
        }
    }

    /// The cases, unless one is dropped or repeated, or a stray goal takes its place.
    pub fn spoil_cases<T: Clone>(&mut self, mut cases: Vec<(Goal, T)>) -> Vec<(Goal, T)> {
        let stray = self.rng.choice(&self.strays).cloned();
        self.strays.extend(cases.last().map(|(goal, _)| goal.clone()));
        if self.strays.len() > 8 {
            self.strays.remove(0);
        }
        if !cases.is_empty() && self.is_hostile() {
            let at = self.rng.usize(..cases.len());
            match (self.rng.u32(..3), stray) {
                (0, Some(stray)) => cases[at].0 = stray,
                (1, _) => cases[at] = cases[0].clone(),
                _ => drop(cases.remove(at)),
            }
        }
        cases
    }
}

pub fn describe(goal: &Goal) -> String {
    let atom = |(id, held): (&HeldId, &std::rc::Rc<Held>)| {
        format!("  {id:?} from {:?}: {held:?}\n", goal.lenders(*id))
    };
    goal.heap().iter().map(atom).chain(goal.facts().iter().map(|fact| format!("  {fact:?}\n"))).collect()
}
