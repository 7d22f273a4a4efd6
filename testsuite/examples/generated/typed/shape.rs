//! A random node, and the types that describe it alone, in lists and in segments.

use crate::dice::Dice;

/// The lowest and the highest value.
pub type Bounds = (i64, i64);

const INT: Bounds = (i32::MIN as i64, i32::MAX as i64);
const C_TYPES: [(&str, Bounds); 6] = [
    ("unsigned char", (0, 255)),
    ("int", INT),
    ("int", INT),
    ("unsigned char", (0, 255)),
    ("signed char", (-128, 127)),
    ("short", (-32768, 32767)),
];
pub const FIELDS: [&str; 2] = ["a", "b"];

#[derive(Clone)]
pub struct Shape {
    c_types: [(&'static str, Bounds); 2],
    /// The indices into `FIELDS` of those that a list owns, besides `next`.
    pub owned: Vec<usize>,
    /// The owned fields whose values a list's sequence holds; if none, it holds the nodes' addresses.
    pub shown: Vec<usize>,
    /// What the type argument allows; absent for `Val`.
    pub within: Option<Bounds>,
    pub is_generic: bool,
    pub is_freeable: bool,
    /// The struct ends in the flexible array member `rest`.
    pub is_flexible: bool,
    /// A segment stops where it first meets its end.
    pub is_acyclic: bool,
}

impl Shape {
    pub fn new(dice: &mut Dice) -> Self {
        let within = dice.percent(25).then(|| (dice.rng.i64(-2..=1), dice.rng.i64(3..=9)));
        let c_types = [(); 2].map(|()| if within.is_some() { ("int", INT) } else { dice.pick(&C_TYPES) });
        let owned: Vec<usize> = dice.pick(&[&[0, 1][..], &[0, 1], &[1, 0], &[0], &[1], &[], &[]]).into();
        let shown = owned[..dice.pick(&[0, 1, 2, 2]).min(owned.len())].to_vec();
        let is_freeable = owned.len() == 2 && dice.rng.bool();
        let (is_generic, is_flexible) =
            (!shown.is_empty() && dice.percent(80), !is_freeable && dice.percent(35));
        Shape {
            c_types,
            owned,
            shown,
            within,
            is_generic,
            is_freeable,
            is_flexible,
            is_acyclic: dice.rng.bool(),
        }
    }

    pub fn c_bounds(&self, field: usize) -> Bounds {
        self.c_types[field].1
    }

    pub fn bounds(&self, field: usize) -> Bounds {
        self.within.unwrap_or(self.c_bounds(field))
    }

    /// A value for a field; with a risk, one that the type argument may not allow.
    pub fn value(&self, dice: &mut Dice) -> i64 {
        if dice.takes_risk() { self.within.map_or(300, |(_, high)| high + 1) } else { dice.rng.i64(1..=3) }
    }

    pub fn argument(&self) -> String {
        self.within.map_or("Val".into(), |(low, high)| format!("Within(_, {low}, {high})"))
    }

    /// A use of one of the types.
    pub fn apply(&self, name: &str, subjects: &str) -> String {
        format!("{name}${}({subjects})", if self.is_generic { "<^>" } else { "" })
    }

    pub fn declarations(&self, dice: &mut Dice) -> String {
        let mut members: Vec<_> =
            (0..2).map(|field| format!("{} {};", self.c_types[field].0, FIELDS[field])).collect();
        members.push("struct node$ *next;".into());
        dice.rng.shuffle(&mut members);
        // As wide as `next`, so that no padding follows it: the monitor would count that as part of it.
        members.extend(self.is_flexible.then(|| "long rest[];".into()));

        let (parameter, element) = if self.is_generic { ("<T>", "T".into()) } else { ("", self.argument()) };
        let sort = match (self.shown.is_empty(), self.is_generic) {
            (true, _) => "seq<ptr>",
            (_, true) => "seq<T>",
            _ => "seq<int>",
        };
        let as_record = dice.percent(40);
        let (node, values, next) = node(&self.owned, true, &element, as_record);
        let node = if self.is_freeable { format!("freeable(p), {node}") } else { node };
        let shown = if self.shown.is_empty() { "p".into() } else { values[..self.shown.len()].join(", ") };
        let guard = if self.is_acyclic { "p != q, " } else { "" };
        let (entry, both, _) = self::node(&[0, 1], false, &element, dice.percent(30));
        let entry_sort = if self.is_generic { "seq<T>" } else { "seq<int>" };
        format!(
            "struct node$ {{ {members} }};
/*@ type List${parameter}(struct node$ *p) : {sort} {{
      case p == NULL => [];
      case {node}, ?rest :: List${parameter}({next}) => [{shown}] ++ rest;
    }}
    type Seg${parameter}(struct node$ *p, struct node$ *q) : {sort} {{
      case p == q => [];
      case {guard}{node}, ?rest :: Seg${parameter}({next}, q) => [{shown}] ++ rest;
    }}
    type Last${parameter}(struct node$ *p) : {sort} {{ case {node}, {next} == NULL => [{shown}]; }}
    type Entry${parameter}(struct node$ *p) : {entry_sort} {{ case {entry} => [{both}]; }} @*/
",
            members = members.join(" "),
            both = both.join(", "),
        )
    }
}

/// The assertion that owns these fields of `*p`, the terms for their values, and the term for `next`.
fn node(
    fields: &[usize],
    has_next: bool,
    element: &str,
    as_record: bool,
) -> (String, Vec<String>, &'static str) {
    let names = fields.iter().map(|&field| FIELDS[field]);
    if as_record {
        let mut types: Vec<_> = names.clone().map(|name| format!("{name}: {element}")).collect();
        types.extend(has_next.then(|| "next: Val".into()));
        (
            format!("*p |-> ?r :: {{{}}}", types.join(", ")),
            names.map(|name| format!("r.{name}")).collect(),
            "r.next",
        )
    } else {
        let mut places: Vec<_> =
            names.clone().map(|name| format!("p->{name} |-> ?{name} :: {element}")).collect();
        places.extend(has_next.then(|| "p->next |-> ?n".into()));
        (places.join(", "), names.map(String::from).collect(), "n")
    }
}
