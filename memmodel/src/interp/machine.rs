//! The state of one path, and the interface for driving it.

use std::io::Write;
use std::ops::Range;
use std::rc::Rc;

use super::access::Mode;
use super::choice::Choices;
use super::footprint::{Footprint, Object};
use super::memory::Memory;
use super::place::{Location, Site};
use super::stop::{Ending, Step, Stop, fail, malformed};
use super::value::{Allocation, BlockId, Pointer, Value};
use crate::ctype::{CType, CallbackId};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Body, FunctionId, GhostId, GlobalId, Local, LocalId, LoopSpecId, Program};
use crate::source::Span;
use crate::{Handle, Table};

/// Where the program's `stdout` and `stderr` go.
pub struct Streams<'a> {
    pub stdout: &'a mut dyn Write,
    pub stderr: &'a mut dyn Write,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The most statements and rounds of loops on one path.
    pub steps: Option<u64>,
    /// How many bytes of the calling thread's stack may be used.
    pub stack: usize,
    /// Whether reading a union member other than the last written is a fault, as it is for the verifier.
    /// C11 and gcc reinterpret the bytes.
    pub strict_unions: bool,
}

impl Default for Settings {
    /// For a thread with a stack of 256 MB.
    fn default() -> Self {
        Self { steps: None, stack: 224 << 20, strict_unions: true }
    }
}

/// A point at which an annotation says something.
#[derive(Clone, Copy, Debug)]
pub enum Event<'e> {
    /// The function is about to be called through a pointer whose type has this contract, if any.
    IndirectCall(FunctionId, Option<CallbackId>),
    /// The parameters have their values.
    Entry(FunctionId),
    /// With the result. Of the locals, only the parameters are still alive.
    Exit(FunctionId, &'e Value),
    /// Control reaches a loop from outside it.
    LoopEntry(Option<LoopSpecId>),
    /// Before each test of the condition; for `do`, before the body.
    LoopHead(Option<LoopSpecId>),
    Ghost(GhostId),
    /// These bits of a live block are about to be read.
    Read(BlockId, &'e Range<u64>),
    Write(BlockId, &'e Range<u64>),
    /// A live heap block is about to be freed.
    Free(BlockId),
}

type Observer<'a> = Box<dyn FnMut(&Machine, Event, Span) -> Result<(), Box<Ending>> + 'a>;

type StandIn<'a> =
    Box<dyn FnMut(&mut Machine<'a>, FunctionId, &[Value], Span) -> Result<Value, Box<Ending>> + 'a>;

#[derive(Clone, Debug)]
pub(super) enum Slot {
    /// Uninitialised, or out of scope.
    Empty,
    Value(Value),
    Block(Rc<Allocation>),
}

pub(super) struct Frame<'a> {
    pub body: &'a Body,
    /// Where its locals start in the machine's stack of them.
    pub base: usize,
    pub result: Option<Value>,
}

/// The blocks that live as long as the program.
#[derive(Default)]
pub(super) struct Statics {
    pub globals: Table<GlobalId, Rc<Allocation>>,
    pub functions: Table<FunctionId, Pointer>,
}

pub struct Machine<'a> {
    pub(super) program: &'a Program,
    pub(super) memory: Memory<'a>,
    pub(super) statics: Rc<Statics>,
    /// The innermost call; the others are on the host's stack.
    pub(super) frame: Option<Frame<'a>>,
    pub(super) slots: Vec<Slot>,
    pub(super) choices: Choices,
    pub(super) footprint: Footprint,
    /// How many of the expressions under evaluation have siblings that they are unsequenced with.
    pub(super) open_operands: usize,
    /// Without them, output is dropped.
    pub(super) streams: Option<Streams<'a>>,
    /// Where `strtok` goes on.
    pub(super) next_token: Pointer,
    observer: Option<Observer<'a>>,
    pub(super) stand_in: Option<StandIn<'a>>,
    settings: Settings,
    steps: u64,
    stack_base: usize,
}

fn stack_position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

impl<'a> Machine<'a> {
    /// A machine whose globals have their initial values. It takes the first answer to every choice.
    pub fn new(program: &'a Program, settings: Settings) -> Result<Self, Box<Ending>> {
        let mut machine = Self::in_state(
            program,
            Memory::new(&program.records, settings.strict_unions),
            Rc::default(),
            settings,
        );
        machine.create_statics()?;
        Ok(machine)
    }

    fn in_state(program: &'a Program, memory: Memory<'a>, statics: Rc<Statics>, settings: Settings) -> Self {
        Self {
            program,
            memory,
            statics,
            frame: None,
            slots: Vec::new(),
            choices: Choices::default(),
            footprint: Footprint::default(),
            open_operands: 0,
            streams: None,
            next_token: Pointer::NULL,
            observer: None,
            stand_in: None,
            settings,
            steps: 0,
            stack_base: stack_position(),
        }
    }

    /// A machine with a snapshot of this one's memory, and no streams, observer or stand-in.
    pub fn snapshot(&self) -> Self {
        self.fork(Choices::default())
    }

    pub(super) fn fork(&self, choices: Choices) -> Self {
        Machine {
            choices,
            ..Machine::in_state(self.program, self.memory.clone(), self.statics.clone(), self.settings)
        }
    }

    /// The observer sees each [`Event`] and its place, and may end the path there.
    pub fn set_observer(
        &mut self,
        observer: impl FnMut(&Machine, Event, Span) -> Result<(), Box<Ending>> + 'a,
    ) {
        self.observer = Some(Box::new(observer));
    }

    /// The stand-in runs each call of a function that has no body and is not in the interpreter's C library.
    pub fn set_stand_in(
        &mut self,
        stand_in: impl FnMut(&mut Self, FunctionId, &[Value], Span) -> Result<Value, Box<Ending>> + 'a,
    ) {
        self.stand_in = Some(Box::new(stand_in));
    }

    /// How many statements and rounds of loops this path has run.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn memory(&self) -> &Memory<'a> {
        &self.memory
    }

    pub fn memory_mut(&mut self) -> &mut Memory<'a> {
        &mut self.memory
    }

    /// The address of a global.
    pub fn global(&self, global: GlobalId) -> Pointer {
        Pointer::into_block(self.statics.globals[global].clone(), 0)
    }

    /// The address of a function.
    pub fn function(&self, function: FunctionId) -> Pointer {
        self.statics.functions[function].clone()
    }

    /// The address of a local of the innermost call, if it is alive and in memory.
    pub fn address_of(&self, local: LocalId) -> Option<Pointer> {
        let Slot::Block(allocation) = self.slot(local) else { return None };
        Some(Pointer::into_block(allocation.clone(), 0))
    }

    /// The value of a local of the innermost call, if it has one.
    pub fn local(&self, local: LocalId) -> Option<Value> {
        let Local { ty, span, .. } = self.frame.as_ref()?.body.locals.get(local)?;
        self.peek(&self.locate_local(local), ty, *span).ok()
    }

    /// Calls a function with arguments of its parameters' types.
    pub fn call(&mut self, function: FunctionId, arguments: Vec<Value>) -> Result<Value, Box<Ending>> {
        let declaration = &self.program.functions[function];
        let types: Vec<_> = declaration.signature.parameters.iter().collect();
        Ok(self.invoke(function, arguments, &types, declaration.span)?.0)
    }

    pub(super) fn notify(&mut self, event: Event, span: Span) -> Step<()> {
        let Some(mut observer) = self.observer.take() else { return Ok(()) };
        let verdict = observer(self, event, span);
        self.observer = Some(observer);
        verdict.map_err(Stop::End)
    }

    /// Tells the observer of an access, unless it is about to fail the machine's own checks.
    pub(super) fn announce(&mut self, site: &Site, length: u64, mode: Mode, span: Span) -> Step<()> {
        if self.observer.is_none() || self.memory.check_access(site, length, mode, span).is_err() {
            return Ok(());
        }
        let (block, bits) = (site.allocation.id, site.bit_range(length));
        self.notify(
            if mode == Mode::Read { Event::Read(block, &bits) } else { Event::Write(block, &bits) },
            span,
        )
    }

    fn announce_at(&mut self, location: &Location, ty: &CType, mode: Mode, span: Span) -> Step<()> {
        match location {
            Location::Memory(site) if self.observer.is_some() => {
                let length = site.bits.map(|bits| (bits.shift + bits.width).div_ceil(8).into());
                self.announce(site, length.or(self.program.records.size(ty)).unwrap_or(0), mode, span)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn count_step(&mut self, span: Span) -> Step<()> {
        self.steps += 1;
        match self.settings.steps {
            Some(limit) if self.steps > limit => {
                fail(Code::Limit, span, format!("the program is still running after {limit} steps"))
            }
            _ => self.check_stack(span),
        }
    }

    pub(super) fn check_stack(&self, span: Span) -> Step<()> {
        let used = self.stack_base.abs_diff(stack_position()) + size_of_val(self.slots.as_slice());
        if used > self.settings.stack {
            return fail(Code::Limit, span, "calls are nested too deeply for the interpreter's stack");
        }
        Ok(())
    }

    fn slot_index(&self, local: LocalId) -> usize {
        self.frame.as_ref().map_or(0, |frame| frame.base) + local.index()
    }

    pub(super) fn slot(&self, local: LocalId) -> &Slot {
        self.slots.get(self.slot_index(local)).unwrap_or(&Slot::Empty)
    }

    /// Returns what was there.
    pub(super) fn set_slot(&mut self, local: LocalId, slot: Slot) -> Slot {
        let index = self.slot_index(local);
        self.slots.get_mut(index).map_or(Slot::Empty, |old| std::mem::replace(old, slot))
    }

    pub(super) fn declaration(&self, local: LocalId, span: Span) -> Step<&'a Local> {
        match &self.frame {
            Some(frame) => Ok(&frame.body.locals[local]),
            None => malformed(span, "a local outside a function"),
        }
    }

    /// A load that leaves no footprint.
    pub(super) fn peek(&self, location: &Location, ty: &CType, span: Span) -> Step<Value> {
        match location {
            Location::Memory(site) => self.memory.load(site, ty, span),
            Location::Register(local) => {
                if let Slot::Value(value) = self.slot(*local) {
                    return Ok(value.clone());
                }
                let local = self.declaration(*local, span)?;
                let message = format!("`{}` is read before it is initialised", local.name);
                Err(Diagnostic::error(Code::Uninit, span, message).label(local.span, "declared here").into())
            }
        }
    }

    pub(super) fn load(&mut self, location: &Location, ty: &CType, span: Span) -> Step<Value> {
        self.announce_at(location, ty, Mode::Read, span)?;
        let value = self.peek(location, ty, span)?;
        self.touch(location, ty, Mode::Read, span);
        Ok(value)
    }

    pub(super) fn store(&mut self, location: &Location, ty: &CType, value: &Value, span: Span) -> Step<()> {
        self.announce_at(location, ty, Mode::Write, span)?;
        match location {
            Location::Memory(site) => self.memory.store(site, ty, value, span)?,
            Location::Register(local) => drop(self.set_slot(*local, Slot::Value(value.clone()))),
        }
        self.touch(location, ty, Mode::Write, span);
        Ok(())
    }

    fn touch(&mut self, location: &Location, ty: &CType, mode: Mode, span: Span) {
        match location {
            Location::Memory(site) => {
                self.touch_bytes(site, self.program.records.size(ty).unwrap_or(0), mode, span)
            }
            Location::Register(local) => {
                self.footprint.record(Object::Register(self.slot_index(*local)), 0..1, mode, span)
            }
        }
    }

    /// Records an access that has passed its checks.
    pub(super) fn touch_bytes(&mut self, site: &Site, length: u64, mode: Mode, span: Span) {
        self.footprint.record(Object::Block(site.allocation.id), site.bit_range(length), mode, span);
    }
}
