//! Calls inside expressions: one part has an effect or ensures a fact, and another part depends on it.

use crate::operands::Operands;

const RECORD_FIELDS: [&str; 4] = ["x", "y", "arr[0]", "arr[1]"];

/// Statements with two holes. C orders the first five, and leaves the order of the others open.
const CONTEXTS: [&str; 10] = [
    "t = (FIRST, SECOND);",
    "t = FIRST && SECOND;",
    "t = FIRST ? SECOND : 5;",
    "u = FIRST; t = SECOND;",
    "{ int one = FIRST, two = SECOND; t = (long)one - two; }",
    "t = (long)FIRST - SECOND;",
    "t = minus(FIRST, SECOND);",
    "{ int both[2] = {FIRST, SECOND}; t = (long)both[0] - both[1]; }",
    "{ int both[2] = {0}; both[FIRST & 1] = SECOND; t = both[1]; }",
    "t = y_of(FIRST, (struct rec){.y = SECOND});",
];
/// The same, where the second hole is a place that is written.
const ASSIGNMENTS: [&str; 3] = ["SECOND = FIRST;", "SECOND ^= FIRST;", "put(&SECOND, FIRST);"];

impl Operands {
    pub fn calls_in_expression(&mut self) -> String {
        match self.dice.rng.u32(..8) {
            0 | 1 => {
                let pointer = self.pointer(true);
                let other = if self.dice.rng.bool() { pointer.clone() } else { self.pointer(true) };
                let effect = self.effect(&pointer);
                self.in_context(&effect, &format!("(*{other})"))
            }
            2 | 3 => {
                let Some((array, length)) = self.array() else { return self.initialiser() };
                let index = self.dice.pick(&["a", "b"]);
                let check = format!("checked({index}, {length} + {})", self.dice.slip());
                self.in_context(&check, &format!("{array}[{index}]"))
            }
            4 | 5 => self.initialiser(),
            _ => {
                let Some(record) = self.record() else { return self.initialiser() };
                let field = if self.dice.percent(70) { "y" } else { self.dice.pick(&RECORD_FIELDS) };
                let (effect, value) =
                    (self.effect(&format!("&{record}->{field}")), self.record_value(record, 2));
                match self.dice.rng.u32(..4) {
                    0 => format!("t = minus({effect}, {value}.y);"),
                    1 => format!("u = {effect}; t = {value}.y;"),
                    _ => format!("t = y_of({effect}, {value});"),
                }
            }
        }
    }

    /// An `int` expression that writes through the pointer.
    fn effect(&mut self, pointer: &str) -> String {
        let value = self.dice.pick(&["6", "a", "b"]);
        match self.dice.rng.u32(..4) {
            _ if self.dice.takes_risk() => format!("(*{pointer} = {value})"),
            0 => format!("flip({pointer})"),
            _ => format!("store({pointer}, {value})"),
        }
    }

    fn in_context(&mut self, call: &str, place: &str) -> String {
        let (context, is_swapped) = match self.dice.rng.u32(..10) {
            0..=2 => (self.dice.pick(&ASSIGNMENTS), false),
            3..=6 => (self.dice.pick(&CONTEXTS[..5]), self.dice.takes_risk()),
            _ => (self.dice.pick(&CONTEXTS), self.dice.rng.bool()),
        };
        let (first, second) = if is_swapped { (place, call) } else { (call, place) };
        context.replace("FIRST", first).replace("SECOND", second)
    }

    /// A `struct rec`, which may be assigned to `*record` on the way.
    fn record_value(&mut self, record: &str, depth: u32) -> String {
        match self.dice.rng.u32(..if depth == 0 { 3 } else { 8 }) {
            0 => format!("(*{record})"),
            1 => format!("record_of({})", self.dice.pick(&["3", "a"])),
            2 => format!("(struct rec){{.y = {}}}", self.dice.pick(&["3", "b"])),
            3 => format!(
                "(a > 0 ? {} : {})",
                self.record_value(record, depth - 1),
                self.record_value(record, 0)
            ),
            _ => format!("(*{record} = {})", self.record_value(record, depth - 1)),
        }
    }

    /// A new object whose initialisers may write to other objects, or to itself.
    fn initialiser(&mut self) -> String {
        let (declarator, mut parts) = match self.dice.rng.bool() {
            true => ("struct rec z", RECORD_FIELDS.map(|field| format!(".{field}")).to_vec()),
            false => ("int z[3]", (0..3).map(|index| format!("[{index}]")).collect()),
        };
        self.dice.rng.shuffle(&mut parts);
        let (given, seen) = (self.dice.rng.usize(1..=2), self.dice.pick(&parts));
        let mut initialisers = Vec::new();
        for part in &parts[..given] {
            let pointer = if self.dice.percent(60) { format!("&z{seen}") } else { self.pointer(true) };
            let value = if self.dice.percent(70) { self.effect(&pointer) } else { self.value(0) };
            initialisers.push(format!("{part} = {value}"));
        }
        format!("{{ {declarator} = {{{}}}; t = z{seen}; }}", initialisers.join(", "))
    }
}
