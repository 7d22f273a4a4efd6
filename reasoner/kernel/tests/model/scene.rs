//! Small random heaps, and random types that often hold of them.

use std::collections::BTreeMap;
use std::rc::Rc;

use fastrand::Rng;
use sepal_kernel::{Content, Leaf, Scalar, Ty};
use sepal_memmodel::ctype::CType;
use sepal_specs::eval::Value;
use sepal_specs::{RType, Sort, Term};

use crate::bench::*;
use crate::world::{Address, Site, World, objects_in, size_of};

/// For each block: the pointer's name, the type and number of its objects, and some ways into it.
const BLOCKS: [(&str, &str, i64, &str); 11] = [
    ("a", "int", 4, "0,1,3,0..1,0..2,1..2,1..3,2..4,0..4,2..2"),
    (
        "o",
        "outer",
        2,
        "0,0 in,1 in b,0 d,0 d 1,1 d 0..1,0 e,0 e i,1 e c,0..2,0..1,0..2 in,0..2 d,0..2 d 1..2,1..1 d",
    ),
    ("g", "int[2]", 2, "0,1 1,0..2,0..2 0,0..2 0..1,1..2 0..2,0..2 1..1"),
    ("w", "int *", 2, "0,1,0..1,0..2"),
    ("u", "either", 2, "0,0..2,0 i,1 i,0..2 i"),
    ("c", "byte", 8, "0,0..8,2..5,1..2"),
    ("s", "pad", 1, "0,0..1,0 i,0 c"),
    ("b", "bits", 1, "0,0 lo,0 hi"),
    ("t", "tight", 1, "0,0 i,0 j,0 f,0 f 1"),
    ("v", "tagged", 2, "0,0..2,0 u,1 u i,0..2 u,0..2 u i,0 tag"),
    ("f", "run", 2, "0,0 none,0 n,0 c,0 tail 0..11,0 tail 0..2,0 tail 4,0..1"),
];

pub fn pick<T: Clone>(rng: &mut Rng, all: &[T]) -> T {
    all[rng.usize(..all.len())].clone()
}

/// A world, and the values of the names that types and claims use.
pub struct Scene {
    pub world: Rc<World>,
    pub values: BTreeMap<&'static str, Value>,
}

impl Scene {
    pub fn random(rng: &mut Rng) -> Scene {
        let (mut world, mut starts) = (World::new(), BTreeMap::new());
        for (name, ty, count, _) in BLOCKS {
            let (ty, is_zeroed) = (ctype(ty), name == "c" && rng.bool());
            let start = world.allocate(&ty, count);
            for site in objects_in(start, count * size_of(&ty), &ty) {
                fill(&mut world, &site, is_zeroed, rng);
            }
            starts.insert(name, start);
        }
        let (node, mut head) = (ctype("node"), Address::NULL);
        for _ in 0..rng.u32(..4) {
            let site = Site::new(world.allocate(&node, 1), &node);
            fill(&mut world, &site.field(field(&node, "item")), false, rng);
            world.write(&site.field(field(&node, "next")), &head.value());
            head = site.address;
        }
        starts.extend([("l", head), ("z", Address::NULL), ("r", starts["a"].plus(4 * rng.i64(0..2)))]);
        let mut values: BTreeMap<_, _> =
            starts.into_iter().map(|(name, start)| (name, start.value())).collect();
        let share = num_rational::BigRational::new(rng.i64(1..4).into(), 4.into());
        values.extend([("n", Value::int(rng.i64(0..=4))), ("h", Value::Rat(share))]);
        Scene { world: world.into(), values }
    }
}

/// Leaves a few integers uninitialised, and gives each pointer an integer of its own.
fn fill(world: &mut World, site: &Site, is_zeroed: bool, rng: &mut Rng) {
    match (&site.ty, site.parts()) {
        (_, Some(parts)) => parts.iter().for_each(|part| fill(world, part, is_zeroed, rng)),
        (CType::Record(_), _) => fill(world, &site.field(field(&site.ty, "i")), is_zeroed, rng),
        (CType::Pointer(pointee), _) => {
            let target = world.allocate(pointee, 1);
            world.write(&Site::new(target, pointee), &Value::int(rng.i64(-1..4)));
            world.write(site, &target.value());
        }
        _ if is_zeroed => world.write(site, &Value::int(0)),
        _ if rng.u32(..40) == 0 => {}
        _ => world.write(site, &Value::int(pick(rng, &[0, 1, 2, 3, 1, 2, -1, -200, 70_000]))),
    }
}

/// The terms that stand for a scene's names. One that is missing is replaced by some other of its sort.
#[derive(Clone, Default)]
pub struct Names(pub BTreeMap<String, Term>);

impl Names {
    pub fn get(&self, name: &str) -> Term {
        self.0.get(name).cloned().unwrap_or_else(|| match name {
            "n" => int(1),
            "h" => ratio(1, 4),
            _ => self.0.values().find(|it| *it.sort() == Sort::Ptr).cloned().unwrap_or_else(Term::null),
        })
    }

    pub fn share(&self, rng: &mut Rng) -> Term {
        pick(rng, &[ratio(1, 2), ratio(1, 2), ratio(1, 4), ratio(3, 4), self.get("h")])
    }

    pub fn any_type(&self, k: &Bench, rng: &mut Rng) -> Ty {
        let ty = match rng.u32(..20) {
            0..=9 => self.memory(rng),
            10..=11 => self.refined_memory(rng),
            12..=16 => self.refinement(rng),
            17..=18 => self.each(k, rng),
            _ => Leaf::Freeable(self.get(pick(rng, &BLOCKS).0)).into(),
        };
        ty.scaled(Some(self.share(rng)).filter(|_| rng.u32(..4) == 0).as_ref())
    }

    pub fn memory(&self, rng: &mut Rng) -> Ty {
        let most = if rng.bool() { 2 } else { BLOCKS.len() };
        let (root, pointee, _, ways) = pick(rng, &BLOCKS[..most]);
        let root = if root == "a" && rng.u32(..4) == 0 { "r" } else { root };
        let mut ty = place(&self.get(root), pointee, pick(rng, &ways.split(',').collect::<Vec<_>>()));
        if root == "a" && ty.has_container() && rng.u32(..3) == 0 {
            let n = self.get("n");
            ty.ops[1].scalar =
                if rng.bool() { Scalar::Interval(int(0), n) } else { Scalar::Interval(n, int(4)) };
        }
        if ty.is_zero().is_true() && rng.bool() {
            ty.ops[0].scalar = Scalar::Point(self.get("z"));
        }
        if rng.u32(..4) == 0 { ty.holding(Content::Any) } else { ty }
    }

    pub fn refined_memory(&self, rng: &mut Rng) -> Ty {
        let (root, pointee, ways, content): (_, _, &[_], _) = match rng.u32(..4) {
            0 => ("a", "int", &["0", "1..3"], self.of_number(rng)),
            1 => ("o", "outer", &["0 in", "0..2 in"], self.of_pair(rng)),
            _ => ("w", "int *", &["0", "1", "0..2"], of_pointer(rng)),
        };
        storing(place(&self.get(root), pointee, pick(rng, ways)), content)
    }

    fn of_number(&self, rng: &mut Rng) -> RType {
        pick(rng, &[named("Positive"), applied("Shifted", &[], &[self.get("n")])])
    }

    fn of_pair(&self, rng: &mut Rng) -> RType {
        let names = pick(rng, &[&["a"][..], &["b"], &["a", "b"]]);
        let mut content = || if rng.bool() { RType::Val(Sort::Int) } else { self.of_number(rng) };
        RType::Record(names.iter().map(|name| (field(&ctype("pair"), name), content())).collect())
    }

    pub fn refinement(&self, rng: &mut Rng) -> Ty {
        let [a, l, n, o, r, w] = ["a", "l", "n", "o", "r", "w"].map(|name| self.get(name));
        let (ty, subject) = match rng.u32(..15) {
            0..=3 => (of_pointer(rng), pick(rng, &[a, r])),
            4 => (self.of_number(rng), n),
            5 => (applied(pick(rng, &["Ints", "When"]), &[], &[n]), a),
            6 => (applied("Front", &[], &[int(rng.i64(0..3))]), o),
            7..=8 => (named("Chain"), l),
            9..=10 => (applied("List", &[of_pointer(rng)], &[]), l),
            12..=13 => (named("Signed"), n.minus(&int(2))),
            11 => (applied("Holder", &[of_pointer(rng)], &[]), w),
            _ => {
                let pair =
                    Term::app(sepal_specs::Op::Record, vec![n, int(2)], Sort::of(&ctype("pair"), records()));
                (self.of_pair(rng), pair)
            }
        };
        Ty::refines(ty, subject)
    }

    pub fn each(&self, k: &Bench, rng: &mut Rng) -> Ty {
        let sets = [&[][..], &[1], &[0, 2], &[1, 2, 3]].map(|members| Scalar::Set(set(members)));
        let ranges =
            [interval(0, 2), interval(1, 2), interval(1, 4), Scalar::Interval(int(0), self.get("n"))];
        k.each(pick(rng, &[sets, ranges].concat()), |i| match rng.u32(..4) {
            0 => Ty::refines(self.of_number(rng), i.clone()),
            _ => Ty::refines(of_pointer(rng), self.get("a").advanced(i, &CType::INT, records())),
        })
    }
}

/// A user's type of `int *`.
pub fn of_pointer(rng: &mut Rng) -> RType {
    named(pick(rng, &["Box", "Box", "Crate", "Maybe", "Half"]))
}
