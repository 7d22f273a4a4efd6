//! Parts of objects under pointers of their own: members that helpers return, union members and rows.

use crate::operands::Operands;

const UNION_MEMBERS: [&str; 6] = ["i", "i", "i", "all[0]", "all[2]", "pair.second"];
/// These write one `int`, and differ in how their contracts spell it.
const WRITERS: [&str; 3] = ["put", "put_from_slice", "put_as_slice"];

impl Operands {
    pub fn part_of_object(&mut self) -> String {
        match (self.dice.rng.u32(..7), self.record()) {
            (0..=2, Some(record)) => self.inner_pointer(record),
            (3, _) => self.row(),
            _ => self.union_members(),
        }
    }

    /// An index below `length`, or else at it.
    fn index(&mut self, length: u32) -> String {
        match self.dice.rng.u32(..8) {
            _ if self.dice.percent(20) => length.to_string(),
            _ if self.dice.takes_risk() => self.dice.pick(&["a", "-1", "n"]).into(),
            1 => format!("index_in(b, {length})"),
            2 => format!("(unsigned)a % {length}"),
            _ => self.dice.rng.u32(..length).to_string(),
        }
    }

    fn access(&mut self, place: &str) -> String {
        let value = self.dice.pick(&["6", "a", "b"]);
        match self.dice.rng.u32(..3) {
            0 => format!("t = {place}; "),
            1 => format!("{place} = {value}; "),
            _ => format!("{}(&{place}, {value}); ", self.dice.pick(&WRITERS)),
        }
    }

    fn inner_pointer(&mut self, record: &str) -> String {
        let (call, length) = match self.dice.rng.u32(..5) {
            0 => (format!("x_in({record})"), 1),
            1 => (format!("array_in({record})"), 2),
            2 => (format!("element_in({record}, {})", self.index(2)), 1),
            _ => (format!("y_in({record})"), 1),
        };
        let mut text = format!("{{ int *inner = {call}; ");
        for _ in 0..self.dice.rng.u32(1..=2) {
            let place = match self.dice.rng.u32(..5) {
                0 => format!("inner[{}]", self.index(length)),
                1 => format!("{record}->{}", self.dice.pick(&["x", "y"])),
                _ => format!("{record}->arr[{}]", self.index(2)),
            };
            text += &self.access(&place);
        }
        text + "}"
    }

    fn row(&mut self) -> String {
        let rows = if self.dice.percent(15) { "0".into() } else { format!("grid + {}", self.index(2)) };
        let (row, place) =
            (self.dice.pick(&["*rows", "rows[0]", "&rows[0][0]"]), format!("row[{}]", self.index(2)));
        let access = if self.dice.percent(60) { self.access(&place) } else { "t = row != 0; ".into() };
        format!("{{ int grid[2][2] = {{{{a, 2}}, {{3, b}}}}, (*rows)[2] = {rows}, *row = {row}; {access}}}")
    }

    /// A union, or other memory that is cast to one.
    fn union_members(&mut self) -> String {
        let start = match self.dice.rng.u32(..6) {
            0 | 1 => format!(
                "int {}; union wide *m = (union wide *)&cell;",
                self.dice.pick(&["cell", "cell = 1", "cell[3]"])
            ),
            2 => "union wide own = {.all = {a, b}}, *m = &own;".into(),
            _ => "union wide own, *m = &own;".into(),
        };
        let (mut text, mut last) = (format!("{{ {start} "), "i");
        for _ in 0..self.dice.rng.u32(1..=3) {
            last = self.dice.pick(&UNION_MEMBERS);
            text += &match self.dice.rng.bool() {
                true => format!("{}(&m->{last}, a); ", self.dice.pick(&WRITERS)),
                false => format!("m->{last} = {}; ", self.dice.pick(&["6", "b"])),
            };
        }
        format!(
            "{text}t = m->{}; }}",
            if self.dice.takes_risk() { self.dice.pick(&UNION_MEMBERS) } else { last }
        )
    }
}
