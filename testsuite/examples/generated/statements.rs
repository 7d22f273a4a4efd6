//! Random statements. A loop's invariant owns what its body writes, unless a risk is taken.

use crate::operands::{ARRAY, HEAP, Operands, SLICE, STRUCT};

type Production = fn(&mut Operands) -> String;

pub struct Statements {
    pub operands: Operands,
    /// How many names have been made, for counters, binders and labels.
    names: u32,
    loops: u32,
    /// What most simple statements of this function are, if anything.
    focus: Option<Production>,
}

impl Statements {
    pub fn new(mut operands: Operands) -> Self {
        let focuses: [Option<Production>; 3] =
            [None, Some(Operands::calls_in_expression), Some(Operands::part_of_object)];
        let focus = operands.dice.pick(&focuses);
        Self { operands, names: 0, loops: 0, focus }
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// A function with a focus is short, so that one slip decides its verdict.
    pub fn body(&mut self) -> String {
        if self.focus.is_some() { self.sequence(2, 1) } else { self.sequence(4, 2) }
    }

    fn sequence(&mut self, most: u32, depth: u32) -> String {
        (0..self.operands.dice.rng.u32(1..=most)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: u32) -> String {
        if depth == 0 || self.operands.dice.rng.u32(..5) < 3 {
            return self.simple();
        }
        let (condition, depth) = (self.operands.condition(1), depth - 1);
        match self.operands.dice.rng.u32(..9) {
            0 | 1 => format!("if {condition} {{\n{}}}", self.sequence(2, depth)),
            2 => format!(
                "if {condition} {{\n{}}} else {{\n{}}}",
                self.sequence(2, depth),
                self.sequence(1, depth)
            ),
            3 => {
                let (label, skipped) = (self.name("past"), self.sequence(2, depth));
                format!("if {condition} goto {label};\n{skipped}{label}:;")
            }
            4 => {
                let (value, end) = (self.operands.value(0), self.operands.dice.pick(&["", "break;"]));
                let [first, second, other] = [(); 3].map(|()| self.sequence(1, 0));
                format!(
                    "switch ({value}) {{\ncase 0: {first}{end}\ndefault: {other}break;\ncase -1: {second}}}"
                )
            }
            5 => self.allocation(depth),
            _ => self.repetition(depth),
        }
    }

    fn simple(&mut self) -> String {
        let it = &mut self.operands;
        if let Some(production) = self.focus.filter(|_| it.dice.percent(65)) {
            return production(it);
        }
        let value = it.value(1);
        match it.dice.rng.u32(..20) {
            0..=3 => format!("{} = {};", it.dice.pick(&["t", "u"]), it.value(2)),
            4..=7 => format!("*{} = {value};", it.pointer(true)),
            8 if it.dice.takes_risk() => {
                format!("*{} {} {value};", it.pointer(true), it.dice.pick(&["+=", "/=", "<<="]))
            }
            8 => format!("*{} {} 3u;", it.pointer(true), it.dice.pick(&["+=", "-=", "%=", "&="])),
            9 => format!("put({}, {value});", it.pointer(true)),
            10 => format!("put_if({}, {}, {value});", it.condition(0), it.pointer(true)),
            11 => format!("{}({}, {});", it.dice.pick(&["swap", "copy"]), it.pointer(true), it.pointer(true)),
            12 => format!("t = (long)flip({}) - {value};", it.pointer(true)),
            13 | 14 if self.loops == 0 || it.dice.takes_risk() => {
                it.aliased = it.object(true);
                format!("w = {};", it.pointer_into(it.aliased, false))
            }
            15 => {
                let (object, exact, beyond) = it.dice.pick(&[
                    (ARRAY, "loc + 1, 2", "loc + 1, n"),
                    (STRUCT, "s.arr, 2", "s.arr, 3"),
                    (SLICE, "v, n", "v + 1, n"),
                ]);
                if !it.writable.contains(&object) {
                    return format!("t = {value};");
                }
                it.written.push(object);
                format!("fill({}, {value});", if it.dice.takes_risk() { beyond } else { exact })
            }
            16 if it.dice.rng.bool() => {
                let field = it.dice.pick(&["low", "high"]);
                format!(
                    "{{ struct bits f = {{a, b}}; f.{field} = {value}; t = f.low + f.high--; u = f.high; }}"
                )
            }
            16 => {
                let read = if it.dice.takes_risk() { it.dice.pick(&["u", "halves[0]"]) } else { "i" };
                format!("{{ union any m = {{.u = 1}}, k; m.i = {value}; k = m; u = k.{read}; }}")
            }
            17 if it.dice.takes_risk() => "{ int inner = 1; w = &inner; }".into(),
            17 if it.writable.contains(&STRUCT) => {
                it.written.push(STRUCT);
                format!("s = (struct rec){{.y = {value}, .arr[1] = 2}};")
            }
            18 if self.loops > 0 => {
                format!("if {} {};", it.condition(0), it.dice.pick(&["break", "continue"]))
            }
            19 if it.dice.takes_risk() => format!("CHECK({});", it.condition(1)),
            19 if !it.readable.contains(&HEAP) || it.dice.takes_risk() => {
                format!("if {} return {value};", it.condition(0))
            }
            _ => format!("u = {value};"),
        }
    }

    fn allocation(&mut self, depth: u32) -> String {
        let it = &mut self.operands;
        let start = match it.dice.rng.u32(..3) {
            _ if it.dice.takes_risk() => it
                .dice
                .pick(&["calloc(2, 4);", "malloc(8); if (!h) abort();", "calloc(n, 4); if (!h) abort();"])
                .into(),
            0 => "calloc(2, sizeof *h); if (!h) abort();".into(),
            1 => "malloc(8); if (!h) abort(); h[0] = 1; h[1] = a;".into(),
            _ => format!("make({});", it.dice.pick(&["a", "4"])),
        };
        let end = match it.dice.takes_risk() {
            true => it.dice.pick(&[
                "",
                "free(h); t = *h;",
                "free(h + 1);",
                "if (a) free(h);",
                "t = release(h) + h[1];",
                "free(h); free(h);",
            ]),
            false => it.dice.pick(&["free(h);", "release(h);"]),
        };
        let (readable, writable, aliased) = (it.readable.clone(), it.writable.clone(), it.aliased);
        it.readable.extend([HEAP, HEAP]);
        it.writable.extend([HEAP, HEAP]);
        let body = self.sequence(2, depth);
        let it = &mut self.operands;
        (it.readable, it.writable) = (readable, writable);
        it.written.retain(|object| *object != HEAP);
        if it.aliased == HEAP {
            it.aliased = aliased;
        }
        format!("{{ int *h = {start}\n{body}{end} }}")
    }

    fn repetition(&mut self, depth: u32) -> String {
        let (counter, outer) = (self.name("i"), std::mem::take(&mut self.operands.written));
        let it = &mut self.operands;
        let (object, array, bound) =
            it.dice.pick(&[(ARRAY, "loc", "3"), (SLICE, "v", "n"), (STRUCT, "s.arr", "2")]);
        let (relation, mut body) = (if it.dice.takes_risk() { "<=" } else { "<" }, String::new());
        it.variables.push(counter.clone());
        if it.writable.contains(&object) && it.dice.rng.bool() {
            it.written.push(object);
            body = format!("{array}[{counter}] = {};\n", it.value(1));
        } else if it.readable.contains(&object) {
            body = format!("t = {array}[{counter}];\n");
        }
        self.loops += 1;
        body += &self.sequence(2, depth);
        self.loops -= 1;
        self.operands.variables.pop();
        let (mut clauses, mut owned) = (format!("invariant {counter} <= {bound} + 1"), Vec::new());
        for object in self.operands.written.clone() {
            if !owned.contains(&object) && !self.operands.dice.takes_risk() {
                clauses += &format!(", {} |-> ?{}", object.place, self.name("k"));
                owned.push(object);
            }
        }
        let it = &mut self.operands;
        if it.dice.takes_risk() {
            clauses += it.dice.pick(&[", (int)t == 1", ", (int)u <= 255", ", w == &x"]);
        }
        if !owned.contains(&it.aliased) && it.dice.rng.u32(..4) == 0 {
            clauses += &format!("; reads *w |-> ?{}", self.name("k"));
        }
        self.operands.written.extend(outer);
        format!(
            "//@ {clauses};\nfor (unsigned {counter} = 0; {counter} {relation} {bound}; {counter}++) {{\n{body}}}"
        )
    }
}
