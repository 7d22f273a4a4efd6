//! Contracts, as a call begins and ends.

use std::collections::BTreeMap;
use std::rc::Rc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{self, BlockId, Ending, LiveBlock, Machine};
use sepal_memmodel::ir::{Definition, Function, FunctionId, Promise};
use sepal_memmodel::source::{Origin, Span};
use sepal_specs::{Contract, Lemma};

use super::{Activation, Monitor, Verdict, Watched, fault, give_up};
use crate::annotations::is_generic;
use crate::frames::Frame;
use crate::heap::null;
use crate::ledger::Ledger;
use crate::matcher::{Claims, Match, Mode};
use crate::scope::{Known, Scope};
use crate::target::Target;

/// A function that is entered under one contract.
struct Call<'a> {
    id: FunctionId,
    contract: Option<&'a Contract>,
    /// See [`Activation::is_wrapper`].
    is_wrapper: bool,
    arguments: Vec<Known>,
    first_block: BlockId,
}

impl<'a> Monitor<'a> {
    pub(super) fn enter(&mut self, machine: &Machine, id: FunctionId, span: Span) -> Watched {
        let (unit, memory) = (self.logic.unit, machine.memory());
        let function = &unit.program.functions[id];
        let Definition::Body(body) = &function.definition else { return Ok(()) };
        let own_blocks = body.parameters.iter().filter_map(|local| machine.address_of(*local)?.block());
        let first_block = own_blocks.min().unwrap_or(memory.next_block());
        self.frames.assign_new_blocks(memory, first_block);

        let arguments: Vec<_> =
            body.parameters.iter().map(|local| self.value_of(machine, id, *local, span)).collect();
        let mut start = self.replay.as_mut().and_then(|replay| replay.start.take());
        let own = unit.specs.contracts.get(&id);
        // The proof of an indirect call knows only the typedef's contract. A generic one has no instance here.
        let is_needed = self.replay.is_some() || own.is_none();
        let callback = self.callback.take().filter(|(callee, _)| *callee == id && is_needed);
        let callback = callback.map(|(_, id)| &unit.specs.callbacks[id]).filter(|it| it.instances.is_none());
        let call = |contract, is_wrapper| Call {
            id,
            contract,
            is_wrapper,
            arguments: arguments.clone(),
            first_block,
        };
        if let Some(callback) = callback {
            self.activate(machine, call(Some(&callback.contract), true), start.take())?;
        }
        self.check_arguments(id, &arguments, span)?;
        if self.replay.is_some() && unit.specs.broken_contracts.contains_key(&id) {
            return Err(give_up(span, format!("the contract of `{}` has an error", function.name)));
        }
        self.activate(machine, call(own, false), start)
    }

    /// `start` is given for the call that the input is for.
    fn activate(&mut self, machine: &Machine, call: Call<'a>, start: Option<Match>) -> Watched {
        let Call { id, contract, is_wrapper, arguments, first_block } = call;
        let (unit, memory, is_root) = (self.logic.unit, machine.memory(), start.is_some());
        let function = &unit.program.functions[id];
        let mut scope = Scope::default();
        for (var, value) in contract.iter().flat_map(|contract| contract.parameters.iter().zip(&arguments)) {
            scope.env.set(var, value.clone());
        }
        let is_inlined = match &self.replay {
            Some(replay) => replay.bench.harness.is_inlined(id),
            None => contract.is_none() && function.is_static && !function.address_taken,
        };
        let is_users = unit.sources[function.span.file].origin == Origin::User;
        let entered = match contract {
            Some(contract) if !is_root => self.precondition(machine, id, contract, &scope)?,
            // A proof gives it the empty contract.
            None if !is_root && self.replay.is_some() && is_users && !is_inlined => Some(Match {
                scope: Scope::default(),
                claims: Claims::against(self.frames.top.owned.clone()),
            }),
            _ => start,
        };

        let is_certain = entered.as_ref().is_some_and(|found| !found.is_doubtful());
        let answerable = match is_inlined && !is_root {
            true => self.answerable(),
            false => (is_certain && !is_wrapper).then_some(id),
        };
        let is_replayed = self.replay.as_ref().is_some_and(|replay| replay.target == Target::Function(id))
            && !is_wrapper
            && (is_certain || contract.is_none_or(|it| it.params.is_empty()));
        let is_on_trial = is_root || ((is_replayed || is_inlined) && self.is_on_trial());
        let inherited = self.activations.last().and_then(|caller| caller.measure);
        let has_frame = entered.is_some();
        if let Some(Match { scope: bound, claims }) = entered {
            scope = bound;
            self.frames.top.owned = claims.left;
            let is_main = &*function.name == "main";
            let owned =
                if contract.is_some_and(|it| it.is_trusted) { Ledger::everything() } else { claims.taken };
            let is_generic = !is_root && contract.is_some_and(|contract| is_generic(unit, contract));
            self.frames.push(Frame {
                owned,
                lent: claims.borrowed,
                first_block,
                contract: contract.map(|it| it.span),
                is_generic,
                is_certain,
            });
            if is_main {
                self.frames.assign_statics(memory);
            }
        }
        let decreases = contract.and_then(|contract| contract.decreases.as_ref()).filter(|_| !is_wrapper);
        let measure = decreases.and_then(|it| Some((id, self.logic.int(&it.term, &scope.env)?)));
        if let (Some(decreases), Some((caller, before)), Some((_, now))) = (decreases, inherited, measure)
            && caller == id
        {
            self.descend(before, now, decreases.span, "call")?;
        }
        self.activations.push(Activation {
            function: id,
            scope,
            arguments,
            contract,
            has_frame,
            is_wrapper,
            answerable,
            is_on_trial,
            measure: if is_inlined { inherited } else { measure },
            loop_measures: BTreeMap::new(),
        });
        Ok(())
    }

    /// Holds a call to the function's `nonnull` attributes.
    pub(super) fn check_arguments(&self, id: FunctionId, arguments: &[Known], span: Span) -> Watched {
        let function = &self.logic.unit.program.functions[id];
        let Some(position) = null_argument(function, arguments) else { return Ok(()) };
        let message =
            format!("argument {} of `{}` is null, but is declared `nonnull`", position + 1, function.name);
        Err(fault(Diagnostic::error(Code::Precondition, span, message)))
    }

    /// Absent if it is not clear what the callee gets; it then runs in its caller's frame.
    pub(super) fn precondition(
        &mut self,
        machine: &Machine,
        id: FunctionId,
        contract: &'a Contract,
        scope: &Scope,
    ) -> Result<Option<Match>, Box<Ending>> {
        match self.check_precondition(machine, contract, scope, Mode::Take, contract.span) {
            Verdict::Holds(mut matches, _) if matches.iter().all(|other| other.is_like(&matches[0])) => {
                return Ok(matches.pop());
            }
            Verdict::Violated(failure) => {
                let message = format!(
                    "the precondition of `{}` is violated",
                    self.logic.unit.program.functions[id].name
                );
                return Err(fault(self.violation(&failure, Code::Precondition, message)));
            }
            _ => self.undecided.insert(contract.span),
        };
        if contract.is_trusted {
            self.frames.lose_track();
        }
        Ok(None)
    }

    pub(super) fn leave(
        &mut self,
        machine: &Machine,
        id: FunctionId,
        result: &interp::Value,
        span: Span,
    ) -> Watched {
        let Some(&Activation { contract, has_frame, ref scope, .. }) = self.activations.last() else {
            return Ok(());
        };
        let function = &self.logic.unit.program.functions[id];
        let is_null = matches!(result, interp::Value::Pointer(pointer) if pointer.block().is_none());
        let is_broken =
            |it: &&Promise| **it == Promise::NoReturn || (**it == Promise::ReturnsNonNull && is_null);
        if let Some(promise) = function.promises.iter().find(is_broken) {
            let message = format!("`{}` breaks its attribute `{}` here", function.name, promise.attribute());
            return Err(fault(Diagnostic::error(Code::Postcondition, span, message)));
        }
        if has_frame {
            let mut scope = scope.clone();
            if let Some(var) = contract.and_then(|contract| contract.result.as_ref()) {
                let result = self.heap(machine, span).abstracted(result, &function.signature.result);
                scope.env.set(var, result.map(Rc::new));
            }
            let callbacks = &self.logic.unit.specs.callbacks;
            let typedef = callbacks
                .iter()
                .find(|(_, it)| contract.is_some_and(|ours| std::ptr::eq(ours, &it.contract)));
            let name = typedef.map_or(&function.name, |(_, callback)| &callback.name);
            self.postcondition(machine, name, contract, &scope, span)?;
        }
        self.activations.pop();
        let is_wrapped = self.activations.last().is_some_and(|outer| outer.is_wrapper);
        if is_wrapped { self.leave(machine, id, result, span) } else { Ok(()) }
    }

    /// Checks a lemma on the input: its steps, and that what it is given meets its postcondition as it is.
    pub fn lemma(&mut self, machine: &Machine, lemma: &'a Lemma) -> Watched {
        let Some(Match { mut scope, claims }) = self.replay.as_mut().and_then(|it| it.start.take()) else {
            return Ok(());
        };
        self.frames.push(Frame {
            owned: claims.taken,
            lent: claims.borrowed,
            first_block: machine.memory().next_block(),
            contract: Some(lemma.contract.span),
            is_generic: false,
            is_certain: true,
        });
        self.ghosts(machine, &mut scope, lemma.body.as_deref().unwrap_or_default())?;
        self.postcondition(machine, &lemma.name, Some(&lemma.contract), &scope, lemma.span)
    }

    /// Ends the innermost frame at `exit`.
    fn postcondition(
        &mut self,
        machine: &Machine,
        name: &str,
        contract: Option<&'a Contract>,
        scope: &Scope,
        exit: Span,
    ) -> Watched {
        let (post, whole) = contract.map_or((&[][..], exit), |contract| (&contract.post[..], contract.span));
        let verdict = self.check(machine, scope, [(Mode::Take, post)], whole);
        self.note(whole, &verdict);
        // The types that were guessed for it may not meet the part of the precondition that is in doubt.
        let is_guess = !self.frames.top.is_certain && contract.is_some_and(|it| !it.params.is_empty());
        match verdict {
            Verdict::Violated(failure) if !is_guess => {
                let message = format!("the postcondition of `{name}` is violated");
                let problem = self.violation(&failure, Code::Postcondition, message);
                let is_lemma = self.activations.is_empty();
                return Err(fault(if is_lemma {
                    problem
                } else {
                    problem.label(exit, "when it returns here")
                }));
            }
            Verdict::Holds(matches, is_incomplete) => {
                let leaks =
                    |found: &Match| self.frames.leaked(&found.claims.left, machine.memory(), name == "main");
                let least = matches.iter().map(leaks).min_by_key(Vec::len).unwrap_or_default();
                if !least.is_empty() && !is_incomplete {
                    return Err(fault(leak(&least, exit)));
                }
                self.frames.pop(if let [only] = &matches[..] { Some(&only.claims.taken) } else { None });
            }
            Verdict::Violated(_) | Verdict::OtherInstance | Verdict::Undecided => {
                self.undecided.insert(whole);
                self.frames.pop(None);
            }
        }
        Ok(())
    }
}

/// The position of an argument that is null against a `nonnull` attribute.
pub fn null_argument(function: &Function, arguments: &[Known]) -> Option<usize> {
    let is_null = |position: &usize| arguments[*position].as_deref() == Some(&null());
    (0..arguments.len())
        .filter(is_null)
        .find(|position| function.promises.contains(&Promise::NonNull(*position)))
}

fn leak(blocks: &[LiveBlock], exit: Span) -> Diagnostic {
    let what = match blocks {
        [block] => block.describe(),
        _ => format!("{} blocks", blocks.len()),
    };
    let message = format!("memory leaks in {what}");
    let mut leak =
        blocks.iter().fold(Diagnostic::error(Code::Leak, exit, message), |leak, block| block.explain(leak));
    leak.labels.sort();
    leak.labels.dedup();
    leak
}
