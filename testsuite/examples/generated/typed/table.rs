//! An array of pointers, with what `each` says of the memory behind them.

use super::script::{Holding, Script};
use super::shape::FIELDS;
use crate::dice::Dice;

#[derive(Clone, Copy)]
enum Element {
    /// A type of `helpers.h`, and its second argument, which may name the index `i`.
    Cell(&'static str, &'static str),
    List,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Open,
    /// Two `each` atoms, of which the second starts at this index.
    Split(usize),
    /// Inside the type `Row`.
    Wrapped,
}

#[derive(Clone)]
pub struct Table {
    array: String,
    length: usize,
    element: Element,
    form: Form,
    values: String,
}

impl Table {
    pub fn new(script: &mut Script) -> Self {
        let dice = &mut script.dice;
        let cell = Element::Cell(dice.pick(&["Exactly", "Above"]), dice.pick(&["2", "d", "i", "i + d"]));
        let (element, length) = (if dice.percent(25) { Element::List } else { cell }, dice.rng.usize(2..=3));
        let ty = if matches!(element, Element::List) { "struct node$ **" } else { "int **" };
        let array = script.parameter(ty, "v");
        script.declarations += &format!(
            "/*@ type Row{array}$<T>({ty}v) : seq<T> {{
      case v[0..{length}] |-> ?ps, ?s :: each (i in 0..{length}) T(ps[i]) => s;
    }} @*/\n"
        );
        let mut table = Table { array, length, element, form: Form::Open, values: String::new() };
        table.form = table.any_form(&mut script.dice);
        table
    }

    fn any_form(&self, dice: &mut Dice) -> Form {
        let is_uniform = !matches!(self.element, Element::Cell(_, argument) if argument.contains('i'));
        match dice.rng.u32(..4) {
            0 | 1 if is_uniform => Form::Wrapped,
            2 => Form::Split(dice.rng.usize(1..self.length)),
            _ => Form::Open,
        }
    }

    fn element(&self, script: &Script, subject: &str) -> String {
        match self.element {
            Element::Cell(name, argument) => format!("{name}({subject}, {argument})"),
            Element::List => script.shape.apply("List", subject).replace('^', &script.shape.argument()),
        }
    }

    /// `parts` are the values of the first `each` and, if there is one, of the second.
    fn assertion(&self, script: &mut Script, parts: [&str; 2]) -> String {
        let (Table { array, length, .. }, pointers) = (self, script.name("ps"));
        let element = self.element(script, &format!("{pointers}[i]"));
        let each =
            |value: &str, low: usize, high: usize| format!("~{value} :: each (i in {low}..{high}) {element}");
        let atoms = match self.form {
            Form::Wrapped => return format!("~{} :: Row{array}$<^>({array})", parts[0]),
            Form::Open => each(parts[0], 0, *length),
            Form::Split(at) => format!("{}, {}", each(parts[0], 0, at), each(parts[1], at, *length)),
        };
        format!("~{array}[0..{length}] |-> ?{pointers}, {atoms}")
    }

    /// A helper's contract is in the wrapped form, whatever its caller's is.
    fn exchange(&mut self, script: &mut Script) {
        let (array, [first, second]) = (&self.array, [0, script.dice.rng.usize(1..self.length)]);
        let code = format!(
            "{{ __typeof__(*{array}) k = {array}[{first}]; {array}[{first}] = {array}[{second}]; {array}[{second}] = k; }}"
        );
        let change = |table: &mut Table| {
            let old = &table.values;
            table.values = format!("{old}[{first} := {old}[{second}]][{second} := {old}[{first}]]");
        };
        if script.dice.percent(60) {
            let (name, values) = (script.name("exchange"), script.name("s"));
            let mut general = Table { values: values.clone(), ..self.clone() };
            change(&mut general);
            let (row, (declared, _)) = (format!("Row{array}$"), script.parameters_in(array));
            script.declarations += &format!(
                "/*@ requires ?{values} :: {row}<?T>({array}); ensures {} :: {row}<T>({array}); @*/\n\
                 void {name}$({declared}) {code}\n",
                general.values
            );
            script.line(format!("{name}$({array});"));
            change(self);
        } else {
            script.perform(self, &code, true, change);
        }
    }
}

impl Holding for Table {
    fn bind(&mut self, script: &mut Script) -> String {
        let [first, second] = [(); 2].map(|()| script.name("s"));
        let assertion = self.assertion(script, [&format!("?{first}"), &format!("?{second}")]);
        self.values =
            if matches!(self.form, Form::Split(_)) { format!("({first} ++ {second})") } else { first };
        format!("0 <= d <= 5, {assertion}")
    }

    fn describe(&self, script: &mut Script) -> String {
        let Table { values, length, .. } = self;
        match self.form {
            Form::Split(at) => {
                self.assertion(script, [&format!("{values}[0..{at}]"), &format!("{values}[{at}..{length}]")])
            }
            _ => self.assertion(script, [values, ""]),
        }
    }

    fn argument(&self, script: &Script) -> String {
        self.element(script, "_").replace("(_)", "")
    }

    fn guess(&self, dice: &mut Dice) -> String {
        format!("{} {} NULL", self.array, if dice.takes_risk() { "==" } else { "!=" })
    }

    fn view(&self, script: &mut Script) -> Self {
        Table { form: self.any_form(&mut script.dice), ..self.clone() }
    }

    fn step(&mut self, script: &mut Script) {
        let index = if script.dice.takes_risk() { self.length } else { script.dice.rng.usize(..self.length) };
        let pointer = format!("{}[{index}]", self.array);
        match (script.dice.rng.u32(..8), self.element) {
            (0..=2, _) if script.may_write() => self.exchange(script),
            (3 | 4, Element::Cell(name, argument)) if script.may_write() => {
                let excess = i64::from(name == "Above") * script.dice.rng.i64(0..2) - script.dice.slip();
                let value = format!("({} + {excess})", argument.replace('i', &index.to_string()));
                script.perform(self, &format!("*{pointer} = {value};"), false, |table| {
                    table.values += &format!("[{index} := {}]", if name == "Above" { &value } else { "0" });
                });
            }
            (0..=6, Element::Cell(name, argument)) => {
                let least = format!("({})", argument.replace('i', &index.to_string()));
                let value = if name == "Above" { format!("{}[{index}]", self.values) } else { least };
                script.read(None, &format!("*{pointer}"), Some(value), (0, i32::MAX.into()));
            }
            (0..=6, Element::List) if !script.shape.owned.is_empty() => {
                let field = script.shape.owned[0];
                let guard = (!script.dice.takes_risk()).then_some(&pointer[..]);
                script.read(
                    guard,
                    &format!("{pointer}->{}", FIELDS[field]),
                    None,
                    script.shape.bounds(field),
                );
            }
            _ => {
                let form = self.any_form(&mut script.dice);
                script.perform(self, "", false, |table| table.form = form);
            }
        }
    }
}
