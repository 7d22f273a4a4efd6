//! Guides the kernel through an item: answers what C's steps ask for, and picks among the ways to go on.

mod callback;
mod ghost;
mod initialisation;
mod join;
mod library;
mod loops;
mod spread;
mod strategy;
mod variables;

use sepal_kernel::{Activation, Check, Event, Fault, ItemId, Proof, Statement, Theorem};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{Definition, FunctionId, GlobalId, StmtKind};
use sepal_memmodel::source::Span;
use sepal_memmodel::walk::{Node, walk_block};
use sepal_prover::budget;
use sepal_specs::LemmaId;

use crate::{Failure, Reasoner, Shared, State};

/// Looks on while a proof runs. `State::of` gives the search's state at a goal of an event.
pub trait Observer<'a> {
    /// `stack` has the functions whose bodies are running, outermost first.
    fn notice(&mut self, _logic: &mut Reasoner<'a>, _stack: &[Activation<'a>], _event: &Event<'_, 'a>) {}

    /// The proof starts again, with other guesses.
    fn restart(&mut self) {}
}

impl Observer<'_> for () {}

/// A question of the kernel's that the search could not answer.
pub struct Setback<'a> {
    pub failure: Box<Failure>,
    /// The state in which the question was put.
    pub before: State,
    /// The statement that was running.
    pub span: Span,
    pub stack: Vec<Activation<'a>>,
    /// At the end of a loop's round: whether it is the frame that is not as it was, and not the invariant.
    pub is_frame_changed: bool,
}

pub type Guided<'a, T> = Result<T, Box<Fault<'a, Box<Setback<'a>>>>>;

pub struct Guide<'a, O> {
    pub logic: Reasoner<'a>,
    pub observer: O,
    /// The functions whose bodies are running, outermost first.
    pub stack: Vec<Activation<'a>>,
    pub warnings: Vec<Diagnostic>,
    joining: join::Joining,
    spreads: spread::Spreads,
    initialisation: initialisation::Guesses,
}

impl<'a, O: Observer<'a>> Guide<'a, O> {
    pub fn new(shared: &'a Shared<'a>, span: Span, observer: O) -> Self {
        let (stack, warnings, joining, spreads, initialisation) = Default::default();
        Guide {
            logic: Reasoner::new(shared, span),
            observer,
            stack,
            warnings,
            joining,
            spreads,
            initialisation,
        }
    }

    pub fn verify_function(&mut self, id: FunctionId) -> Guided<'a, Proof> {
        let kernel = self.logic.kernel.clone();
        self.logic.types_in_sight = self.logic.types_in_sight_of(id);
        loop {
            match kernel.verify_function(id, self) {
                Err(fault) if self.guesses_anew(&fault) => {
                    self.warnings.clear();
                    self.observer.restart();
                }
                verified => return verified,
            }
        }
    }

    pub fn verify_global(&mut self, id: GlobalId) -> Guided<'a, Proof> {
        self.logic.kernel.clone().verify_global(id, self)
    }

    /// For a lemma about memory that is not trusted. `Kernel::given_lemma` has the others.
    pub fn verify_lemma(&mut self, id: LemmaId) -> Guided<'a, Theorem> {
        let lemma = &self.logic.specs().lemmas[id];
        self.logic.lemma_limit = Some(id);
        if lemma.body.is_some() {
            return self.logic.kernel.clone().verify_lemma(id, self);
        }
        self.logic.prove_by_induction(&Statement::Lemma(id), &lemma.contract).map_err(|failure| {
            let failure = self.setback(failure.state.clone(), failure);
            Box::new(Fault::Unmet { check: Check::LemmaPostcondition(lemma), span: lemma.span, failure })
        })
    }

    fn setback(&self, before: State, failure: Box<Failure>) -> Box<Setback<'a>> {
        let (span, stack) = (self.logic.span, self.stack.clone());
        Box::new(Setback { failure, before, span, stack, is_frame_changed: false })
    }
}

impl Shared<'_> {
    /// How many times the budget of a small item this one gets.
    pub fn budget_of(&self, item: ItemId) -> f64 {
        let (unit, mut statements) = (self.unit, 0);
        match item {
            ItemId::Function(id) => {
                for part in self.calls.inlined_into(unit, id).into_iter().chain([id]) {
                    let Definition::Body(body) = &unit.program.functions[part].definition else { continue };
                    walk_block(&body.block, &mut |node| {
                        let is_step =
                            matches!(node, Node::Stmt(it) if !matches!(it.kind, StmtKind::Block(_)));
                        statements += usize::from(is_step);
                    });
                }
            }
            ItemId::Lemma(id) => statements = unit.specs.lemmas[id].body.as_ref().map_or(0, Vec::len),
            ItemId::Global(id) => statements = sepal_kernel::conversions_behind(unit, [id].into()).len(),
            ItemId::Type(_) | ItemId::Definition(_) => {}
        }
        budget::times_for(statements)
    }
}
