//! What is noted on a proof's way, so that an error can tell where a value came from.

use std::collections::BTreeMap;

use sepal_kernel::{Activation, Event, Goal, Heap, Slot};
use sepal_memmodel::ir::{Body, FunctionId, Local, LocalId, Loop, Stmt, StmtKind};
use sepal_memmodel::source::Span;
use sepal_memmodel::survey::assigned_in;
use sepal_search::{Reasoner, State};
use sepal_specs::{Ghost, Sort, Term, VarId};

use crate::naming::Naming;

#[derive(Default)]
pub(crate) struct History<'a> {
    /// Absent for a lemma.
    pub(super) subject: Option<Subject<'a>>,
    /// The value that is being returned, once the body has run.
    pub(super) result: Option<Term>,
    /// The call that gave each result.
    calls: BTreeMap<VarId, Span>,
    /// The local that held a pointer, or lay at it, when its lifetime ended at a place.
    ended: BTreeMap<(VarId, Span), &'a Local>,
    pub(super) loops: Vec<LoopEntry<'a>>,
    /// The statements of the annotation that is running.
    pub(super) annotation: Option<&'a [Ghost]>,
    /// Better names for symbols than those they were made with.
    pub(super) naming: Naming,
}

/// The function being verified.
pub(super) struct Subject<'a> {
    pub id: FunctionId,
    pub body: &'a Body,
    pub arguments: Vec<Term>,
    /// What the precondition gave.
    pub heap: Heap,
}

pub(super) struct LoopEntry<'a> {
    pub repeat: &'a Loop,
    pub body: &'a Body,
    pub keyword: Span,
    /// The state on entry, less what the invariant takes.
    pub before: State,
    /// The start of an arbitrary round.
    pub head: Goal,
}

impl<'a> History<'a> {
    pub(crate) fn notice(&mut self, logic: &Reasoner<'a>, stack: &[Activation<'a>], event: &Event<'_, 'a>) {
        let Some(running) = stack.last() else { return };
        match *event {
            Event::Started(id, arguments, goal) => {
                let heap = State::of(goal.clone(), None).heap;
                let subject = Some(Subject { id, body: running.body, arguments: arguments.to_vec(), heap });
                *self = History { subject, naming: std::mem::take(&mut self.naming), ..History::default() };
            }
            Event::Returning(value) => self.result = Some(value.clone()),
            Event::Before(Stmt { kind: StmtKind::Loop(repeat), .. }, [_, ..]) => {
                self.name_changing_parameters(running, repeat)
            }
            Event::Ghosts(ghosts, done, _) => {
                let outermost = *self.annotation.get_or_insert(ghosts);
                if std::ptr::eq(outermost, ghosts) && done == ghosts.len() {
                    self.annotation = None;
                }
            }
            Event::Declared(local, value) => {
                let is_argument = stack.iter().any(|activation| activation.entries.contains(value));
                if !is_argument && !value.as_var().is_some_and(|var| var.name.starts_with('&')) {
                    self.naming.suggest(value, local.name.clone());
                }
            }
            Event::Ended(
                local,
                Some(Slot::Register { value, .. } | Slot::Memory { address: value, .. }),
                place,
            ) => {
                if let Some(var) = value.as_var().filter(|var| var.sort == Sort::Ptr) {
                    self.ended.insert((var.id, place), local);
                }
            }
            Event::Called(paths, first, call) => {
                for result in
                    paths.iter().filter_map(|(_, value)| value.as_var()).filter(|var| var.id >= first)
                {
                    self.calls.entry(result.id).or_insert(call);
                }
            }
            // A void try's entry stays, since the error may be that try's.
            Event::Head(annotated, [before, head], _) => self.enter_loop(LoopEntry {
                repeat: annotated.repeat,
                body: running.body,
                keyword: annotated.keyword,
                before: State::of(before.clone(), Some(logic.span)),
                head: head.clone(),
            }),
            _ => {}
        }
    }

    fn name_changing_parameters(&mut self, running: &Activation, repeat: &Loop) {
        let assigned = assigned_in(repeat);
        for (id, entry) in running.body.parameters.iter().zip(&running.entries) {
            let parameter = &running.body.locals[*id];
            if assigned.contains(id) && !parameter.in_memory {
                self.naming.suggest(entry, format!("old({})", parameter.name));
            }
        }
    }

    fn enter_loop(&mut self, entry: LoopEntry<'a>) {
        for id in entry.head.locals().keys() {
            if let Some((_, now)) = entry.change_of(*id) {
                self.naming.suggest(now, entry.body.locals[*id].name.clone());
            }
        }
        self.loops.push(entry);
    }

    pub(super) fn call_of(&self, value: &Term) -> Option<Span> {
        self.calls.get(&value.as_var()?.id).copied()
    }

    /// The locals that ended with this value or address, and where.
    pub(super) fn holders(&self, value: &Term) -> impl Iterator<Item = (Span, &'a Local)> {
        let id = value.as_var().map(|var| var.id);
        self.ended
            .iter()
            .filter(move |((held, _), _)| Some(*held) == id)
            .map(|((_, at), local)| (*at, *local))
    }
}

impl LoopEntry<'_> {
    /// The local's value on entry and at the start of an arbitrary round, if the loop assigns it.
    pub(super) fn change_of(&self, local: LocalId) -> Option<(&Term, &Term)> {
        match (self.before.locals().get(&local)?, self.head.locals().get(&local)?) {
            (Slot::Register { value: start, .. }, Slot::Register { value: now, .. }) if start != now => {
                Some((start, now))
            }
            _ => None,
        }
    }
}
