//! For each rule, a way to pick its arguments that often works.

mod logic;
mod memory;
mod types;

use sepal_kernel::{Goal, Ruled};

use crate::walk::Walk;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LawKind {
    Sum,
    Unit,
    Shares,
    Fields,
    Member,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rule {
    Pure,
    Generalise,
    Choose,
    Least,
    Cases,
    Look,
    Discard,
    Remember,
    Observe,
    Deduce,
    Apart,
    Restate,
    Cut(LawKind),
    Join(LawKind),
    Forget,
    Unseal,
    Seal,
    Value,
    Vanish,
    Fold,
    Unfold,
    Preview,
    Open,
    Under,
    Retype,
    Recast,
    Bytes,
    Apply,
    Map,
}

impl Rule {
    pub fn all() -> Vec<Rule> {
        use Rule::*;
        let laws = [LawKind::Sum, LawKind::Unit, LawKind::Shares, LawKind::Fields, LawKind::Member];
        let logic = [Pure, Generalise, Choose, Least, Cases, Look, Discard, Remember, Observe, Deduce, Apart];
        let memory = [Restate, Forget, Unseal, Seal, Value, Vanish, Retype, Recast, Bytes];
        [
            &logic[..],
            &memory,
            &laws.map(Cut),
            &laws.map(Join),
            &[Fold, Unfold, Preview, Open, Under, Apply, Map],
        ]
        .concat()
    }
}

impl Walk<'_> {
    pub fn apply(&mut self, rule: Rule, mut goal: Goal) -> Ruled<Vec<Goal>> {
        let only = &mut goal;
        match rule {
            Rule::Cases => return self.cases(&goal),
            Rule::Unfold => return self.unfold(&goal),
            Rule::Open => return self.open(&goal),
            Rule::Apply => return self.use_theorem(&goal),
            Rule::Pure => self.pure(only),
            Rule::Generalise => self.generalise(only),
            Rule::Choose => self.choose(only),
            Rule::Least => self.least(only),
            Rule::Look => self.look(only),
            Rule::Discard => self.discard(only),
            Rule::Remember => self.remember(only),
            Rule::Observe => self.observe(only),
            Rule::Deduce => self.deduce(only),
            Rule::Apart => self.apart(only),
            Rule::Restate => self.restate(only),
            Rule::Cut(kind) => self.cut(only, kind),
            Rule::Join(kind) => self.join(only, kind),
            Rule::Forget => self.forget(only),
            Rule::Unseal => self.unseal(only),
            Rule::Seal => self.seal(only),
            Rule::Value => self.value(only),
            Rule::Vanish => self.vanish(only),
            Rule::Fold => self.fold(only),
            Rule::Preview => self.preview(only),
            Rule::Under => self.under(only),
            Rule::Retype => self.retype(only),
            Rule::Recast => self.recast(only),
            Rule::Bytes => self.bytes(only),
            Rule::Map => self.map(only),
        }?;
        Ok(vec![goal])
    }
}
