//! Contracts, as a call begins and ends.

use std::collections::BTreeMap;
use std::rc::Rc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{self, Ending, LiveBlock, Machine};
use sepal_memmodel::ir::{Definition, FunctionId};
use sepal_memmodel::source::Span;
use sepal_specs::Contract;

use super::{Activation, Monitor, Verdict, Watched, fault, irrelevant};
use crate::annotations::{compares_abstractions, is_generic, moded};
use crate::frames::Frame;
use crate::ledger::Ledger;
use crate::matcher::{Match, Mode};
use crate::scope::Scope;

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
        // The proof of an indirect call knows only the typedef's contract. A generic one has no instance here.
        let own = unit.specs.contracts.get(&id);
        let is_needed = if self.replay.is_some() { self.is_on_trial() } else { own.is_none() };
        let callback = self.callback.take().filter(|(callee, _)| *callee == id && is_needed);
        let callback = callback.map(|(_, id)| &unit.specs.callbacks[id]).filter(|it| it.instances.is_none());
        let contract = callback.map(|callback| &callback.contract).or(own);
        let mut scope = Scope::default();
        for (var, value) in contract.iter().flat_map(|contract| contract.parameters.iter().zip(&arguments)) {
            scope.env.set(var, value.clone());
        }
        let start = self.replay.as_mut().and_then(|replay| replay.start.take());
        let is_root = start.is_some();
        let entered = match contract {
            Some(contract) if !is_root => self.precondition(machine, id, contract, &scope)?,
            _ => start,
        };

        let is_inlined = contract.is_none() && function.is_static && !function.address_taken;
        let is_replayed =
            self.replay.as_ref().is_some_and(|replay| replay.function == id) && callback.is_none();
        let is_on_trial = (is_replayed || is_inlined) && self.is_on_trial();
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
            });
            if is_main {
                self.frames.assign_statics(memory);
            }
        }
        let decreases = contract.and_then(|contract| contract.decreases.as_ref());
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
            is_callback: callback.is_some(),
            is_on_trial,
            measure: if is_inlined { inherited } else { measure },
            loop_measures: BTreeMap::new(),
        });
        Ok(())
    }

    /// Absent if it is not clear what the callee gets; it then runs in its caller's frame.
    fn precondition(
        &mut self,
        machine: &Machine,
        id: FunctionId,
        contract: &'a Contract,
        scope: &Scope,
    ) -> Result<Option<Match>, Box<Ending>> {
        match self.check(machine, scope, moded(&contract.pre, Mode::Take), contract.span) {
            Verdict::Holds(mut matches, _) if matches.iter().all(|other| other.is_like(&matches[0])) => {
                return Ok(matches.pop());
            }
            Verdict::Violated(failure) if !compares_abstractions(failure.conjunct, contract) => {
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
        let Some(&Activation { contract, has_frame, is_callback, ref scope, .. }) = self.activations.last()
        else {
            return Ok(());
        };
        let function = &self.logic.unit.program.functions[id];
        let mut is_certain = false;
        if has_frame {
            let mut scope = scope.clone();
            if let Some(var) = contract.and_then(|contract| contract.result.as_ref()) {
                scope.env.set(
                    var,
                    self.heap(machine, span).abstracted(result, &function.signature.result).map(Rc::new),
                );
            }
            let (post, whole) =
                contract.map_or((&[][..], span), |contract| (&contract.post[..], contract.span));
            match self.check(machine, &scope, [(Mode::Take, post)], whole) {
                Verdict::Violated(failure) => {
                    let message = format!("the postcondition of `{}` is violated", function.name);
                    return Err(fault(
                        self.violation(&failure, Code::Postcondition, message)
                            .label(span, "when it returns here"),
                    ));
                }
                Verdict::Holds(matches, is_incomplete) => {
                    let leaks = |found: &Match| {
                        self.frames.leaked(&found.claims.left, machine.memory(), &*function.name == "main")
                    };
                    let least = matches.iter().map(leaks).min_by_key(Vec::len).unwrap_or_default();
                    if !least.is_empty() && !is_incomplete {
                        return Err(fault(leak(&least, span)));
                    }
                    is_certain = !matches.iter().all(Match::is_doubtful);
                    self.frames.pop(if let [only] = &matches[..] { Some(&only.claims.taken) } else { None });
                }
                Verdict::Undecided => self.frames.pop(None),
            }
        }
        // The input may have supplied this function, and nothing says that it meets the typedef's contract.
        if is_callback && !is_certain && self.replay.is_some() {
            return Err(irrelevant());
        }
        self.activations.pop();
        Ok(())
    }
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
