//! The evaluator on small cases whose answers are plain, so that it can be trusted to say no.

use fastrand::Rng;
use sepal_kernel::{Goal, Leaf, Ty};
use sepal_specs::eval::Value;
use sepal_specs::{Sort, Term};

use crate::bench::*;
use crate::meaning::Meaning;
use crate::model::{Model, Truth, outcomes};
use crate::scene::Scene;
use crate::scope::Scope;
use crate::world::{Address, Site, State, World};

/// One block in which the named places hold 1, and a pointer to it.
fn block(k: &Bench, ty: &str, count: i64, written: &[&str]) -> (Term, Model) {
    let (mut world, root) = (World::new(), k.fresh("p", Sort::Ptr));
    let scope = Scope::default().with(&root, world.allocate(&ctype(ty), count).value());
    for way in written {
        let site = Meaning::new(&world).site(&place(&root.term(), ty, way), &scope).unwrap();
        world.write(&site, &Value::int(1));
    }
    let state = State { world: world.into(), ledger: Default::default(), lent: Default::default() };
    (root.term(), Model { state, scope, limit: None, facts: Default::default() })
}

/// How many bytes, bits and rights each way to hold has.
fn sizes(model: &Model, ty: Ty) -> Vec<usize> {
    let readings = Meaning::new(&model.state.world).readings(&ty, &model.scope).unwrap();
    readings.iter().map(|reading| reading.ledger.len()).collect()
}

fn owning(model: &Model, ty: Ty) -> Model {
    let ledger = Meaning::new(&model.state.world).readings(&ty, &model.scope).unwrap().remove(0).ledger;
    Model { state: State { ledger, ..model.state.clone() }, ..model.clone() }
}

fn truth(model: &Model, goal: &Goal) -> Truth<()> {
    model.extended_to(goal).map(drop)
}

#[test]
fn a_cell_is_its_scalars_where_the_layout_has_them() {
    let k = Bench::new();
    let (p, model) = block(&k, "pad", 1, &["0 i"]);
    assert_eq!(sizes(&model, raw(&p, "pad", "0")), [5]);
    assert_eq!(sizes(&model, place(&p, "int", "1")), [4]);
    assert_eq!(sizes(&model, place(&p, "byte", "4..8")), [4]);
    assert_eq!(sizes(&model, place(&p, "outer", "7 d 0..0")), [0]);
    assert_eq!(sizes(&model, Leaf::Freeable(p.clone()).into()), [1]);
    let (uninitialised, padding) = (place(&p, "pad", "0"), raw(&p, "byte", "1"));
    let (other_struct, other_scalar) = (raw(&p, "pair", "0 b"), raw(&p, "short", "2"));
    let (reversed, no_share) = (raw(&p, "int", "2..1"), shared(raw(&p, "pad", "0"), 0, 1));
    for ty in [uninitialised, padding, other_struct, other_scalar, reversed, no_share, raw(&p, "pad", "1")] {
        assert_eq!(sizes(&model, ty.clone()), [], "{ty:?}");
    }
}

#[test]
fn a_union_has_one_member_and_a_bit_field_its_bits() {
    let k = Bench::new();
    let (p, model) = block(&k, "either", 1, &[]);
    assert_eq!(
        ["0", "0 i", "0 s"].map(|way| sizes(&model, raw(&p, "either", way))),
        [vec![4], vec![4], vec![]]
    );
    let (p, model) = block(&k, "bits", 1, &["0 hi"]);
    assert_eq!(["0 lo", "0 hi"].map(|way| sizes(&model, place(&p, "bits", way))), [vec![], vec![4]]);
}

#[test]
fn owned_atoms_add_up_to_the_ledger_and_facts_are_true() {
    let k = Bench::new();
    let (p, model) = block(&k, "int", 2, &["0", "1"]);
    let (model, mut goal) = (owning(&model, place(&p, "int", "0")), k.goal(false));
    let first = k.hold(&mut goal, of("Half", &p));
    assert_eq!(truth(&model, &goal), Truth::Fails);
    k.hold(&mut goal, shared(of("Maybe", &p), 1, 2));
    let is = |value| k.assuming(&goal, value_of(&goal, first).equals(&int(value)));
    assert_eq!([1, 2].map(|value| truth(&model, &is(value))), [Truth::Holds(()), Truth::Fails]);
    k.hold(&mut goal, of("Box", &p));
    assert_eq!(truth(&model, &goal), Truth::Fails);
}

#[test]
fn a_view_needs_a_lender_or_a_loan() {
    let k = Bench::new();
    let (p, model) = block(&k, "int", 1, &["0"]);
    let (mut model, mut goal) = (owning(&model, of("Half", &p)), k.goal(true));
    let id = k.hold(&mut goal, of("Half", &p));
    k.look(&mut goal, id).unwrap();
    assert_eq!(truth(&model, &goal), Truth::Holds(()));
    k.lend(&mut goal, of("Box", &p));
    assert_eq!(truth(&model, &goal), Truth::Fails);
    model.state.lent.extend(model.state.ledger.clone().into_keys());
    assert_eq!(truth(&model, &goal), Truth::Holds(()));
}

#[test]
fn a_preview_is_of_the_atoms_own_ledger() {
    let k = Bench::new();
    let (p, model) = block(&k, "int", 1, &["0"]);
    let (model, mut goal) = (owning(&model, of("Box", &p)), k.goal(true));
    let id = k.hold(&mut goal, of("Box", &p));
    let unfold = |inner, id| k.unfold(&inner, id).map(|paths| paths.into_iter().map(|it| it.0).collect());
    k.preview(&mut goal, id, &[], unfold).unwrap();
    assert_eq!(truth(&model, &goal), Truth::Holds(()));
    let (mut held, mut wrong) = ((*goal.held(id).unwrap()).clone(), k.goal(true));
    let mut cases = held.cases.unwrap().to_vec();
    cases[0].parts.clear();
    held.cases = Some(cases.into());
    k.suppose_held(&mut wrong, &held, held.access);
    assert_eq!(truth(&model, &wrong), Truth::Fails);
}

#[test]
fn a_search_that_is_cut_short_decides_nothing() {
    let (k, node) = (Bench::new(), ctype("node"));
    let (p, mut model) = block(&k, "node", 1, &[]);
    let large = k.assuming(&k.goal(false), int(1000).below(&k.symbol("n", Sort::Int)));
    assert_eq!(truth(&model, &large), Truth::Undecided);
    let (mut world, start): (_, Address) = ((*model.state.world).clone(), model.scope.address(&p).unwrap());
    world.write(&Site::new(start, &node).field(field(&node, "next")), &start.value());
    model.state.world = world.into();
    let mut cycle = k.goal(false);
    k.hold(&mut cycle, of("Chain", &p));
    assert_eq!(truth(&model, &cycle), Truth::Undecided);
}

#[test]
fn false_claims_are_refuted_and_true_ones_are_not() {
    let scene = Scene::random(&mut Rng::with_seed(1));
    let verdict = |name| {
        let scope = Scope::default().with(&contract(name).parameters[0], scene.values["a"].clone());
        outcomes(&scene.world, &scope, contract(name), true)
    };
    ["keep", "boxed", "unboxed"].into_iter().for_each(|name| assert_eq!(verdict(name), [Truth::Holds(())]));
    ["bump", "leak", "twice", "steal"].into_iter().for_each(|name| assert_eq!(verdict(name), [Truth::Fails]));
}
