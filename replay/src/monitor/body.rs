//! The annotations inside a body: loop specifications and ghost statements.

use std::rc::Rc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::Machine;
use sepal_memmodel::ir::{Definition, FunctionId, GhostId, LocalId, LoopSpecId};
use sepal_memmodel::source::Span;
use sepal_specs::{Capture, CaptureKind, Conjunct, Ghost, GhostKind};

use super::{Monitor, Verdict, Watched, exclude, fault};
use crate::annotations::{binders, moded};
use crate::matcher::Mode;
use crate::scope::{Known, Scope};

const UNMET_ASSUMPTION: &str = "an `assume` is false, or can't be evaluated";

impl<'a> Monitor<'a> {
    pub(super) fn value_of(
        &self,
        machine: &Machine,
        function: FunctionId,
        local: LocalId,
        span: Span,
    ) -> Known {
        let Definition::Body(body) = &self.logic.unit.program.functions[function].definition else {
            return None;
        };
        self.heap(machine, span).abstracted(&machine.local(local)?, &body.locals[local].ty).map(Rc::new)
    }

    /// The innermost call's scope, with the current values of the locals that an annotation names.
    fn capture(&self, machine: &Machine, captures: &[Capture], span: Span) -> Scope {
        let Some(activation) = self.activations.last() else { return Scope::default() };
        let mut scope = activation.scope.clone();
        let parameters = match &self.logic.unit.program.functions[activation.function].definition {
            Definition::Body(body) => &body.parameters[..],
            _ => &[],
        };
        for Capture { var, local, kind } in captures {
            let value = match kind {
                CaptureKind::Value => self.value_of(machine, activation.function, *local, span),
                CaptureKind::Address => {
                    machine.address_of(*local).map(|pointer| Rc::new(self.numbering.pointer(&pointer)))
                }
                CaptureKind::Entry => parameters
                    .iter()
                    .zip(&activation.arguments)
                    .find(|(id, _)| *id == local)
                    .and_then(|(_, value)| value.clone()),
            };
            scope.env.set(var, value);
        }
        scope
    }

    fn keep(&mut self, scope: Scope) {
        if let Some(activation) = self.activations.last_mut() {
            activation.scope = scope;
        }
    }

    /// Checks clauses that consume nothing, and binds the names on which all matches agree.
    fn assert(
        &mut self,
        machine: &Machine,
        scope: &mut Scope,
        clauses: impl Iterator<Item = (Mode, &'a [Conjunct])> + Clone,
        span: Span,
        (code, message): (Code, &str),
    ) -> Watched {
        clauses
            .clone()
            .flat_map(|(_, assertion)| binders(assertion))
            .for_each(|var| scope.env.set(var, None));
        let verdict = self.check(machine, scope, clauses, span);
        self.note(span, &verdict);
        match verdict {
            Verdict::Holds(matches, false) => {
                scope.env = matches[0].scope.env.clone();
                matches[1..].iter().for_each(|other| scope.env.keep_shared(&other.scope.env));
                Ok(())
            }
            Verdict::Violated(failure) => self.refute(self.violation(&failure, code, message.into())),
            Verdict::Holds(..) | Verdict::OtherInstance | Verdict::Undecided => Ok(()),
        }
    }

    pub(super) fn loop_head(&mut self, machine: &Machine, id: LoopSpecId, span: Span) -> Watched {
        let spec = &self.logic.unit.specs.loops[id];
        let mut scope = self.capture(machine, &spec.captures, span);
        self.assert(
            machine,
            &mut scope,
            moded(&spec.clauses, Mode::Show),
            spec.span,
            (Code::Invariant, "the loop invariant is violated"),
        )?;
        let measure =
            spec.decreases.as_ref().map(|measure| (self.logic.int(&measure.term, &scope.env), measure.span));
        self.keep(scope);
        let (Some((now, span)), Some(activation)) = (measure, self.activations.last_mut()) else {
            return Ok(());
        };
        let before = activation.loop_measures.remove(&id);
        activation.loop_measures.extend(now.map(|now| (id, now)));
        before.zip(now).map_or(Ok(()), |(before, now)| self.descend(before, now, span, "round"))
    }

    pub(super) fn descend(&mut self, before: i128, now: i128, span: Span, step: &str) -> Watched {
        if before >= 0 && now < before {
            return Ok(());
        }
        let problem = if before < 0 { "is negative" } else { "doesn't decrease" };
        let message = format!("the measure {problem}: it goes from {before} to {now} in one {step}");
        self.refute(Diagnostic::error(Code::Termination, span, message))
    }

    pub(super) fn ghost_code(&mut self, machine: &Machine, id: GhostId, span: Span) -> Watched {
        let code = &self.logic.unit.specs.ghosts[id];
        let mut scope = self.capture(machine, &code.captures, span);
        self.ghosts(machine, &mut scope, &code.statements)?;
        self.keep(scope);
        Ok(())
    }

    pub(super) fn ghosts(&mut self, machine: &Machine, scope: &mut Scope, ghosts: &'a [Ghost]) -> Watched {
        ghosts.iter().try_for_each(|ghost| self.ghost(machine, scope, ghost))
    }

    fn ghost(&mut self, machine: &Machine, scope: &mut Scope, Ghost { kind, span }: &'a Ghost) -> Watched {
        let (logic, span) = (self.logic, *span);
        let assertion = match kind {
            GhostKind::Assume(fact) => {
                self.assumed.extend(self.running().map(|function| (span, function)));
                return match logic.truth(fact, &scope.env) {
                    Some(true) => Ok(()),
                    _ if self.replay.is_some() => Err(exclude(span, UNMET_ASSUMPTION)),
                    Some(false) => {
                        Err(fault(Diagnostic::error(Code::Assertion, span, "the assumption is false")))
                    }
                    None => self.skip(span),
                };
            }
            GhostKind::If { condition, then, otherwise } => {
                return match logic.truth(condition, &scope.env) {
                    Some(holds) => self.ghosts(machine, scope, if holds { then } else { otherwise }),
                    None if self.replay.is_some() && (assumes(then) || assumes(otherwise)) => {
                        Err(exclude(span, UNMET_ASSUMPTION))
                    }
                    None => self.skip(span),
                };
            }
            _ if !self.checks_bodies() => return Ok(()),
            GhostKind::Use { lemma, arguments, .. } => {
                let (lemma, mut inner) = (&logic.unit.specs.lemmas[*lemma], Scope::default());
                for (var, argument) in lemma.contract.parameters.iter().zip(arguments) {
                    inner.env.set(var, logic.eval(argument, &scope.env));
                }
                let Verdict::Violated(failure) =
                    self.check_precondition(machine, &lemma.contract, &inner, Mode::Show, span)
                else {
                    return Ok(());
                };
                let message = format!("the precondition of the lemma `{}` is violated", lemma.name);
                return self.refute(self.violation(&failure, Code::Precondition, message));
            }
            GhostKind::Assert(assertion) => &assertion[..],
            GhostKind::Fold(conjunct) | GhostKind::Unfold(conjunct) => std::slice::from_ref(conjunct),
        };
        self.assert(
            machine,
            scope,
            [(Mode::Show, assertion)].into_iter(),
            span,
            (Code::Assertion, "the assertion is violated"),
        )
    }

    fn skip(&mut self, span: Span) -> Watched {
        self.undecided.insert(span);
        Ok(())
    }
}

fn assumes(ghosts: &[Ghost]) -> bool {
    ghosts.iter().any(|ghost| match &ghost.kind {
        GhostKind::If { then, otherwise, .. } => assumes(then) || assumes(otherwise),
        kind => matches!(kind, GhostKind::Assume(_)),
    })
}
