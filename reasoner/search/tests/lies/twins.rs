//! A right program and a wrong one in one text, and the verdicts on them.
//!
//! Where they differ, the text has `` `right~wrong` ``. The item to prove is the function or lemma `f`, or else `main`.

use std::sync::Arc;

use sepal_kernel::{Fault, Refusal};
use sepal_memmodel::ir::FunctionId;
use sepal_prover::Options;
use sepal_search::{Guide, Setback, Shared};
use sepal_specs::{CallGraph, LemmaId, RType, Term, Unit};

use crate::liar::Liar;
use crate::lie::{Lie, Question};

pub type Stop = Fault<'static, Box<Setback<'static>>>;

#[derive(Clone, Copy)]
pub struct Program(pub &'static Shared<'static>);

impl Program {
    pub fn right(twins: &str) -> Program {
        Program::of(twins, 0)
    }

    pub fn wrong(twins: &str) -> Program {
        Program::of(twins, 1)
    }

    fn of(twins: &str, side: usize) -> Program {
        let pick = |(at, part)| if at % 2 == 0 { part } else { str::split(part, '~').nth(side).unwrap() };
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("twin.c");
        std::fs::write(&path, twins.split('`').enumerate().map(pick).collect::<String>()).unwrap();
        let loaded = sepal_frontend::load(&path, &Default::default());
        assert_eq!(loaded.diagnostics, []);
        Program::from(&*Box::leak(Box::new(loaded.unit)))
    }

    pub fn guide(self) -> Guide<'static, ()> {
        let (_, function) = self.0.unit.program.functions.iter().next().expect("a test has a function");
        Guide::new(self.0, function.span, ())
    }

    /// Why there is no proof with the honest guide.
    pub fn stop(self) -> Option<Stop> {
        let fault = match lemma(self.0.unit, "f") {
            Some(id) => self.guide().verify_lemma(id).err(),
            None => self.guide().verify_function(self.function()).err(),
        };
        fault.map(|fault| innermost(*fault))
    }

    /// Why there is no proof with a guide that tells the lie, if any, that `plan` picks for each question.
    pub fn stop_with(self, plan: &mut dyn FnMut(Question) -> Option<Lie>) -> Option<Stop> {
        let mut liar = Liar { guide: self.guide(), plan };
        let kernel = liar.guide.logic.kernel.clone();
        kernel.verify_function(self.function(), &mut liar).err().map(|fault| innermost(*fault))
    }

    fn function(self) -> FunctionId {
        function(self.0.unit, "f").or(function(self.0.unit, "main")).unwrap()
    }
}

/// Each has a theory of its own.
impl From<&'static Unit> for Program {
    fn from(unit: &'static Unit) -> Program {
        Program(Box::leak(Box::new(Shared::new(unit, Options::default(), Arc::new(CallGraph::new(unit))))))
    }
}

pub fn function(unit: &Unit, name: &str) -> Option<FunctionId> {
    unit.program.functions.iter().find(|(_, it)| &*it.name == name).map(|(id, _)| id)
}

pub fn lemma(unit: &Unit, name: &str) -> Option<LemmaId> {
    unit.specs.lemmas.iter().find(|(_, it)| &*it.name == name).map(|(id, _)| id)
}

pub fn applied(unit: &Unit, name: &str, arguments: &[Term]) -> RType {
    let (id, _) = unit.specs.types.iter().find(|(_, it)| &*it.name == name).unwrap();
    RType::Named { id, types: Vec::new(), arguments: arguments.to_vec() }
}

fn innermost(fault: Stop) -> Stop {
    if let Fault::Within(_, inner) = fault { innermost(*inner) } else { fault }
}

fn describe(program: Program, stop: &Option<Stop>) -> String {
    match stop {
        None => "verified".into(),
        Some(Fault::Unmet { span, failure, .. }) => {
            format!("unmet at `{}`: {:?}", program.0.unit.sources.snippet(*span), failure.failure.cause)
        }
        Some(Fault::Rejected(error)) => format!("rejected: {}", error.message),
        Some(Fault::Refused(refusal)) => format!("refused: {refusal:?}"),
        Some(Fault::Guesses(..) | Fault::Within(..)) => "stopped by a guess".into(),
    }
}

/// With these lies the wrong twin stops as expected, and without any the right one is verified.
#[track_caller]
pub fn stops(twins: &str, lies: &[(Question, Lie)], is_expected: impl Fn(&Stop) -> bool) {
    let (right, wrong) = (Program::right(twins), Program::wrong(twins));
    let mut plan = |asked| lies.iter().find(|(question, _)| *question == asked).map(|(_, lie)| lie.clone());
    let stop = if lies.is_empty() { wrong.stop() } else { wrong.stop_with(&mut plan) };
    assert!(stop.as_ref().is_some_and(is_expected), "the wrong twin is {}", describe(wrong, &stop));
    let stop = right.stop();
    assert!(stop.is_none(), "the right twin is {}", describe(right, &stop));
}

#[track_caller]
pub fn refused(twins: &str, question: Question, lie: Lie, refusal: Refusal) {
    stops(twins, &[(question, lie)], |stop| matches!(stop, Fault::Refused(it) if *it == refusal));
}

#[track_caller]
pub fn unproved(twins: &str, question: Question, lie: Lie) {
    stops(twins, &[(question, lie)], |stop| matches!(stop, Fault::Refused(Refusal::Unproved(_))));
}
