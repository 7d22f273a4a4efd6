//! Runs a function that has no body, by doing something that its contract allows.

use std::rc::Rc;

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{self, BlockId, Ending, Machine, Memory};
use sepal_memmodel::ir::{Function, FunctionId, Promise};
use sepal_memmodel::source::Span;
use sepal_specs::{Contract, Sort, TypeKind};

use super::{Monitor, Replay, exclude, fault, give_up};
use crate::annotations::{invents_elements, never_returns};
use crate::callback::Instance;
use crate::generate::Generator;
use crate::heap::{Heap, null};
use crate::input::{self, Blueprint, Cell};
use crate::ledger::{Ledger, RIGHT_TO_FREE, Share};
use crate::matcher::{Claims, Match, Matcher, Mode};
use crate::obstacle::Obstacle;
use crate::scope::{Known, Scope};
use crate::tape::Tape;

const ATTEMPTS: u64 = 6;

/// A call that was run by its contract.
pub struct Answer {
    pub function: FunctionId,
    pub call: Span,
    /// Absent if it is `void`.
    pub result: Option<String>,
    /// The tape that decided what it did.
    pub drawn: Vec<i128>,
}

/// A state that meets a postcondition.
struct Effect<'a> {
    memory: Memory<'a>,
    result: Known,
    /// The postcondition's footprint, and what is left over of the precondition's.
    claims: Claims,
    instances: Vec<Instance>,
    drawn: Vec<i128>,
}

impl<'a> Monitor<'a> {
    pub(super) fn stand_in(
        &mut self,
        machine: &mut Machine<'a>,
        id: FunctionId,
        arguments: &[interp::Value],
        span: Span,
    ) -> Result<interp::Value, Box<Ending>> {
        let function @ Function { name, signature, .. } = &self.logic.unit.program.functions[id];
        let (contract, mut scope) = self.promised_by(machine, id, span)?;
        self.frames.assign_new_blocks(machine.memory(), machine.memory().next_block());
        let heap = self.heap(machine, span);
        let values = arguments.iter().zip(&signature.parameters);
        let values: Vec<_> = values.map(|(value, ty)| heap.abstracted(value, ty).map(Rc::new)).collect();
        self.check_arguments(id, &values, span)?;
        contract.parameters.iter().zip(values).for_each(|(var, value)| scope.env.set(var, value));
        let entry = self.precondition(machine, id, contract, &scope)?.filter(|found| !found.is_doubtful());
        let entry = entry.ok_or_else(|| {
            give_up(span, format!("`{name}` has no body, and its precondition can't be evaluated"))
        })?;
        if never_returns(contract) || function.promises.contains(&Promise::NoReturn) {
            return Err(Box::new(Ending::Aborted));
        }

        let (mut lacks, mut attempts) = (None, 0..ATTEMPTS);
        let effect = attempts.find_map(|it| self.effect(machine, function, contract, &entry, it, &mut lacks));
        // Made-up types and logical functions may leave it no result, and then it is no callback to test with.
        let is_made_up = self.replay.as_ref().is_some_and(|it| it.bench.harness.callback_of(id).is_some());
        if is_made_up && effect.is_none() && lacks.is_none() {
            return Err(exclude(span, format!("no result was found that `{name}` could return")));
        }
        let Effect { mut memory, result, claims, instances, drawn } = effect.ok_or_else(|| {
            let cause =
                lacks.map_or("no result was found that meets its postcondition".into(), |it| it.to_string());
            give_up(span, format!("`{name}` has no body, and {cause}"))
        })?;
        // A function can't keep what it is given, so it frees what it doesn't return.
        let given_up = claims.left.entries().filter(|(block, bits, share)| {
            **bits == RIGHT_TO_FREE && *share == Share::WHOLE && *block < machine.memory().next_block()
        });
        given_up.for_each(|(block, ..)| memory.free_heap(block, span));
        let returned = match &result {
            Some(result) => {
                input::argument(self.logic, self.numbering, &memory, result, &signature.result, span)
            }
            None => Some(interp::Value::Void),
        };
        self.frames.pass_over_new_blocks(memory.next_block());
        *machine.memory_mut() = memory;
        self.frames.top.owned = entry.claims.left;
        self.frames.top.owned.add_all(&claims.taken);
        let sort = Sort::of(&signature.result, self.logic.records());
        let result = result.map(|result| self.printer().show(&result, &sort));
        self.answers.push(Answer { function: id, call: span, result, drawn });
        if let Some(replay) = &mut self.replay {
            replay.instances = instances;
        }
        returned.ok_or_else(|| give_up(span, format!("`{name}` has no body, and its result can't be built")))
    }

    /// The function's contract, and what is known of its variables before the call.
    fn promised_by(
        &self,
        machine: &Machine,
        id: FunctionId,
        span: Span,
    ) -> Result<(&'a Contract, Scope), Box<Ending>> {
        let (specs, name) = (&self.logic.unit.specs, &self.logic.unit.program.functions[id].name);
        let address = self.numbering.pointer(&machine.function(id));
        let instances = self.heap(machine, span).instances;
        if let Some(instance) = instances.iter().find(|it| it.arguments[0].as_deref() == Some(&address))
            && let TypeKind::Callback(callback) = specs.types[instance.id].kind
        {
            let scope = Scope::of_type(&specs.types[instance.id], &instance.types, &instance.arguments);
            return Ok((&specs.callbacks[callback].contract, scope));
        }
        let callback = self.replay.as_ref().and_then(|replay| replay.bench.harness.callback_of(id));
        let contract = match callback.map(|id| &specs.callbacks[id]) {
            Some(callback) if callback.instances.is_some() => {
                let message = format!(
                    "the precondition gives this `{}` no instance, so it may do anything",
                    callback.name
                );
                return Err(fault(Diagnostic::error(Code::Precondition, span, message)));
            }
            callback => callback.map(|it| &it.contract).or(specs.contracts.get(&id)),
        };
        let problem = match contract {
            Some(contract) if !invents_elements(contract) => return Ok((contract, Scope::default())),
            Some(_) => "its postcondition leaves the values of a `?T` open",
            None if specs.broken_contracts.contains_key(&id) => "its contract has an error",
            None => "no contract",
        };
        Err(give_up(span, format!("`{name}` has no body, and {problem}")))
    }

    /// Builds a state for the postcondition, and checks it. The machine is left as it is.
    fn effect(
        &self,
        machine: &Machine<'a>,
        function: &Function,
        contract: &'a Contract,
        entry: &Match,
        attempt: u64,
        lacks: &mut Option<Obstacle>,
    ) -> Option<Effect<'a>> {
        let Replay { bench, instances, answers, .. } = self.replay.as_ref()?;
        let (logic, numbering, span) = (self.logic, self.numbering, function.span);
        // A `pure` function must answer equal calls alike.
        let call = if function.purity().is_some() { 0 } else { self.answers.len() as u64 };
        let mut tape = match (answers, attempt) {
            (None, 0) => Tape::playing(&[]),
            (None, _) => Tape::random(0, attempt, 0, &bench.constants),
            (Some(seed), _) => Tape::random(seed ^ (call << 32), seed % 12 + attempt, 0, &bench.constants),
        };
        let (mut memory, given) = (machine.memory().clone(), &entry.claims.taken);
        let first_block = memory.next_block();
        let blueprint = Blueprint { first_block, instances: instances.clone(), ..Blueprint::default() };
        let mut generator = Generator::new(bench, &mut tape, blueprint);
        let scope = generator.postcondition(contract, entry.scope.clone(), &function.signature.result);
        *lacks = generator.lacks.or(lacks.take());
        let (scope, mut blueprint) = (scope?, generator.blueprint);
        // What it holds only a share of stays as it is.
        blueprint.cells.retain(|Cell { spot, .. }| {
            spot.route.block >= first_block || given.share(spot.route.block, &spot.bits) == Share::WHOLE
        });
        blueprint.build(logic, numbering, &mut memory, span)?;

        let result = contract.result.as_ref().and_then(|var| scope.env.get(var).cloned());
        let is_null = result.as_deref() == Some(&null());
        if (is_null && function.promises.contains(&Promise::ReturnsNonNull))
            || result.is_none() != (function.signature.result == CType::Void)
        {
            return None;
        }
        let mut available = given.clone();
        for block in (first_block.0..memory.next_block().0).map(BlockId) {
            available.add(block, &(0..memory.block(block)?.size() * 8), Share::WHOLE);
            available.add(block, &RIGHT_TO_FREE, Share::WHOLE);
        }
        let heap = Heap { logic, numbering, memory: &memory, instances: &blueprint.instances, span };
        let start = Match { scope: scope.without_doubt(), claims: Claims::against(available) };
        let found =
            Matcher::new(logic, heap, &Ledger::default()).clauses(start, [(Mode::Take, &contract.post[..])]);
        let claims = found.into_iter().find(|found| !found.is_doubtful())?.claims;
        Some(Effect { memory, result, claims, instances: blueprint.instances, drawn: tape.drawn })
    }
}
