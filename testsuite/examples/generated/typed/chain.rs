//! Segments that follow each other, and what is owned of the node after them.

use super::script::{Holding, Script};
use super::shape::FIELDS;
use crate::dice::Dice;

#[derive(Clone, PartialEq, Eq)]
enum Kind {
    Segment { end: String },
    List,
    Last,
}

#[derive(Clone)]
struct Piece {
    kind: Kind,
    start: String,
    values: String,
    has_node: bool,
}

#[derive(Clone)]
pub struct Chain {
    pieces: Vec<Piece>,
    /// A place in the node at the end of the last segment.
    anchor: Option<String>,
}

impl Piece {
    fn end(&self) -> &str {
        if let Kind::Segment { end } = &self.kind { end } else { "0" }
    }

    fn ty(&self, script: &Script, start: &str) -> String {
        match &self.kind {
            Kind::Segment { end } => script.shape.apply("Seg", &format!("{start}, {end}")),
            Kind::List => script.shape.apply("List", start),
            Kind::Last => script.shape.apply("Last", start),
        }
    }

    /// What must be tested before the first node is used.
    fn guard(&self, dice: &mut Dice) -> Option<String> {
        (!self.has_node && !dice.takes_risk()).then(|| format!("{} != {}", self.start, self.end()))
    }
}

impl Chain {
    pub fn new(script: &mut Script) -> Self {
        let (mut start, mut pieces) = (script.parameter("struct node$ *", "p"), Vec::new());
        let mut add = |kind: Kind, start: String, dice: &mut Dice| {
            let has_node = kind == Kind::Last || dice.percent(35);
            pieces.push(Piece { kind, start, values: String::new(), has_node });
        };
        let segments = script.dice.pick(&[0, 1, 1, 2, 2]);
        for _ in 0..segments {
            let end = script.parameter("struct node$ *", "p");
            add(Kind::Segment { end: end.clone() }, std::mem::replace(&mut start, end), &mut script.dice);
        }
        let mut anchor = None;
        match script.dice.rng.u32(..[3, 5, 9][segments]) {
            0 | 1 => add(Kind::List, start, &mut script.dice),
            2 => add(Kind::Last, start, &mut script.dice),
            3 => {}
            _ => anchor = Some(format!("{start}->{}", script.dice.pick(&["a", "b", "next"]))),
        }
        Chain { pieces, anchor }
    }

    /// Makes one piece of those at `index` and after it, or a list of a last node.
    fn join(&mut self, index: usize) {
        if index + 1 < self.pieces.len() {
            let next = self.pieces.remove(index + 1);
            let piece = &mut self.pieces[index];
            piece.values = format!("({} ++ {})", piece.values, next.values);
            (piece.kind, piece.has_node) = (next.kind, piece.has_node || next.has_node);
        }
        if self.pieces[index].kind == Kind::Last {
            self.pieces[index].kind = Kind::List;
        }
    }

    fn field(script: &mut Script) -> Option<usize> {
        let fields = if script.dice.takes_risk() { vec![0, 1] } else { script.shape.owned.clone() };
        script.dice.rng.choice(fields)
    }

    fn write(&mut self, index: usize, field: usize, script: &mut Script) {
        let (piece, value) = (&self.pieces[index], script.shape.value(&mut script.dice));
        let guard = piece.guard(&mut script.dice).unwrap_or("0 == 0".into());
        let code = format!("if ({guard}) {}->{} = {value};", piece.start, FIELDS[field]);
        let position = script.shape.shown.iter().position(|&shown| shown == field);
        script.perform(self, &code, false, |chain| {
            let values = &mut chain.pieces[index].values;
            if let Some(position) = position {
                *values = format!("({guard} ? {values}[{position} := {value}] : {values})");
            }
        });
    }

    /// Adds or frees the second node of a list.
    fn splice(&mut self, index: usize, script: &mut Script) {
        let (start, width) = (self.pieces[index].start.clone(), script.shape.shown.len());
        if script.dice.rng.bool() {
            let value = script.shape.value(&mut script.dice);
            let next = if script.dice.takes_risk() { "0".into() } else { format!("{start}->next") };
            let code = format!(
                "{{ struct node$ *n = malloc(sizeof *n); if (!n) abort(); n->a = n->b = {value}; \
                 n->next = {next}; {start}->next = n; }}"
            );
            script.perform(self, &code, false, |chain| {
                let old = &mut chain.pieces[index].values;
                *old =
                    format!("({old}[0..{width}] ++ repeat({value}, {width}) ++ {old}[{width}..len({old})])");
            });
        } else {
            let release = if script.dice.takes_risk() {
                script.dice.pick(&["", "free(n); free(n);"])
            } else {
                "free(n);"
            };
            let code = format!(
                "{{ struct node$ *n = {start}->next; if (n) {{ {start}->next = n->next; {release} }} }}"
            );
            script.perform(self, &code, script.shape.within.is_none() && release.is_empty(), |chain| {
                let old = &mut chain.pieces[index].values;
                *old = format!(
                    "(len({old}) > {width} ? {old}[0..{width}] ++ {old}[{}..len({old})] : {old})",
                    2 * width
                );
            });
        }
    }

    /// A loop over a piece, which either borrows the rest of it or owns both parts.
    fn walk(&self, piece: &Piece, field: Option<usize>, script: &mut Script) {
        let (cursor, Piece { start, values, .. }) = (script.name("c"), piece);
        let piece = &Piece {
            kind: if piece.kind == Kind::Last { Kind::List } else { piece.kind.clone() },
            ..piece.clone()
        };
        let rest = piece.ty(script, &cursor);
        let clause = if script.may_write() && script.dice.percent(35) {
            let (done, left) = (script.name("s"), script.name("s"));
            let segment = script.shape.apply("Seg", &format!("{start}, {cursor}"));
            format!("invariant ~?{done} :: {segment}, ~?{left} :: {rest}, {done} ++ {left} == {values}")
        } else {
            format!("reads _ :: {rest}")
        };
        let mut body = String::new();
        if let Some(field) = field {
            script.widen(script.shape.bounds(field));
            body = format!("t = {cursor}->{};", FIELDS[field]);
            if script.dice.takes_risk() {
                body += &format!(" {cursor}->{} = 1;", FIELDS[field]);
            }
            script.result = None;
        }
        if script.dice.percent(30) {
            body += " if (t == d) break;";
        }
        let stride = if script.dice.takes_risk() { "->next->next" } else { "->next" };
        let ((low, high), end) = (script.bounds, piece.end());
        script.line(format!("/*@ {}; invariant {low} <= t <= {high}; @*/", script.spell(&clause, self)));
        script.line(format!(
            "for (struct node$ *{cursor} = {start}; {cursor} != {end}; {cursor} = {cursor}{stride}) {{ {body} }}"
        ));
    }

    fn assertion(&self, script: &Script, binder: &str) -> String {
        let atom = |piece: &Piece| {
            let Piece { start, values, .. } = piece;
            let fact = if piece.has_node { format!(", len({values}) > 0") } else { String::new() };
            format!("~{binder}{values} :: {}{fact}", piece.ty(script, start))
        };
        let anchor = self.anchor.iter().map(|place| format!("~{place} |-> _"));
        self.pieces.iter().map(atom).chain(anchor).collect::<Vec<_>>().join(", ")
    }
}

impl Holding for Chain {
    fn bind(&mut self, script: &mut Script) -> String {
        self.pieces.iter_mut().for_each(|piece| piece.values = script.name("s"));
        self.assertion(script, "?")
    }

    fn describe(&self, script: &mut Script) -> String {
        self.assertion(script, "")
    }

    fn argument(&self, script: &Script) -> String {
        script.shape.argument()
    }

    fn guess(&self, dice: &mut Dice) -> String {
        let piece = dice.pick(&self.pieces);
        match piece.has_node || dice.takes_risk() {
            true if dice.percent(70) => format!("{} != NULL", piece.start),
            true => format!("{} != {}", piece.start, piece.end()),
            false => "true".into(),
        }
    }

    fn view(&self, script: &mut Script) -> Self {
        let (mut view, dice) = (self.clone(), &mut script.dice);
        if dice.rng.bool() {
            view.join(0);
        }
        if dice.rng.bool() {
            view = Chain { pieces: vec![dice.pick(&view.pieces)], anchor: None };
        }
        view
    }

    fn step(&mut self, script: &mut Script) {
        let index = script.dice.rng.usize(..self.pieces.len());
        let (piece, field, shape) = (self.pieces[index].clone(), Self::field(script), script.shape.clone());
        let can_splice =
            shape.is_freeable && !shape.shown.is_empty() && piece.kind == Kind::List && piece.has_node;
        match (script.dice.rng.u32(..10), field) {
            (0..=4, _) if self.pieces.len() > 1 || piece.kind == Kind::Last => {
                let index = if piece.kind == Kind::Last { index } else { index.min(self.pieces.len() - 2) };
                script.perform(self, "", true, |chain| chain.join(index));
            }
            (0..=5, _) if can_splice && script.may_write() => self.splice(index, script),
            (0 | 1 | 5, Some(field)) if script.may_write() => self.write(index, field, script),
            (0..=7, Some(field)) => {
                let position = shape.shown.iter().position(|&shown| shown == field);
                let value = position.map(|position| format!("{}[{position}]", piece.values));
                let (guard, place) =
                    (piece.guard(&mut script.dice), format!("{}->{}", piece.start, FIELDS[field]));
                script.read(guard.as_deref(), &place, value, shape.bounds(field));
            }
            _ => self.walk(&piece, field, script),
        }
    }
}
