//! Function calls.

use super::machine::{Event, Frame, Machine, Slot};
use super::stop::{Ending, Jump, Step, Stop, fail};
use super::value::{Storage, Value};
use crate::ctype::{CType, Signature};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Body, Callee, Definition, Expr, FunctionId};
use crate::source::Span;

/// A fault shows the calls that led to it only while it has fewer labels than this.
const MAX_LABELS: usize = 5;

/// Equality, except that a contract on a function type makes no difference at run time.
fn compatible(a: &CType, b: &CType) -> bool {
    match (a, b) {
        (CType::Pointer(a), CType::Pointer(b)) => compatible(a, b),
        (CType::Array(a, m), CType::Array(b, n)) => compatible(a, b) && m.zip(*n).is_none_or(|(m, n)| m == n),
        (CType::Function(a), CType::Function(b)) => same_signature(a, b),
        _ => a == b,
    }
}

fn same_signature(a: &Signature, b: &Signature) -> bool {
    compatible(&a.result, &b.result)
        && a.variadic == b.variadic
        && a.parameters.len() == b.parameters.len()
        && a.parameters.iter().zip(&b.parameters).all(|(a, b)| compatible(a, b))
}

impl<'a> Machine<'a> {
    #[inline(never)]
    pub(super) fn evaluate_call(&mut self, callee: &Callee, arguments: &[Expr], span: Span) -> Step<Value> {
        let (function, values) = self.call_operands(callee, arguments, span)?;
        let types: Vec<_> = arguments.iter().map(|argument| &argument.ty).collect();
        match self.invoke(function, values, &types, span) {
            Ok((value, _)) => Ok(value),
            Err(stop) => Err(self.add_caller(stop, function, span)),
        }
    }

    #[inline(never)]
    fn call_operands(
        &mut self,
        callee: &Callee,
        arguments: &[Expr],
        span: Span,
    ) -> Step<(FunctionId, Vec<Value>)> {
        let start = self.footprint.mark();
        // Last to first, as gcc does it.
        let mut operands: Vec<_> = arguments.iter().rev().collect();
        if let Callee::Indirect(pointer) = callee {
            operands.insert(0, pointer);
        }
        let mut values = self.in_any_order(&operands, true, span)?;
        self.footprint.sequence_point(start);
        let function = match callee {
            Callee::Direct(function) => *function,
            Callee::Indirect(pointer) => {
                let function = self.target(&values.remove(0), pointer)?;
                if let Some(CType::Function(signature)) = pointer.ty.pointee() {
                    self.notify(Event::IndirectCall(function, signature.callback), span)?;
                }
                function
            }
        };
        values.reverse();
        Ok((function, values))
    }

    /// The function that `value`, the value of `pointer`, may be used to call.
    fn target(&self, value: &Value, pointer: &Expr) -> Step<FunctionId> {
        let span = pointer.span;
        let id = match value.pointer(span)?.allocation().map(|allocation| &allocation.storage) {
            Some(Storage::Function(id)) => *id,
            Some(_) => return fail(Code::Pointer, span, "call through a pointer that is not to a function"),
            None => return fail(Code::Ownership, span, "call through a null pointer"),
        };
        let function = &self.program.functions[id];
        match pointer.ty.pointee() {
            Some(CType::Function(signature)) if same_signature(signature, &function.signature) => Ok(id),
            _ => {
                let used = self.program.records.describe(pointer.ty.pointee().unwrap_or(&pointer.ty));
                let message = format!("`{}` is called as `{used}`, which is not its type", function.name);
                Err(Diagnostic::error(Code::Pointer, span, message)
                    .label(function.span, "declared here")
                    .into())
            }
        }
    }

    #[cold]
    fn add_caller(&self, mut stop: Stop, function: FunctionId, span: Span) -> Stop {
        if let Stop::End(ending) = &mut stop
            && let Ending::Fault(fault) = &mut **ending
            && fault.labels.len() < MAX_LABELS
            && fault.span != Some(span)
            && fault.labels.iter().all(|(labelled, _)| *labelled != span)
        {
            fault.labels.push((span, format!("in this call of `{}`", self.program.functions[function].name)));
        }
        stop
    }

    /// Returns the result, and where the function returned it.
    pub(super) fn invoke(
        &mut self,
        id: FunctionId,
        arguments: Vec<Value>,
        types: &[&CType],
        span: Span,
    ) -> Step<(Value, Span)> {
        let function = &self.program.functions[id];
        let Signature { parameters, variadic, .. } = &function.signature;
        if arguments.len() < parameters.len() || (arguments.len() > parameters.len() && !variadic) {
            return fail(
                Code::Precondition,
                span,
                format!("wrong number of arguments for `{}`", function.name),
            );
        }
        let is_watched = self.choices.is_searching() && self.open_operands > 0;
        let outer = self.footprint.enter(is_watched, self.memory.next_block());
        let result = match &function.definition {
            Definition::Body(body) => self.in_new_frame(id, body, arguments),
            Definition::External => self.call_library(id, &arguments, types, span).map(|value| (value, span)),
            Definition::Refused(reasons) => Err(Ending::Refused(reasons.clone()).into()),
        };
        self.footprint.leave(outer, true);
        result
    }

    fn in_new_frame(&mut self, id: FunctionId, body: &'a Body, arguments: Vec<Value>) -> Step<(Value, Span)> {
        let base = self.slots.len();
        self.slots.resize(base + body.locals.len(), Slot::Empty);
        let caller = self.frame.replace(Frame { body, base, result: None });
        let result = self
            .with_locals(&body.parameters, body.block.end, |machine| machine.run_body(id, body, arguments));
        self.frame = caller;
        self.slots.truncate(base);
        result
    }

    fn run_body(&mut self, id: FunctionId, body: &Body, arguments: Vec<Value>) -> Step<(Value, Span)> {
        let span = self.program.functions[id].span;
        for (parameter, argument) in body.parameters.iter().zip(arguments) {
            self.bind(*parameter, argument, span)?;
        }
        self.notify(Event::Entry(id), span)?;
        match self.block(&body.block, None) {
            Ok(()) => self.finish(id, body.block.end),
            Err(Stop::Jump(Jump::Return(span))) => self.finish(id, span),
            Err(stop) => Err(Stop::End(stop.into())),
        }
    }

    #[inline(never)]
    fn finish(&mut self, id: FunctionId, exit: Span) -> Step<(Value, Span)> {
        let function = &self.program.functions[id];
        let result = match self.frame.as_mut().and_then(|frame| frame.result.take()) {
            Some(result) => result,
            None if function.signature.result == CType::Void => Value::Void,
            None if &*function.name == "main" => Value::Int(0),
            None => {
                return fail(
                    Code::Uninit,
                    exit,
                    format!("`{}` ends without returning a value", function.name),
                );
            }
        };
        self.notify(Event::Exit(id, &result), exit)?;
        Ok((result, exit))
    }
}
