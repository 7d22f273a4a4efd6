//! For each rule: if a goal holds of a state, so does one of the goals that the rule gives.

use fastrand::Rng;
use sepal_kernel::{Access, Content, Leaf, Operator, Ty};
use sepal_memmodel::ctype::CType;
use sepal_specs::eval::Value;

use crate::bench::*;
use crate::meaning::Meaning;
use crate::model::Model;
use crate::moves::LawKind::{self, Fields, Member, Shares, Sum, Unit};
use crate::moves::Rule::{self, *};
use crate::scene::{Names, of_pointer, pick};
use crate::start::Start;
use crate::walk::Walk;

/// How often each rule must be confirmed.
const ENOUGH: u32 = 80;
const MOST_ROUNDS: u32 = 2000;

/// Sets up atoms, takes the steps before the rule, and then the rule, until it has been confirmed often enough.
fn check(rule: Rule, before: &[Rule], set_up: impl Fn(&mut Start)) {
    let k = Bench::new();
    let mut walk =
        Walk::new(&k, Rule::all().iter().position(|it| *it == rule).unwrap() as u64 + crate::seed());
    if [Deduce, Apply].contains(&rule) {
        walk.learn_theorems();
    } else if rule == Map {
        walk.learn_functors();
    }
    let fired = |walk: &Walk| walk.tally.confirmed.get(&rule).copied().unwrap_or(0);
    for round in 0..MOST_ROUNDS {
        if fired(&walk) >= ENOUGH {
            break;
        }
        walk.hostility = 0.0;
        let mut start = Start::new(&mut walk);
        set_up(&mut start);
        start.add_some(round % 2, |names, k, rng| names.any_type(k, rng));
        start.settle();
        for rule in before.iter().chain([&Look]).take(before.len() + usize::from(round % 4 == 1)) {
            start.step(*rule);
        }
        start.walk.hostility = if round % 3 == 0 { 0.2 } else { 0.0 };
        // What the rule got wrong in an abstraction may show only in what is observed of it.
        if (0..3).filter_map(|_| start.step(rule)).count() > 0 {
            start.walk.hostility = 0.0;
            let after = pick(&mut start.walk.rng, &[Observe, Apart]);
            start.step(after);
        }
    }
    println!("{rule:?}: {:?}", walk.tally);
    assert!(fired(&walk) >= ENOUGH, "{:?}", walk.tally);
    walk.tally.assert_sound();
}

fn anything(start: &mut Start) {
    start.add_some(2, |names, k, rng| names.any_type(k, rng));
}

fn memory(start: &mut Start) {
    start.add_some(3, |names, _, rng| names.memory(rng));
}

fn stored(start: &mut Start) {
    start.add_some(2, |names, _, rng| names.refined_memory(rng));
}

fn refinements(start: &mut Start) {
    start.add_some(2, |names, _, rng| names.refinement(rng));
}

fn container(names: &Names, k: &Bench, rng: &mut Rng) -> Ty {
    match rng.u32(..4) {
        0 => names.refined_memory(rng),
        1 => names.memory(rng),
        _ => names.each(k, rng),
    }
}

fn containers(start: &mut Start) {
    start.add_some(2, container);
}

fn one_of(start: &mut Start, places: &[(&str, &str, &str)]) {
    start.add_some(2, |names, _, rng| {
        let (root, pointee, way) = pick(rng, places);
        place(&names.get(root), pointee, way)
            .holding(pick(rng, &[Content::Value, Content::Value, Content::Any]))
    });
}

const UNIONS: [(&str, &str, &str); 4] =
    [("v", "tagged", "0..2 u"), ("u", "either", "0"), ("u", "either", "1"), ("u", "either", "0..2")];

/// The pieces of a type, each with an abstraction of its own.
fn pieces(kind: LawKind) -> impl Fn(&mut Start) {
    move |start| {
        for _ in 0..20 {
            let walk = &mut *start.walk;
            let (root, pointee, way) = pick(&mut walk.rng, &UNIONS);
            let whole = match kind {
                Member => place(&walk.names.get(root), pointee, way),
                _ => walk.names.any_type(walk.k, &mut walk.rng),
            };
            let Ok(law) = walk.law(kind, &whole) else { continue };
            let Some(pieces) = walk.k.pieces(&whole, &law) else { continue };
            walk.aim_at(&whole);
            walk.joins.push((whole, law));
            let access = start.access();
            for (at, piece) in pieces.into_iter().enumerate() {
                let forgets = kind == Shares && at == 1 && start.walk.rng.u32(..4) == 0;
                start.add(if forgets { piece.holding(Content::Any) } else { piece }, access);
            }
            return;
        }
    }
}

/// Places that may overlap, some of them inside a type.
fn neighbours(start: &mut Start) {
    let close =
        [("b", "bits", ["0 lo", "0 hi"]), ("f", "run", ["0", "0 tail 0..2"]), ("s", "pad", ["0 c", "0 i"])];
    let (root, pointee, ways) = pick(&mut start.walk.rng, &close);
    if start.walk.rng.u32(..4) == 0 {
        let root = start.walk.names.get(root);
        ways.into_iter().for_each(|way| drop(start.add(raw(&root, pointee, way), Access::Owned)));
    }
    start.add_some(4, |names, _, rng| {
        let root = names.get(pick(rng, &["a", "r"]));
        match rng.u32(..9) {
            0 => Ty::refines(of_pointer(rng), root),
            4 | 5 => of("Maybe", &root),
            1 => Leaf::Freeable(root).into(),
            2 | 3 => names.memory(rng),
            _ => place(&root, "int", pick(rng, &["0", "1", "0..2", "1..3"])),
        }
    });
}

/// Integers that could be read as fields, of structs that are there and of some that are not.
fn lookalikes(start: &mut Start) {
    let [a, o] = ["a", "o"].map(|name| start.walk.names.get(name));
    let evidence = [
        raw(&o, "outer", "0 e c"),
        raw(&o, "outer", "0..1 in a"),
        raw(&o, "outer", "1 d 0..0"),
        raw(&a, "pad", "0..0"),
    ];
    (0..2).for_each(|_| {
        let ty = pick(&mut start.walk.rng, &evidence);
        start.add(ty, Access::Owned);
    });
    let spellings = [
        (&o, "1", [("outer", "0 in b"), ("pair", "0 b"), ("pad", "0 i")]),
        (&o, "3", [("outer", "0 d 1"), ("pair", "1 b"), ("int[2]", "1 1")]),
        (&o, "5", [("outer", "0 e i"), ("pad", "2 i"), ("pair", "2 b")]),
        (&o, "7", [("outer", "1 in b"), ("pad", "3 i"), ("outer", "0 d 5")]),
        (&a, "1", [("outer", "0 in b"), ("pair", "0 b"), ("pad", "0 i")]),
    ];
    let (root, index, others) = pick(&mut start.walk.rng, &spellings);
    start.add(place(root, "int", index), Access::Owned);
    start.walk.aims.extend(others.map(|(pointee, way)| place(root, pointee, way)));
}

fn block(start: &mut Start) {
    let blocks = [
        ("a", "int", "0..4"),
        ("c", "byte", "0..8"),
        ("c", "byte", "0..8"),
        ("s", "pad", "0..1"),
        ("u", "either", "0..2"),
    ];
    let (name, pointee, way) = pick(&mut start.walk.rng, &[&blocks[..], &[("v", "tagged", "0..2")]].concat());
    let root = start.walk.names.get(name);
    start.add(Leaf::Freeable(root.clone()).into(), Access::Owned);
    start.add(if name == "c" { place(&root, pointee, way) } else { raw(&root, pointee, way) }, Access::Owned);
}

fn functors(start: &mut Start) {
    start.add_some(2, |names, _, rng| {
        let (name, subject) = pick(rng, &[("List", "l"), ("Holder", "w")]);
        Ty::refines(applied(name, &[of_pointer(rng)], &[]), names.get(subject))
    });
}

fn premises(start: &mut Start) {
    start.add_some(3, |names, _, rng| {
        let root = names.get(pick(rng, &["a", "r"]));
        let stored = storing(place(&names.get("w"), "int *", "0"), of_pointer(rng));
        pick(rng, &[place(&root, "int", "0"), of("Box", &root), stored])
    });
}

fn with_invariants(start: &mut Start) {
    start.add_some(2, |names, k, rng| match rng.u32(..4) {
        0 => pick(rng, &[of("Chain", &names.get("l")), of("Signed", &names.get("n").minus(&int(2)))]),
        1 => storing(place(&names.get("a"), "int", pick(rng, &["0", "1..3"])), named("Positive")),
        2 => k.each(interval(1, 3), |i| of("Positive", i)),
        _ => names.refined_memory(rng),
    });
}

macro_rules! rule_tests {
    ($($name:ident: $rule:expr, after $before:expr, on $set_up:expr;)*) => {
        $(#[test]
        fn $name() {
            check($rule, &$before, $set_up);
        })*
    };
}

rule_tests! {
    pure: Pure, after [Observe], on anything;
    generalise: Generalise, after [], on anything;
    choose: Choose, after [], on anything;
    least: Least, after [], on anything;
    cases: Cases, after [], on anything;
    look: Look, after [Preview], on anything;
    discard: Discard, after [Look], on anything;
    remember: Remember, after [], on anything;
    observe: Observe, after [Cut(Fields)], on anything;
    observe_empty: Observe, after [], on |start| one_of(start, &[("z", "int", "0..0"), ("z", "outer", "0 d 1..1"), ("z", "hollow", "0")]);
    deduce: Deduce, after [Preview], on with_invariants;
    apart: Apart, after [Preview, Look, Cut(Shares), Remember], on neighbours;
    restate: Restate, after [Cut(Fields)], on memory;
    restate_with_new_claims: Restate, after [Remember], on lookalikes;
    cut_sum: Cut(Sum), after [], on containers;
    cut_unit: Cut(Unit), after [Cut(Sum)], on containers;
    cut_shares: Cut(Shares), after [Preview], on anything;
    cut_fields: Cut(Fields), after [], on anything;
    cut_member: Cut(Member), after [], on |start| one_of(start, &UNIONS);
    join_sum: Join(Sum), after [], on pieces(Sum);
    join_unit: Join(Unit), after [], on pieces(Unit);
    join_shares: Join(Shares), after [], on pieces(Shares);
    join_fields: Join(Fields), after [], on pieces(Fields);
    join_member: Join(Member), after [], on pieces(Member);
    forget: Forget, after [], on memory;
    unseal: Unseal, after [], on stored;
    seal_place: Seal, after [Unseal, Unseal], on stored;
    value: Rule::Value, after [], on anything;
    vanish: Vanish, after [Preview, Cut(Sum), Cases], on anything;
    fold: Fold, after [Unfold, Unfold], on refinements;
    unfold: Unfold, after [], on refinements;
    preview: Preview, after [], on refinements;
    open: Open, after [Preview, Preview, Cut(Shares)], on refinements;
    under: Under, after [], on containers;
    retype: Retype, after [Remember], on block;
    recast: Recast, after [], on |start| one_of(start, &[("c", "byte", "0..3"), ("c", "char", "5"), ("s", "pad", "0 c"), ("t", "tight", "0 f")]);
    bytes: Bytes, after [Look], on memory;
    apply: Apply, after [Look], on premises;
    functor_and_map: Map, after [], on functors;
}

/// Long runs of rules reach what no single step does, such as a sighting that outlives its object.
fn wander(rules: &[Rule], set_up: fn(&mut Start)) {
    let k = Bench::new();
    let mut walk = Walk::new(&k, rules.len() as u64 + crate::seed());
    walk.learn_theorems();
    walk.learn_functors();
    for round in 0..60 {
        let mut start = Start::new(&mut walk);
        set_up(&mut start);
        start.settle();
        start.walk.hostility = if round % 2 == 0 { 0.1 } else { 0.0 };
        let mut step = |_| {
            let rule = pick(&mut start.walk.rng, rules);
            start.step(rule)
        };
        (0..100).filter_map(&mut step).take(16).for_each(drop);
    }
    println!("{:?}", walk.tally);
    walk.tally.assert_sound();
    assert!(walk.tally.all_confirmed() >= 500, "{:?}", walk.tally);
}

#[test]
fn any_rules_in_a_row() {
    wander(&Rule::all(), anything);
}

#[test]
fn changes_of_layout_in_a_row() {
    let laws = [Sum, Unit, Unit, Fields, Member];
    wander(
        &[&laws.map(Cut)[..], &laws.map(Join), &[Retype, Restate, Restate, Remember, Recast]].concat(),
        block,
    );
}

/// After a store to the part, the atom holds with the abstraction that `with_part` gives.
#[test]
fn with_part() {
    let k = Bench::new();
    let (mut walk, mut fired) = (Walk::new(&k, crate::seed()), 0);
    for _ in 0..600 {
        let mut start = Start::new(&mut walk);
        let ty = start.walk.names.memory(&mut start.walk.rng);
        let Some(whole) = start.add(ty, Access::Owned) else { continue };
        for _ in 0..20 {
            let mut part = start.walk.names.memory(&mut start.walk.rng);
            for op in part.ops.iter_mut().filter(|op| op.is_container()) {
                *op = Operator::index(pick(
                    &mut start.walk.rng,
                    &[int(0), int(1), int(2), start.walk.names.get("n")],
                ));
            }
            let (Model { state, scope, .. }, Leaf::Cell(CType::Int(_), _)) = (&start.model, &part.leaf)
            else {
                continue;
            };
            let Some((is_inside, value)) = k.with_part(&whole, &part, &int(5)) else { continue };
            if scope.value(&is_inside) == Some(Value::Bool(true)) {
                let (mut world, site) =
                    ((*state.world).clone(), Meaning::new(&state.world).site(&part, scope).unwrap());
                assert!(world.tokens(&site).unwrap().iter().all(|token| state.ledger.contains_key(token)));
                world.write(&site, &Value::int(5));
                let after = Meaning::new(&world).readings(&whole.ty, scope).unwrap().remove(0);
                assert_eq!(scope.value(&value), Some(after.value), "{part:?} in {whole:?}");
                fired += 1;
            }
        }
    }
    println!("with_part: {fired}");
    assert!(fired >= ENOUGH, "{fired}");
}
