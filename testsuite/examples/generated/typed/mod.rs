//! Functions over random user types. The generator follows what each step does to the memory that is held,
//! and writes the outcome as the postcondition. A step that takes a risk makes one of the two wrong.

mod chain;
mod record;
mod script;
mod shape;
mod table;

use fastrand::Rng;

use crate::dice::Dice;
use chain::Chain;
use record::Record;
use script::{Access, Holding, Script};
use table::Table;

/// A holding of any kind, as the subject has it.
trait Held {
    fn precondition(&mut self, script: &mut Script) -> String;
    fn postcondition(&self, script: &mut Script) -> Option<String>;
    fn statement(&mut self, script: &mut Script);
    /// A loop that borrows a view of it, and runs once.
    fn loan(&mut self, script: &mut Script, exit: &str);
}

impl<H: Holding> Held for (H, Access) {
    fn precondition(&mut self, script: &mut Script) -> String {
        script.access = self.1;
        let assertion = self.0.bind(script);
        let keyword = if self.1 == Access::Lent { "reads" } else { "requires" };
        format!("{keyword} {};", script.spell(&assertion, &self.0))
    }

    fn postcondition(&self, script: &mut Script) -> Option<String> {
        script.access =
            if script.dice.percent(30) && script.dice.takes_risk() { Access::Owned } else { self.1 };
        let assertion = self.0.describe(script);
        (script.access != Access::Lent).then(|| script.spell(&assertion, &self.0))
    }

    fn statement(&mut self, script: &mut Script) {
        script.access = self.1;
        if script.dice.percent(20) { script.lend(&self.0) } else { self.0.step(script) }
    }

    fn loan(&mut self, script: &mut Script, exit: &str) {
        script.access = Access::Lent;
        let mut view = self.0.view(script);
        let lent = view.bind(script);
        let ((low, high), known) = (script.bounds, script.result.clone().unwrap_or("t".into()));
        script.line(format!(
            "/*@ reads {}; invariant {low} <= t <= {high}, t == {known}; @*/",
            script.spell(&lent, &view)
        ));
        script.line("for (;;) {");
        for _ in 0..script.dice.rng.u32(1..=2) {
            (self.0.clone(), Access::Lent).statement(script);
        }
        script.line(format!("{exit} }}"));
    }
}

/// The declarations of one case, which end with `subject_SEED`. Every name at file level ends in `_SEED`.
pub fn source(seed: u64) -> String {
    let mut script = Script::new(Dice::new(Rng::with_seed(seed)));
    let mut holdings: Vec<_> = (0..script.dice.pick(&[1, 1, 1, 2])).map(|_| holding(&mut script)).collect();
    let clauses: Vec<_> = holdings.iter_mut().map(|held| held.precondition(&mut script)).collect();
    for steps_left in (0..script.dice.rng.u32(1..=3)).rev() {
        let index = script.dice.rng.usize(..holdings.len());
        match script.dice.rng.u32(..12) {
            0 => pure_lemma(&mut script),
            1 => holdings[index].loan(&mut script, if steps_left == 0 { "return t;" } else { "break;" }),
            _ => holdings[index].statement(&mut script),
        }
    }
    let mut returned: Vec<_> = holdings.iter().filter_map(|held| held.postcondition(&mut script)).collect();
    returned.append(&mut script.promises);
    returned.push(claim(&mut script));
    let parameters: Vec<_> = script.parameters.iter().map(|(ty, name)| format!("{ty}{name}")).collect();
    let text = format!(
        "{}/*@ requires 0 <= d <= 5;\n    {}\n    ensures {}; @*/\nlong subject$({}) {{\n  long t = 0;\n{}  return t;\n}}\n",
        script.declarations,
        clauses.join("\n    "),
        returned.join(",\n      "),
        parameters.join(", "),
        script.body
    );
    text.replace('$', &format!("_{seed}"))
}

fn holding(script: &mut Script) -> Box<dyn Held> {
    let access = script.dice.pick(&[
        Access::Owned,
        Access::Owned,
        Access::Owned,
        Access::Owned,
        Access::Half,
        Access::Lent,
    ]);
    match script.dice.rng.u32(..10) {
        0..=4 => Box::new((Chain::new(script), access)),
        5 | 6 => Box::new((Table::new(script), access)),
        _ => Box::new((Record::new(script), access)),
    }
}

/// About the result. A bluff about `d` holds only in a state that has become contradictory.
fn claim(script: &mut Script) -> String {
    let (dice, (low, high)) = (&mut script.dice, script.bounds);
    match (dice.rng.u32(..12), &script.result) {
        (0, _) => "d != 1".into(),
        (1..=3, _) => {
            let (low, high) = script.shape.c_bounds(dice.rng.usize(..2));
            format!("{low} <= result <= {high}")
        }
        (4..=8, Some(result)) => format!("result == {result} + {}", dice.slip()),
        _ => format!("{} <= result <= {}", low + dice.slip(), high - dice.slip()),
    }
}

/// A recursive function of a number or a sequence, a lemma that bounds it, and a promise that needs the lemma.
fn pure_lemma(script: &mut Script) {
    let (function, lemma, dice) = (script.name("weight") + "$", script.name("lemma") + "$", &mut script.dice);
    let (sort, size, smaller, test, actual) = dice.pick(&[
        ("int", "x", "x - 1", "x > 2", "d"),
        ("seq<int>", "len(x)", "x[1..len(x)]", "x[0] > 2", "repeat(d, d)"),
    ]);
    let [base, first, second] = [(); 3].map(|()| dice.rng.i64(-1..=3));
    let (relation, slope, start) = match dice.rng.bool() {
        true => (">=", first.min(second) + dice.slip(), base + dice.slip()),
        false => ("<=", first.max(second) - dice.slip(), base - dice.slip()),
    };
    let proof = match dice.rng.u32(..3) {
        _ if dice.takes_risk() => format!("decreases {size}; {{ use {lemma}(x); }}"),
        0 => String::new(),
        _ => format!("decreases {size}; {{ if ({size} > 0) {{ use {lemma}({smaller}); }} }}"),
    };
    let is_auto = dice.rng.bool();
    let bound = format!("{function}(x) {relation} {slope} * {size} + {start}");
    script.declarations += &format!(
        "/*@ function int {function}({sort} x) decreases {size} =
      {size} <= 0 ? {base} : {function}({smaller}) + ({test} ? {first} : {second});
    {}lemma {lemma}({sort} x) requires {size} >= 0; ensures {bound}; {proof} @*/\n",
        if is_auto { "auto " } else { "" }
    );
    if !is_auto {
        script.line(format!("/*@ use {lemma}({actual}); @*/"));
    }
    script.promises.push(bound.replace('x', actual));
}
