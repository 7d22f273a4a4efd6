//! Some fields of one node: as places of their own, as a record type, or inside the type `Entry`.

use super::script::{Holding, Script};
use super::shape::FIELDS;
use crate::dice::Dice;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Places,
    Record,
    Entry,
}

#[derive(Clone)]
pub struct Record {
    pointer: String,
    /// The value of each of `FIELDS` that is held.
    values: [Option<String>; 2],
    /// Whether the record type names the flexible array member, which has no bytes.
    has_rest: bool,
    form: Form,
}

impl Record {
    pub fn new(script: &mut Script) -> Self {
        let pointer = script.parameter("struct node$ *", "r");
        let held = script.dice.pick(&[
            [true, true],
            [true, true],
            [true, true],
            [true, false],
            [false, true],
            [false, false],
        ]);
        let mut record = Record {
            pointer,
            values: held.map(|held| held.then(String::new)),
            has_rest: false,
            form: Form::Places,
        };
        record.form = record.any_form(&mut script.dice);
        record
    }

    fn held(&self) -> Vec<usize> {
        (0..2).filter(|&field| self.values[field].is_some()).collect()
    }

    fn any_form(&self, dice: &mut Dice) -> Form {
        if self.held().len() == 2 && dice.percent(60) {
            Form::Entry
        } else {
            dice.pick(&[Form::Places, Form::Record])
        }
    }

    /// An assertion that binds new names, and the same record with those as its values.
    fn rebound(&self, script: &mut Script) -> (String, Record) {
        let (whole, pointer, mut fresh) = (script.name("x"), &self.pointer, self.clone());
        let mut parts = Vec::new();
        for field in self.held() {
            let name = FIELDS[field];
            let (value, part) = match self.form {
                Form::Places => {
                    (format!("{whole}{name}"), format!("~{pointer}->{name} |-> ?{whole}{name} :: ^"))
                }
                Form::Record => (format!("{whole}.{name}"), format!("{name}: ^")),
                Form::Entry => (format!("{whole}[{field}]"), String::new()),
            };
            fresh.values[field] = Some(value);
            parts.push(part);
        }
        parts.extend((self.has_rest && self.form == Form::Record).then(|| "rest: Val".into()));
        let assertion = match self.form {
            _ if parts.is_empty() => "emp".into(),
            Form::Places => parts.join(", "),
            Form::Record => format!("~*{pointer} |-> ?{whole} :: {{{}}}", parts.join(", ")),
            Form::Entry => format!("~?{whole} :: {}", script.shape.apply("Entry", pointer)),
        };
        (assertion, fresh)
    }
}

impl Holding for Record {
    fn bind(&mut self, script: &mut Script) -> String {
        let assertion;
        (assertion, *self) = self.rebound(script);
        assertion
    }

    fn describe(&self, script: &mut Script) -> String {
        let (assertion, fresh) = self.rebound(script);
        let pairs = fresh.values.iter().flatten().zip(self.values.iter().flatten());
        pairs.fold(assertion, |text, (name, value)| format!("{text}, {name} == {value}"))
    }

    fn argument(&self, script: &Script) -> String {
        script.shape.argument()
    }

    fn guess(&self, _: &mut Dice) -> String {
        format!("{} != NULL", self.pointer)
    }

    fn view(&self, script: &mut Script) -> Self {
        let (mut view, dice) = (self.clone(), &mut script.dice);
        for value in &mut view.values {
            *value = ((value.is_some() && dice.percent(75)) || dice.takes_risk()).then(String::new);
        }
        view.has_rest = script.shape.is_flexible && dice.percent(60);
        view.form = if view.has_rest { Form::Record } else { view.any_form(dice) };
        view
    }

    fn step(&mut self, script: &mut Script) {
        let fields = if script.dice.takes_risk() { vec![0, 1] } else { self.held() };
        let Some(field) = script.dice.rng.choice(fields) else { return script.lend(self) };
        let place = format!("{}->{}", self.pointer, FIELDS[field]);
        match script.dice.rng.u32(..6) {
            0 => {
                let form = self.any_form(&mut script.dice);
                script.perform(self, "", false, |record| record.form = form);
            }
            1 | 2 if script.may_write() => {
                let value = script.shape.value(&mut script.dice);
                script.perform(self, &format!("{place} = {value};"), false, |record| {
                    record.values[field].iter_mut().for_each(|old| *old = value.to_string());
                });
            }
            3 => {
                // Whether the index is in bounds depends on the field's type.
                let table = script.name("table");
                script.line(format!("int {table}[256] = {{0}};"));
                script.read(None, &format!("{table}[{place}]"), Some("0".into()), (0, 0));
            }
            _ => script.read(None, &place, self.values[field].clone(), script.shape.bounds(field)),
        }
    }
}
