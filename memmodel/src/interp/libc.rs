//! Calls into the C library, and its functions of <stdlib.h> and <assert.h>.

use std::rc::Rc;

use super::access::Mode;
use super::arithmetic::fit;
use super::choice::Question;
use super::contents::Contents;
use super::machine::{Event, Machine};
use super::memory::MAX_BLOCK_SIZE;
use super::place::Site;
use super::stop::{Ending, Step, Stop, fail, undefined, unsupported};
use super::value::{Allocation, Pointer, Storage, Value};
use crate::ctype::{CType, IntType};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::FunctionId;
use crate::source::Span;

/// A call of a library function.
pub(super) struct Call<'c> {
    pub name: &'c str,
    pub arguments: &'c [Value],
    pub types: &'c [&'c CType],
    pub span: Span,
}

impl Call<'_> {
    pub fn int(&self, index: usize) -> Step<i128> {
        match self.arguments.get(index) {
            Some(value @ (Value::Int(_) | Value::Fragment(..))) => value.int(self.span),
            _ => self.misdeclared(),
        }
    }

    pub fn size(&self, index: usize) -> Step<u64> {
        Ok(self.int(index)? as u64)
    }

    /// An `int` that stands for an `unsigned char`.
    pub fn byte(&self, index: usize) -> Step<u8> {
        Ok(self.int(index)? as u8)
    }

    pub fn pointer(&self, index: usize) -> Step<&Pointer> {
        match self.arguments.get(index) {
            Some(Value::Pointer(pointer)) => Ok(pointer),
            _ => self.misdeclared(),
        }
    }

    pub fn misdeclared<T>(&self) -> Step<T> {
        unsupported(self.span, format!("`{}` with a prototype other than the C library's", self.name))
    }

    pub fn violated<T>(&self, what: impl std::fmt::Display) -> Step<T> {
        fail(Code::Precondition, self.span, format!("`{}` {what}", self.name))
    }
}

impl Machine<'_> {
    #[inline(never)]
    pub(super) fn call_library(
        &mut self,
        id: FunctionId,
        arguments: &[Value],
        types: &[&CType],
        span: Span,
    ) -> Step<Value> {
        let function = &self.program.functions[id];
        let name = function.name.strip_prefix("__builtin_").unwrap_or(&function.name);
        let call = Call { name, arguments, types, span };
        let groups =
            [Self::call_stdlib, Self::call_memory, Self::call_string, Self::call_stdio, Self::call_scalar];
        let Some(result) = groups.iter().find_map(|group| group(self, &call).transpose()) else {
            let Some(mut stand_in) = self.stand_in.take() else {
                return undefined(span, &function.name);
            };
            let result = stand_in(self, id, arguments, span);
            self.stand_in = Some(stand_in);
            return result.map_err(Stop::End);
        };
        match (result?, &function.signature.result) {
            (_, CType::Void) => Ok(Value::Void),
            (Value::Int(value), CType::Int(int)) => Ok(Value::Int(int.wrap(value))),
            (value @ Value::Float(_), CType::Float(_)) | (value @ Value::Pointer(_), CType::Pointer(_)) => {
                Ok(value)
            }
            _ => call.misdeclared(),
        }
    }

    /// Like the other groups of functions, yields nothing if the function is not among its own.
    fn call_stdlib(&mut self, call: &Call) -> Step<Option<Value>> {
        let span = call.span;
        Ok(Some(match call.name {
            "malloc" => Value::Pointer(self.malloc(call.size(0)?, span)?),
            "calloc" => Value::Pointer(self.calloc(call.size(0)?.saturating_mul(call.size(1)?), span)?),
            "realloc" => Value::Pointer(self.realloc(call)?),
            "free" => {
                if let Some(block) = self.freeable(call)? {
                    self.free(block, span);
                }
                Value::Void
            }
            "abort" | "trap" => return Err(Ending::Aborted.into()),
            "exit" | "_Exit" => return Err(Ending::Exited(call.byte(0)?).into()),
            "unreachable" => return fail(Code::Assertion, span, "`__builtin_unreachable` is reached"),
            "__assert_fail" => {
                let condition = self.string(call.pointer(0)?, u64::MAX, call)?;
                return fail(
                    Code::Assertion,
                    span,
                    format!("assertion `{}` fails", String::from_utf8_lossy(&condition)),
                );
            }
            "expect" => Value::Int(call.int(0)?),
            "abs" => Value::Int(fit(call.int(0)?.abs(), IntType::Int, span)?),
            "labs" | "llabs" => Value::Int(fit(call.int(0)?.abs(), IntType::Long, span)?),
            "fabs" | "fabsf" => match call.arguments {
                [Value::Float(value)] => Value::Float(value.abs()),
                _ => return call.misdeclared(),
            },
            _ => return Ok(None),
        }))
    }

    pub(super) fn malloc(&mut self, size: u64, span: Span) -> Step<Pointer> {
        if size > MAX_BLOCK_SIZE || self.choices.choose(Question::AllocationFails, 2, span) == 1 {
            return Ok(Pointer::NULL);
        }
        Ok(Pointer::into_block(self.memory.allocate(Storage::Heap, size, span)?, 0))
    }

    fn malloc_holding(&mut self, size: u64, contents: Contents, span: Span) -> Step<Pointer> {
        let pointer = self.malloc(size, span)?;
        if let Some(block) = pointer.allocation() {
            self.memory.edit(&Site::whole(block.clone()), 0, span, |fresh| *fresh = contents)?;
        }
        Ok(pointer)
    }

    fn calloc(&mut self, size: u64, span: Span) -> Step<Pointer> {
        self.malloc_holding(size, Contents::zeroed(size), span)
    }

    /// Always moves the block: the old pointer is dead even where the address stays.
    fn realloc(&mut self, call: &Call) -> Step<Pointer> {
        let (old, size) = (self.freeable(call)?, call.size(1)?);
        if size == 0 {
            return call.violated("needs a size other than zero");
        }
        let mut contents =
            old.as_ref().and_then(|old| self.memory.contents(old)).cloned().unwrap_or_default();
        contents.truncate(size);
        let new = self.malloc_holding(size, contents, call.span)?;
        if let Some(old) = old.filter(|_| !new.is_null()) {
            self.free(old, call.span);
        }
        Ok(new)
    }

    /// The live heap block that the first argument is the start of; nothing if that is null.
    fn freeable(&mut self, call: &Call) -> Step<Option<Rc<Allocation>>> {
        let pointer = call.pointer(0)?;
        let Some(block) = pointer.allocation() else { return Ok(None) };
        let problem = |what: String| {
            Diagnostic::error(Code::Ownership, call.span, format!("`{}` of {what}", call.name))
        };
        let problem = if !block.is_heap() {
            block.explain(problem(format!("{}, which is not on the heap", block.describe())))
        } else if !self.memory.is_live(block) {
            block.explain_dead(problem("a block that is already freed".into()))
        } else if pointer.offset != 0 {
            block.explain(problem(format!("a pointer {} bytes into a block", pointer.offset)))
        } else {
            self.notify(Event::Free(block.id), call.span)?;
            return Ok(Some(block.clone()));
        };
        Err(problem.into())
    }

    fn free(&mut self, block: Rc<Allocation>, span: Span) {
        self.memory.release(&block, span);
        let size = block.size;
        self.touch_bytes(&Site::whole(block), size, Mode::Write, span);
    }
}
