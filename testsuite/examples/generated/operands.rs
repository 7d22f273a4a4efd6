//! Random expressions, places and pointers. Most are safe whatever the values; a few take a risk.

use crate::dice::Dice;

pub const NARROW_TYPES: [&str; 7] =
    ["int", "int", "unsigned", "short", "unsigned char", "signed char", "_Bool"];
const CONSTANTS: [&str; 12] =
    ["0", "1", "2", "3", "7", "-1", "-5", "010", "255", "'\\xfe'", "2147483647", "4294967295u"];

/// An object that statements may use, and the assertion by which an invariant owns it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Object {
    pub place: &'static str,
    /// Pointers to `int`s inside it.
    pub inside: &'static [&'static str],
    /// Pointers at or beyond its edges.
    pub edges: &'static [&'static str],
}

pub const SCALAR: Object = Object { place: "*&x", inside: &["&x"], edges: &["(&x + 1)", "(&x + (a & 1))"] };
pub const ARRAY: Object = Object {
    place: "loc[0..3]",
    inside: &["loc", "(loc + 2)", "&loc[(unsigned)a % 3]", "(loc + 3 - 2)"],
    edges: &["(loc + 3)", "(loc + a)", "(loc + n)", "(loc + a % 3)", "(loc + 4 - 2)"],
};
pub const STRUCT: Object = Object {
    place: "*&s",
    inside: &["&s.x", "&s.y", "s.arr", "&s.arr[a & 1]", "(int *)&s"],
    edges: &["(s.arr + 2)", "(&s.y - 1)", "(s.arr + (a & 3))", "(&s.x + 2)", "(int *)&s.c"],
};
pub const HEAP: Object = Object {
    place: "h[0..2]",
    inside: &["h", "(h + 1)", "&h[a > 0]"],
    edges: &["(h + 2)", "(h + n)", "(h - 1)"],
};
pub const FIRST: Object = Object { place: "*p", inside: &["p"], edges: &["(p + 1)"] };
pub const SECOND: Object = Object { place: "*q", inside: &["q"], edges: &["(q + (a & 1))"] };
pub const SLICE: Object = Object {
    place: "v[0..n]",
    inside: &["v", "(v + n - 1)", "&v[n / 2]"],
    edges: &["(v + n)", "(v + 1)", "(v + a)", "(v + (n - 2))"],
};
pub const RECORD: Object =
    Object { place: "*r", inside: &["&r->x", "&r->y", "(r->arr + 1)"], edges: &["(r->arr + n)", "&r[1].x"] };

pub struct Operands {
    pub dice: Dice,
    pub readable: Vec<Object>,
    pub writable: Vec<Object>,
    /// The objects that have been chosen for writing, for the invariants around.
    pub written: Vec<Object>,
    /// What `w` was last pointed at, in the order of the text.
    pub aliased: Object,
    pub variables: Vec<String>,
}

impl Operands {
    /// A writable array, and its length.
    pub fn array(&mut self) -> Option<(&'static str, &'static str)> {
        self.writable_one(&[
            (ARRAY, ("loc", "3")),
            (STRUCT, ("s.arr", "2")),
            (SLICE, ("v", "n")),
            (HEAP, ("h", "2")),
            (RECORD, ("r->arr", "2")),
        ])
    }

    /// A pointer to a writable `struct rec`.
    pub fn record(&mut self) -> Option<&'static str> {
        self.writable_one(&[(STRUCT, "(&s)"), (RECORD, "r")])
    }

    fn writable_one<T: Copy>(&mut self, options: &[(Object, T)]) -> Option<T> {
        let writable: Vec<_> = options.iter().filter(|(object, _)| self.writable.contains(object)).collect();
        let &(object, chosen) = self.dice.rng.choice(writable)?;
        self.written.push(object);
        Some(chosen)
    }

    pub fn object(&mut self, writes: bool) -> Object {
        let objects =
            if writes && !self.dice.takes_risk() { self.writable.clone() } else { self.readable.clone() };
        self.dice.pick(&objects)
    }

    pub fn pointer_into(&mut self, object: Object, writes: bool) -> String {
        self.written.extend(writes.then_some(object));
        let pointers = if self.dice.takes_risk() { object.edges } else { object.inside };
        self.dice.pick(pointers).into()
    }

    pub fn pointer(&mut self, writes: bool) -> String {
        match self.dice.rng.u32(..12) {
            0 | 1 => {
                self.written.extend(writes.then_some(self.aliased));
                "w".into()
            }
            2 => format!("pick({}, {}, {})", self.condition(0), self.pointer(writes), self.pointer(writes)),
            _ => {
                let object = self.object(writes);
                self.pointer_into(object, writes)
            }
        }
    }

    fn leaf(&mut self) -> String {
        match self.dice.rng.u32(..10) {
            0..=2 => self.dice.pick(&CONSTANTS).into(),
            3..=6 => self.dice.pick(&self.variables.clone()),
            7 => format!("get({})", self.pointer(false)),
            _ => format!("(*{})", self.pointer(false)),
        }
    }

    /// An integer of at most 32 bits, so that `long` arithmetic on two of them can't overflow.
    pub fn value(&mut self, depth: u32) -> String {
        if depth == 0 {
            return self.leaf();
        }
        let (a, b, ty) = (self.value(depth - 1), self.leaf(), self.dice.pick(&NARROW_TYPES));
        let (small, divisor) = (self.dice.rng.u32(..6), self.dice.pick(&["2", "3", "-4", "256", "5u"]));
        let exact = match self.dice.rng.u32(..10) {
            _ if self.dice.takes_risk() => return self.risky_value(&a, &b),
            0 | 1 => format!("(long){a} {} {b}", self.dice.pick(&["+", "-"])),
            2 => format!("(unsigned){a} {} {small}", self.dice.pick(&["*", "<<", "-", "|", "^"])),
            3 => format!("{a} {} {divisor}", self.dice.pick(&["/", "%"])),
            4 => format!("{a} {} {small}", self.dice.pick(&[">>", "&"])),
            5 => format!("{}{a}", self.dice.pick(&["~", "!", "-(long)", "-(unsigned long)"])),
            6 => format!("{} ? {a} : {b}", self.condition(depth - 1)),
            7 => self.condition(depth - 1),
            _ => return a,
        };
        format!("({ty})({exact})")
    }

    fn risky_value(&mut self, a: &str, b: &str) -> String {
        match self.dice.rng.u32(..8) {
            0 => format!("(t{} + {a})", self.dice.pick(&["++", "--"])),
            1 => format!("(int)((long)flip({}) - {a})", self.pointer(true)),
            2 => format!("(int)({} - {})", self.pointer(false), self.pointer(false)),
            3 => format!("({} < {})", self.pointer(false), self.pointer(false)),
            _ => format!("({a} {} {b})", self.dice.pick(&["+", "-", "*", "/", "%", "<<", ">>"])),
        }
    }

    pub fn condition(&mut self, depth: u32) -> String {
        match self.dice.rng.u32(..8) {
            0 if depth > 0 => {
                format!(
                    "({} {} {})",
                    self.condition(depth - 1),
                    self.dice.pick(&["&&", "||"]),
                    self.condition(0)
                )
            }
            1 => {
                format!("({} {} {})", self.pointer(false), self.dice.pick(&["==", "!="]), self.pointer(false))
            }
            _ => {
                let relation = self.dice.pick(&["<", "<=", "==", "!=", ">"]);
                format!("({} {relation} {})", self.dice.pick(&self.variables.clone()), self.value(depth))
            }
        }
    }
}
