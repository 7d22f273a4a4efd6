//! A search that tries to prove random claims by random steps, many with spoilt arguments.

use sepal_kernel::{Access, Goal, Paths, Ruled, Theorem, Witness};
use sepal_specs::{Contract, Subst, Var};

use crate::bench::*;
use crate::claims;
use crate::model::{Model, Truth, outcomes};
use crate::moves::LawKind;
use crate::moves::Rule::{self, *};
use crate::scene::{Names, Scene, pick};
use crate::scope::{Refinement, Scope};
use crate::walk::Walk;

const TRIES: u32 = 12;
/// For one try, refused steps included.
const STEPS: u32 = 32;

/// The scene's values for those parameters that have its names. `symbol` says what stands for a parameter.
fn scope_of(scene: &Scene, claim: &Contract, symbol: impl Fn(&Var) -> Var) -> Scope {
    let mut scope = Scope::default();
    let boxed = Refinement::Named(type_id("Box"), Vec::new(), Vec::new());
    scope.types.extend(claim.params.iter().map(|param| (*param, boxed.clone())));
    for var in &claim.parameters {
        scene.values.get(&*var.name).into_iter().for_each(|value| scope.bind(&symbol(var), value.clone()));
    }
    scope
}

impl Walk<'_> {
    /// A witness of the postcondition, and whether it looks right.
    fn ending(&mut self, goal: &Goal, claim: &Contract, names: &Subst) -> (Witness, bool) {
        let (mut witness, mut is_complete) = (Witness::of(names.clone()), true);
        let (k, mut taken) = (self.k, Vec::new());
        k.fit(goal, &claim.post, &mut witness, &mut |ty| {
            self.aim_at(ty);
            let id = self.atom_of(goal, ty, Access::Owned, &taken).ok();
            is_complete &= id.is_some_and(|id| goal.held(id).is_ok_and(|held| held.atom.ty == *ty));
            taken.extend(id);
            id
        });
        let is_left = |(id, held): (_, &std::rc::Rc<sepal_kernel::Held>)| {
            held.access.is_owned() && !held.is_pure && !taken.contains(id)
        };
        (witness, is_complete && !goal.heap().iter().any(is_left))
    }

    fn search(&mut self, claim: &Contract, start: (Goal, Witness), scene: &Scene) -> Paths<Witness> {
        let (goal, Witness { names, .. }) = start;
        let symbol = |var: &Var| names.term(&var.term());
        self.names = Names(claim.parameters.iter().map(|var| (var.name.to_string(), symbol(var))).collect());
        (self.aims, self.joins) = Default::default();
        let scope = scope_of(scene, claim, |var| symbol(var).as_var().unwrap().clone());
        let model = self.rng.choice(Model::all(&scene.world, &scope, &goal));
        let (mut pending, mut ends, rules) = (vec![(goal, model)], Vec::new(), Rule::all());
        let mut steps = 0..STEPS;
        let laws = [LawKind::Sum, LawKind::Unit, LawKind::Fields, LawKind::Member];
        let others = [
            Fold,
            Fold,
            Fold,
            Unfold,
            Unfold,
            Apply,
            Apply,
            Join(LawKind::Shares),
            Unseal,
            Seal,
            Under,
            Map,
            Apart,
        ];
        let shaping = [&laws.map(Cut)[..], &laws.map(Join), &others].concat();
        while let Some((goal, model)) = pending.pop() {
            let (witness, looks_right) = self.ending(&goal, claim, &names);
            // Facts may be missing still, so a goal that looks right is sometimes worked on.
            if (looks_right && self.rng.u32(..8) > 0) || steps.next().is_none() {
                ends.push((goal, witness));
                continue;
            }
            let choices = if self.rng.u32(..3) > 0 { &shaping } else { &rules };
            let rule = pick(&mut self.rng, choices);
            match self.step(rule, &goal, model.as_ref()) {
                // Most steps lead nowhere. Going back also tries many ways from one goal.
                Some(next) if self.rng.u32(..4) > 0 => {
                    pending.extend(
                        next.into_iter().filter(|(goal, _)| !goal.facts().iter().any(|it| it.is_false())),
                    );
                }
                _ => pending.push((goal, model)),
            }
        }
        self.spoil_cases(ends)
    }

    fn try_to_prove(&mut self, claim: &Contract, is_real: bool, scene: &Scene) -> Ruled<Theorem> {
        let (k, subject) = (self.k, pick(&mut self.rng, &[Some((0, 0)), Some((0, 0)), Some((0, 1)), None]));
        k.induct(&law(claim, is_real), subject, |goal, given, hypothesis| {
            // The hypothesis before this one stays, as a leak from a proof that has ended.
            let open: Vec<_> = (0..self.theorems.len()).filter(|at| !self.theorems[*at].is_final()).collect();
            if let [oldest, _] = open[..] {
                self.theorems.remove(oldest);
            }
            self.theorems.push(hypothesis.clone());
            Ok(self.search(claim, (goal, given), scene))
        })
    }
}

#[derive(Debug, Default)]
struct Score {
    refuted: u32,
    undecided: u32,
    /// Neither refuted nor undecided in any scene.
    unrefuted: u32,
    proved: u32,
}

fn attack(is_real: bool) {
    let k = Bench::new();
    let (mut walk, mut score) = (Walk::new(&k, crate::seed() + u64::from(is_real)), Score::default());
    walk.learn_theorems();
    walk.learn_functors();
    let scenes: Vec<_> = (0..10).map(|_| Scene::random(&mut walk.rng)).collect();
    for index in 0..claims::COUNT {
        let claim = contract(&claims::name(index));
        let in_scene =
            |scene: &Scene| outcomes(&scene.world, &scope_of(scene, claim, Var::clone), claim, is_real);
        let outcomes: Vec<_> = scenes.iter().flat_map(in_scene).collect();
        let (is_refuted, is_undecided) =
            (outcomes.contains(&Truth::Fails), outcomes.contains(&Truth::Undecided));
        *match (is_refuted, is_undecided) {
            (true, _) => &mut score.refuted,
            (_, true) => &mut score.undecided,
            _ => &mut score.unrefuted,
        } += 1;
        // A false claim needs a fault to be proved, and a true one needs luck.
        let theorem = (0..if is_refuted { TRIES / 4 } else { TRIES }).find_map(|round| {
            walk.hostility = if is_refuted || round == 0 { pick(&mut walk.rng, &[0.05, 0.3]) } else { 0.0 };
            let scene = &scenes[walk.rng.usize(..scenes.len())];
            walk.guarded(|walk| walk.try_to_prove(claim, is_real, scene))?.ok().filter(Theorem::is_final)
        });
        assert!(
            !(is_refuted && theorem.is_some()),
            "proved a false claim: {}",
            claims::text().lines().nth(index).unwrap()
        );
        score.proved += u32::from(theorem.is_some());
        walk.theorems.extend(theorem);
    }
    let (tally, confirmed) = (&walk.tally, walk.tally.all_confirmed());
    tally.assert_sound();
    println!("{score:?}, {confirmed} confirmed, {tally:?}");
    assert!(score.refuted >= 80 && score.proved >= 20 && score.undecided <= 5, "{score:?}");
    assert!(confirmed >= 2000 && tally.inductive >= 3, "{tally:?}");
}

#[test]
fn no_false_claim_about_real_states_is_proved() {
    attack(true);
}

#[test]
fn no_false_claim_about_any_ledger_is_proved() {
    attack(false);
}
