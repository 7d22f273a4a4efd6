//! The function that is being written, and the helpers and lemmas through which its steps can go.
//!
//! In the text of an assertion, `~` stands for the share and `^` for the type argument. Everywhere, `$` stands
//! for the seed.

use super::shape::{Bounds, Shape};
use crate::dice::Dice;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Owned,
    Half,
    Lent,
}

/// Memory that the function is given, with terms for what it holds after the steps so far.
pub trait Holding: Clone {
    /// Gives its values new names, and returns the assertion that binds them.
    fn bind(&mut self, script: &mut Script) -> String;
    /// The assertion that it has its values.
    fn describe(&self, script: &mut Script) -> String;
    fn argument(&self, script: &Script) -> String;
    /// Something that holding it may or may not imply, in the parameters alone.
    fn guess(&self, dice: &mut Dice) -> String;
    /// Some or all of it, perhaps in another form.
    fn view(&self, script: &mut Script) -> Self;
    fn step(&mut self, script: &mut Script);
}

pub struct Script {
    pub dice: Dice,
    pub shape: Shape,
    pub declarations: String,
    /// Each one's type and name.
    pub parameters: Vec<(&'static str, String)>,
    pub body: String,
    /// How the holding that takes the current step is held.
    pub access: Access,
    /// What the local `t`, which is returned, is known to be.
    pub result: Option<String>,
    pub bounds: Bounds,
    /// Pure facts for the postcondition.
    pub promises: Vec<String>,
    names: u32,
}

impl Script {
    pub fn new(mut dice: Dice) -> Self {
        let shape = Shape::new(&mut dice);
        Script {
            declarations: shape.declarations(&mut dice),
            dice,
            shape,
            parameters: vec![("int ", "d".into())],
            body: String::new(),
            access: Access::Owned,
            result: Some("0".into()),
            bounds: (0, 0),
            promises: Vec::new(),
            names: 0,
        }
    }

    pub fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    pub fn parameter(&mut self, ty: &'static str, prefix: &str) -> String {
        let name = self.name(prefix);
        self.parameters.push((ty, name.clone()));
        name
    }

    pub fn line(&mut self, line: impl AsRef<str>) {
        self.body += &format!("  {}\n", line.as_ref());
    }

    pub fn may_write(&mut self) -> bool {
        self.access == Access::Owned || self.dice.takes_risk()
    }

    /// `t = place;`, where `condition` holds. The condition is both C and logic.
    pub fn read(&mut self, condition: Option<&str>, place: &str, value: Option<String>, bounds: Bounds) {
        let Some(condition) = condition else {
            self.line(format!("t = {place};"));
            (self.result, self.bounds) = (value, bounds);
            return;
        };
        self.line(format!("if ({condition}) t = {place};"));
        self.result =
            value.zip(self.result.take()).map(|(new, old)| format!("({condition} ? {new} : {old})"));
        self.widen(bounds);
    }

    pub fn widen(&mut self, (low, high): Bounds) {
        self.bounds = (self.bounds.0.min(low), self.bounds.1.max(high));
    }

    /// Fills in the share and the type argument.
    pub fn spell(&self, assertion: &str, holding: &impl Holding) -> String {
        assertion.replace('~', self.share()).replace('^', &holding.argument(self))
    }

    fn share(&self) -> &'static str {
        if self.access == Access::Half { "share(1/2) " } else { "" }
    }

    /// The parameters that the text names: as they are declared, and as they are passed.
    pub fn parameters_in(&self, text: &str) -> (String, String) {
        let is_named = |name: &str| text.split(|it: char| !it.is_alphanumeric()).any(|word| word == name);
        let named = self.parameters.iter().filter(|(_, name)| is_named(name));
        let (declared, passed): (Vec<_>, Vec<_>) =
            named.map(|(ty, name)| (format!("{ty}{name}"), &name[..])).unzip();
        (declared.join(", "), passed.join(", "))
    }

    /// Runs `code`, which has the effect `change`: in place, or in a helper. If there is no code, the change
    /// is one of form, and may also be an assertion or a lemma. `is_parametric` allows a generic contract.
    pub fn perform<H: Holding>(
        &mut self,
        holding: &mut H,
        code: &str,
        is_parametric: bool,
        change: impl Fn(&mut H),
    ) {
        let mut general = holding.clone();
        change(holding);
        let way = self.dice.rng.u32(..if code.is_empty() { 10 } else { 5 });
        if way < 2 || (self.access == Access::Lent && way != 5) {
            return self.line(code);
        }
        if way == 5 {
            let assertion = holding.describe(self);
            return self.line(format!("/*@ assert {}; @*/", self.spell(&assertion, holding)));
        }
        let before = general.bind(self);
        change(&mut general);
        let contract = format!("requires {before}; ensures {};", general.describe(self));
        let contract = self.generalise(&contract, &general, is_parametric);
        match way {
            ..5 => self.call(&contract, code),
            _ => self.lemma(&contract, way > 7),
        }
    }

    /// Hands a view of the holding to a helper or a lemma, which changes nothing and may promise a fact.
    pub fn lend(&mut self, holding: &impl Holding) {
        let mut view = holding.view(self);
        let (before, after) = (view.bind(self), view.describe(self));
        let fact = if self.dice.percent(40) { view.guess(&mut self.dice) } else { "true".into() };
        let contract = match self.dice.rng.u32(..4) {
            _ if self.access == Access::Lent && !self.dice.takes_risk() => {
                format!("reads {before}; ensures {fact};")
            }
            0 => format!("reads {}; ensures {fact};", before.replace('~', "")),
            1 => format!("requires {before}; ensures {after}, {fact};").replace('~', "share(1/3) "),
            _ => format!("requires {before}; ensures {after}, {fact};"),
        };
        let contract = self.generalise(&contract, &view, true);
        if self.dice.percent(70) {
            self.call(&contract, "")
        } else {
            self.lemma(&contract, false)
        }
        self.promises.push(fact);
    }

    fn generalise(&mut self, contract: &str, holding: &impl Holding, is_parametric: bool) -> String {
        if is_parametric && contract.contains("<^>") && !contract.contains(": ^") && self.dice.percent(70) {
            contract.replacen('^', "?T", 1).replace('^', "T").replace('~', self.share())
        } else {
            self.spell(contract, holding)
        }
    }

    fn call(&mut self, contract: &str, code: &str) {
        let (name, (declared, passed)) =
            (self.name("helper"), self.parameters_in(&format!("{contract} {code}")));
        let declared = if declared.is_empty() { "void" } else { &declared };
        self.declarations += &format!("/*@ {contract} @*/\nvoid {name}$({declared}) {{ {code} }}\n");
        self.line(format!("{name}$({passed});"));
    }

    fn lemma(&mut self, contract: &str, is_auto: bool) {
        let (name, (declared, passed)) = (self.name("lemma"), self.parameters_in(contract));
        let keyword = if is_auto { "auto lemma" } else { "lemma" };
        self.declarations += &format!("/*@ {keyword} {name}$({declared}) {contract} @*/\n");
        if !is_auto {
            self.line(format!("/*@ use {name}$({passed}); @*/"));
        }
    }
}
