//! Watches one path of the machine, and checks each annotation that it passes.

mod body;
mod calls;
mod generic;
mod stand_in;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

use sepal_memmodel::ctype::CallbackId;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{BlockId, Ending, Event, Machine};
use sepal_memmodel::ir::{FunctionId, LoopSpecId};
use sepal_memmodel::source::Span;
use sepal_specs::eval::Value;
use sepal_specs::{Conjunct, Contract};

pub use self::calls::null_argument;
pub use self::stand_in::Answer;
use crate::callback::Instance;
use crate::frames::Frames;
use crate::harness::Bench;
use crate::heap::{Heap, Numbering};
use crate::logic::Logic;
use crate::matcher::{Claims, Failure, Match, Matcher, Mode};
use crate::scope::{Known, Scope, Ty};
use crate::show::Printer;
use crate::target::Target;

/// The steps that one annotation may take while a whole program runs.
const STEPS_PER_CHECK: u64 = 5_000_000;

type Watched = Result<(), Box<Ending>>;

/// A run of one function or lemma on a generated input.
#[derive(Clone)]
pub struct Replay<'a> {
    pub bench: &'a Bench<'a>,
    pub target: Target,
    /// How the input meets the precondition; the first call takes it.
    pub start: Option<Match>,
    pub names: Vec<(Value, String)>,
    /// The input's blocks whose padding can't be accounted for.
    pub untracked: Vec<BlockId>,
    pub padding: Vec<(BlockId, Range<u64>)>,
    pub instances: Vec<Instance>,
    /// What a callee's `?T` may be, besides `Val`.
    pub types: Vec<Ty>,
    /// Decides what functions with no body do. Without it, they do the simplest thing.
    pub answers: Option<u64>,
}

struct Activation<'a> {
    function: FunctionId,
    scope: Scope,
    arguments: Vec<Known>,
    contract: Option<&'a Contract>,
    has_frame: bool,
    /// Whether it only holds the next one, the function's own, to the contract of the pointer's typedef.
    is_wrapper: bool,
    /// The function whose fault it is if this code fails, where that is beyond doubt.
    answerable: Option<FunctionId>,
    /// Whether this code is part of the proof that is being replayed.
    is_on_trial: bool,
    /// Of the function, or of the one that it is inlined into.
    measure: Option<(FunctionId, i128)>,
    loop_measures: BTreeMap<LoopSpecId, i128>,
}

enum Verdict<'a> {
    /// With each way in which it holds, and whether there may be others.
    Holds(Vec<Match>, bool),
    Violated(Failure<'a>),
    /// It holds, if at all, only because a made-up function has a second callback type.
    OtherInstance,
    Undecided,
}

pub struct Monitor<'a> {
    logic: &'a Logic<'a>,
    numbering: &'a Numbering,
    replay: Option<Replay<'a>>,
    frames: Frames,
    activations: Vec<Activation<'a>>,
    callback: Option<(FunctionId, CallbackId)>,
    /// Whether it was the monitor that ended the path, and not the machine.
    pub has_objected: bool,
    /// A replay goes on after the first false invariant, assertion or measure, to see what the code does.
    pub false_annotation: Option<Diagnostic>,
    /// The annotations that could not be checked in full.
    pub undecided: BTreeSet<Span>,
    /// Of the annotations on trial, whether each was checked in full at least once.
    pub checked: BTreeMap<Span, bool>,
    /// Each `assume` that a replay has met, and the function that it is in.
    pub assumed: BTreeSet<(Span, FunctionId)>,
    /// The calls of functions with no body, so far.
    pub answers: Vec<Answer>,
}

impl<'a> Monitor<'a> {
    /// Makes a monitor the observer of a machine that has not run yet.
    pub fn attach(
        machine: &mut Machine<'a>,
        logic: &'a Logic<'a>,
        numbering: &'a Numbering,
        replay: Option<Replay<'a>>,
    ) -> Rc<RefCell<Self>> {
        let mut frames = Frames::new(&logic.unit.program, machine);
        frames.untracked.extend(replay.iter().flat_map(|replay| &replay.untracked));
        replay.iter().for_each(|replay| frames.note_padding(&replay.padding));
        let callback = match replay.as_ref().map(|replay| replay.target) {
            Some(Target::Conversion(function, callback)) => Some((function, callback)),
            _ => None,
        };
        let monitor = Rc::new(RefCell::new(Monitor {
            logic,
            numbering,
            replay,
            frames,
            activations: Vec::new(),
            callback,
            has_objected: false,
            false_annotation: None,
            undecided: BTreeSet::new(),
            checked: BTreeMap::new(),
            assumed: BTreeSet::new(),
            answers: Vec::new(),
        }));
        let observer = monitor.clone();
        machine.set_observer(move |machine, event, span| {
            let mut monitor = observer.borrow_mut();
            monitor.observe(machine, event, span).inspect_err(|_| monitor.has_objected = true)
        });
        if monitor.borrow().replay.is_some() {
            let actor = monitor.clone();
            machine.set_stand_in(move |machine, function, arguments, span| {
                let mut monitor = actor.borrow_mut();
                monitor
                    .stand_in(machine, function, arguments, span)
                    .inspect_err(|_| monitor.has_objected = true)
            });
        }
        monitor
    }

    /// The function that the path is, or ended, in; if its precondition held beyond doubt.
    pub fn answerable(&self) -> Option<FunctionId> {
        self.activations.last()?.answerable
    }

    /// The function that the path is, or ended, in.
    pub fn running(&self) -> Option<FunctionId> {
        self.activations.last().map(|activation| activation.function)
    }

    /// Whether the path is, or ended, in the replayed function, and not in a callee with a proof of its own.
    pub fn is_on_trial(&self) -> bool {
        self.activations.last().is_none_or(|activation| activation.is_on_trial)
    }

    fn observe(&mut self, machine: &Machine, event: Event, span: Span) -> Watched {
        let memory = machine.memory();
        let steps = if let Event::Read(_, bits) | Event::Write(_, bits) = event {
            (bits.end - bits.start) / 64
        } else {
            0
        };
        if self.replay.is_none() {
            self.logic.allow(STEPS_PER_CHECK);
        } else if !self.logic.spend(2 + steps) {
            return Err(Box::new(Ending::Refused(Vec::new())));
        }
        if !matches!(event, Event::Entry(_)) {
            self.frames.assign_new_blocks(memory, memory.next_block());
        }
        let access = match event {
            Event::IndirectCall(function, callback) => {
                self.callback = callback.map(|callback| (function, callback));
                let is_made_up =
                    self.replay.as_ref().is_some_and(|it| it.bench.harness.callback_of(function).is_some());
                if self.frames.top.is_generic && !(is_made_up && self.frames.top.is_certain) {
                    self.frames.lose_track();
                }
                return Ok(());
            }
            Event::Entry(function) => return self.enter(machine, function, span),
            Event::Exit(function, result) => return self.leave(machine, function, result, span),
            Event::LoopEntry(Some(id)) => {
                self.activations.last_mut().and_then(|activation| activation.loop_measures.remove(&id));
                return Ok(());
            }
            Event::LoopHead(Some(id)) if self.checks_bodies() => return self.loop_head(machine, id, span),
            Event::Ghost(id) => return self.ghost_code(machine, id, span),
            Event::LoopEntry(None) | Event::LoopHead(_) => return Ok(()),
            Event::Read(id, bits) => {
                memory.block(id).map(|block| self.frames.check_read(id, block, bits, span))
            }
            Event::Write(id, bits) => {
                memory.block(id).map(|block| self.frames.check_write(id, block, bits, span))
            }
            Event::Free(id) => memory.block(id).map(|block| self.frames.check_free(id, block, span)),
        };
        access.unwrap_or(Ok(())).map_err(fault)
    }

    fn checks_bodies(&self) -> bool {
        self.replay.is_none() || (self.is_on_trial() && self.false_annotation.is_none())
    }

    fn heap<'m>(&'m self, machine: &'m Machine, span: Span) -> Heap<'m>
    where
        'a: 'm,
    {
        let instances = self.replay.as_ref().map_or(&[][..], |replay| &replay.instances);
        Heap { logic: self.logic, numbering: self.numbering, memory: machine.memory(), instances, span }
    }

    /// Matches clauses against what the innermost frame holds. `span` is the whole annotation's.
    fn check(
        &mut self,
        machine: &Machine,
        scope: &Scope,
        clauses: impl IntoIterator<Item = (Mode, &'a [Conjunct])>,
        span: Span,
    ) -> Verdict<'a> {
        let start = Match {
            scope: scope.clone().without_doubt(),
            claims: Claims::against(self.frames.top.owned.clone()),
        };
        let mut matcher = Matcher::new(self.logic, self.heap(machine, span), &self.frames.top.lent);
        matcher.untracked.extend(&self.frames.untracked);
        let matches = matcher.clauses(start, clauses);
        let Matcher { is_incomplete, met_other_instance, untracked, padding, failure, .. } = matcher;
        self.frames.untracked.extend(untracked);
        self.frames.note_padding(&padding);
        if matches.iter().all(Match::is_doubtful) && (is_incomplete || !matches.is_empty()) {
            self.undecided.insert(span);
        }
        match failure {
            _ if !matches.is_empty() => Verdict::Holds(matches, is_incomplete || met_other_instance),
            _ if met_other_instance && !is_incomplete => Verdict::OtherInstance,
            Some(failure) if !is_incomplete => Verdict::Violated(failure),
            _ => Verdict::Undecided,
        }
    }

    /// Records how far an annotation of the running function was checked.
    fn note(&mut self, span: Span, verdict: &Verdict) {
        if self.replay.is_some() && self.is_on_trial() {
            *self.checked.entry(span).or_default() |= match verdict {
                Verdict::Holds(matches, _) => !matches.iter().all(Match::is_doubtful),
                Verdict::Violated(_) => true,
                Verdict::OtherInstance | Verdict::Undecided => false,
            };
        }
    }

    fn printer(&self) -> Printer<'_> {
        let names = self.replay.as_ref().map_or(&[][..], |replay| &replay.names);
        Printer { unit: self.logic.unit, numbering: self.numbering, names }
    }

    fn violation(&self, failure: &Failure, code: Code, message: String) -> Diagnostic {
        crate::explain::violation(&self.printer(), failure, code, message)
    }

    /// An annotation that only serves the proof is false.
    fn refute(&mut self, problem: Diagnostic) -> Watched {
        if self.replay.is_none() {
            return Err(fault(problem));
        }
        if self.is_on_trial() {
            self.false_annotation.get_or_insert(problem);
        }
        Ok(())
    }
}

fn fault(problem: Diagnostic) -> Box<Ending> {
    Box::new(Ending::Fault(problem))
}

/// Ends a path that no proof has to cover.
fn exclude(span: Span, reason: impl Into<String>) -> Box<Ending> {
    Box::new(Ending::Refused(vec![Diagnostic::error(Code::Vacuous, span, reason)]))
}

/// Ends the path with no verdict.
fn give_up(span: Span, reason: impl Into<String>) -> Box<Ending> {
    Box::new(Ending::Refused(vec![Diagnostic::error(Code::Unsupported, span, reason)]))
}
