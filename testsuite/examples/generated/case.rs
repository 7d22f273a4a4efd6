//! One generated function: its contract, inputs that meet it, and a driver that checks it in C.

use fastrand::Rng;

use crate::dice::Dice;
use crate::operands::{ARRAY, FIRST, NARROW_TYPES, Object, Operands, RECORD, SCALAR, SECOND, SLICE, STRUCT};
use crate::statements::Statements;

const INPUTS: usize = 10;
const RANGES: [(i64, i64); 6] =
    [(0, 2), (0, 3), (-2, 2), (1, 31), (-128, 300), (i32::MIN as i64, i32::MAX as i64)];

/// The driver's parameters. `e` fills all the memory, and `p` aliases `q` if `same` and the contract allow.
const PARAMETERS: [&str; 5] = ["a", "b", "n", "e", "same"];
pub type Input = [i64; 5];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    Absent,
    Lent,
    Half,
    Owned,
    Uninitialised,
}

/// Memory that a parameter points to: its place, the name of its value, and an `int` of it in the logic
/// and in the driver.
const SHARED: [(Object, &str, &str, &str); 4] = [
    (FIRST, "p", "", "*p"),
    (SECOND, "q", "", "*q"),
    (SLICE, "v", "[n - 1]", "v[n - 1]"),
    (RECORD, "r", ".y", "r->y"),
];

pub struct Case {
    pub seed: u64,
    pub inputs: Vec<Input>,
    ranges: [(i64, i64); 5],
    access: [Access; 4],
    /// The entry of `SHARED` that the postcondition is about; absent for the result.
    observed: Option<usize>,
    body: String,
    /// About `seen` and the parameters, in a form that is both C and logic.
    claim: String,
    rng: Rng,
}

impl Case {
    pub fn new(seed: u64) -> Case {
        use Access::{Absent, Half, Lent, Owned, Uninitialised};
        let mut rng = Rng::with_seed(seed);
        let access = [(); 4].map(|()| {
            [Absent, Absent, Absent, Absent, Lent, Lent, Half, Owned, Owned, Owned, Owned, Uninitialised]
                [rng.usize(..12)]
        });
        let [a, b, e] = [(); 3].map(|()| RANGES[rng.usize(..RANGES.len())]);
        let ranges = [a, b, (1, rng.i64(1..=3)), e, (0, 1)];
        let mut sample = |(low, high): (i64, i64)| {
            [low, high, 0.clamp(low, high), (-1).clamp(low, high), rng.i64(low..=high)][rng.usize(..5)]
        };
        let inputs = (0..INPUTS).map(|_| ranges.map(&mut sample)).collect();
        let owned: Vec<_> = (0..4).filter(|index| access[*index] == Owned).collect();
        let observed = rng.choice(owned).filter(|_| rng.bool());
        Case {
            seed,
            inputs,
            ranges,
            access,
            observed,
            body: body(Dice::new(rng.fork()), access),
            claim: "0 == 0".into(),
            rng,
        }
    }

    /// Chooses the postcondition from what the runs gave, so that it is barely true or barely false.
    pub fn claim_from(&mut self, seen: &[(Input, i128)]) {
        let Some((input, value)) = self.rng.choice(seen) else { return };
        let values = || seen.iter().map(|(_, value)| *value);
        let (low, high) = (values().min().unwrap_or(*value), values().max().unwrap_or(*value));
        let elsewhere: String = PARAMETERS
            .iter()
            .zip(input)
            .take(4)
            .map(|(name, value)| format!("{name} != {value} || "))
            .collect();
        self.claim = match self.rng.u32(..10) {
            0..=2 => format!("{elsewhere}seen == {value}"),
            3 | 4 => format!("{elsewhere}seen != {value}"),
            5 => format!("{low} <= seen && seen <= {high}"),
            6 => format!("{low} < seen || seen == a"),
            7 => format!("seen < {high} || seen == e"),
            _ => return,
        };
    }

    fn contract(&self) -> String {
        let bounds = PARAMETERS
            .iter()
            .zip(self.ranges)
            .take(4)
            .map(|(name, (low, high))| format!("{low} <= {name} <= {high}"));
        let mut clauses = vec![format!("requires {}", bounds.collect::<Vec<_>>().join(", "))];
        let mut returned = Vec::new();
        for ((object, name, _, _), access) in SHARED.into_iter().zip(self.access) {
            let value = match name {
                "v" => "repeat(e, n)",
                "r" => "{x: e, c: 1, arr: [e, 2], y: e}",
                _ => "e",
            };
            let place = object.place;
            let (given, back) = match access {
                Access::Absent => continue,
                Access::Lent => (format!("reads {place} |-> {value}"), None),
                Access::Half => (
                    format!("requires share(1/2) {place} |-> {value}"),
                    Some(format!("share(1/2) {place} |-> {value}")),
                ),
                Access::Owned => {
                    (format!("requires {place} |-> {value}"), Some(format!("{place} |-> ?{name}_after")))
                }
                Access::Uninitialised => (format!("requires {place} |-> _"), Some(format!("{place} |-> _"))),
            };
            clauses.push(given);
            returned.extend(back);
        }
        let seen = self
            .observed
            .map_or("result".into(), |index| format!("{}_after{}", SHARED[index].1, SHARED[index].2));
        returned.push(self.claim.replace("seen", &seen));
        format!("/*@ {};\n    ensures {}; @*/", clauses.join(";\n    "), returned.join(", "))
    }

    /// `subject_SEED`, which is to be verified.
    pub fn source(&self) -> String {
        let (Case { seed, body, .. }, contract) = (self, self.contract());
        let parameters = "int a, int b, unsigned n, int e, int *p, int *q, int *v, struct rec *r";
        format!("{contract}\nlong subject_{seed}({parameters}) {{\n{body}}}\n")
    }

    /// `driver_SEED`, which calls the subject, checks its contract, and returns `seen`.
    pub fn driver(&self) -> String {
        let Case { seed, claim, .. } = self;
        let is_shared = |access: &Access| matches!(access, Access::Lent | Access::Half);
        let mut setup = String::new();
        let mut checks = String::new();
        let fills = [
            "*p = e;",
            "*q = e;",
            "for (int i = 0; i < n; i++) v[i] = e;",
            "*r = (struct rec){e, 1, {e, 2}, e};",
        ];
        let unchanged = [
            "CHECK(*p == e);",
            "CHECK(*q == e);",
            "for (int i = 0; i < n; i++) CHECK(v[i] == e);",
            "CHECK(r->x == e && r->arr[0] == e && r->arr[1] == 2 && r->y == e);",
        ];
        for (index, access) in self.access.iter().enumerate() {
            match access {
                Access::Absent => setup += &format!("{} = 0; ", SHARED[index].1),
                Access::Uninitialised => {}
                _ => setup += fills[index],
            }
            checks += if is_shared(access) { unchanged[index] } else { "" };
        }
        let aliasing = if self.access[..2].iter().all(is_shared) { "if (same) q = p;" } else { "" };
        let seen = self.observed.map_or("result", |index| SHARED[index].3);
        format!(
            "long driver_{seed}(long a, long b, long n, long e, long same) {{
  int first, second, one[1], two[2], three[3];
  int *p = &first, *q = &second, *v = n == 1 ? one : n == 2 ? two : three;
  struct rec record, *r = &record;
  {setup} {aliasing}
  long result = subject_{seed}(a, b, n, e, p, q, v, r), seen = {seen};
  {checks}
  CHECK({claim});
  return seen;
}}
"
        )
    }
}

fn body(mut dice: Dice, access: [Access; 4]) -> String {
    let mut text = String::from("int x = a, *w = &x;\n");
    let (mut readable, mut writable) = (vec![SCALAR], vec![SCALAR]);

    for ((object, ..), access) in SHARED.into_iter().zip(access) {
        let is_set = !matches!(access, Access::Absent | Access::Uninitialised);
        readable.extend((is_set || dice.takes_risk()).then_some(object));
        writable.extend(matches!(access, Access::Owned | Access::Uninitialised).then_some(object));
    }
    let variables = ["a", "b", "n", "t", "u"].map(String::from).to_vec();
    let mut it = Operands { dice, readable, writable, written: Vec::new(), aliased: SCALAR, variables };
    for (object, declarator, initial) in
        [(ARRAY, "int loc[3]", " = {b, 5}"), (STRUCT, "struct rec s", " = {1, 2, {3, a}, b}")]
    {
        if it.dice.percent(65) {
            text += &format!("{declarator}{};\n", if it.dice.takes_risk() { "" } else { initial });
            it.readable.push(object);
            it.writable.push(object);
        }
    }
    text += &format!(
        "{} t = 1;\n{} u{};\n",
        it.dice.pick(&NARROW_TYPES),
        it.dice.pick(&NARROW_TYPES),
        if it.dice.takes_risk() { "" } else { " = b" }
    );
    let mut statements = Statements::new(it);
    text += &statements.body();
    text + &format!("return (long)t + {};\n", statements.operands.value(1))
}
