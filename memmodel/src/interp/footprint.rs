//! What the expressions under evaluation have read and written so far.
//!
//! Two operands whose footprints conflict are undefined (C11 6.5p2), unless one of the accesses is
//! inside a call; then it is their order that matters.

use std::ops::Range;

use super::access::Mode;
use super::stop::Step;
use super::value::BlockId;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Object {
    /// A position in the machine's stack of locals.
    Register(usize),
    Block(BlockId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Timing {
    /// May still be under way when its expression has a value.
    Pending,
    /// A sequence point has come after it.
    Complete,
    InCall,
}

#[derive(Clone, Debug)]
struct Access {
    object: Object,
    bits: Range<u64>,
    mode: Mode,
    timing: Timing,
    span: Span,
}

impl Access {
    fn overlaps(&self, other: &Access) -> bool {
        self.object == other.object && self.bits.start < other.bits.end && other.bits.start < self.bits.end
    }
}

#[cold]
fn unsequenced(earlier: &Access, later: &Access) -> Diagnostic {
    let noun = |access: &Access| if access.mode == Mode::Write { "write" } else { "read" };
    let message = format!("this {} is unsequenced with a {} of the same object", noun(later), noun(earlier));
    Diagnostic::error(Code::Unsequenced, later.span, message).label(earlier.span, "the other access")
}

/// A position in the log.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark(usize);

/// A run of statements inside an expression: a call, or a statement expression.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Scope {
    start: usize,
    /// Whether an expression around it needs to know what it touched.
    is_watched: bool,
    /// Blocks from this one on were made inside, and so are private.
    first_block: BlockId,
    compact_at: usize,
}

#[derive(Debug, Default)]
pub(super) struct Footprint {
    log: Vec<Access>,
    scope: Scope,
}

impl Footprint {
    pub fn mark(&self) -> Mark {
        Mark(self.log.len())
    }

    pub fn record(&mut self, object: Object, bits: Range<u64>, mode: Mode, span: Span) {
        self.log.push(Access { object, bits, mode, timing: Timing::Pending, span });
    }

    pub fn sequence_point(&mut self, since: Mark) {
        for access in &mut self.log[since.0..] {
            access.timing = access.timing.max(Timing::Complete);
        }
    }

    /// Compares the operand that began at `operand` with those from `first` up to it, and says whether
    /// their order matters. With `may_interleave` they are unsequenced, and else indeterminately sequenced.
    pub fn compare(&self, first: Mark, operand: Mark, may_interleave: bool) -> Step<bool> {
        let (earlier, later) = self.log[first.0..].split_at(operand.0 - first.0);
        let mut order_matters = false;
        for (writes, others, is_swapped) in [(earlier, later, false), (later, earlier, true)] {
            for write in writes.iter().filter(|access| access.mode == Mode::Write) {
                for other in others.iter().filter(|other| other.overlaps(write)) {
                    if may_interleave && write.timing != Timing::InCall && other.timing != Timing::InCall {
                        return Err(if is_swapped {
                            unsequenced(other, write)
                        } else {
                            unsequenced(write, other)
                        }
                        .into());
                    }
                    order_matters = true;
                }
            }
        }
        Ok(order_matters)
    }

    /// The store of an assignment, just recorded, waits for its operands' values but not for their
    /// side effects.
    pub fn check_store(&self, operands: Mark) -> Step<()> {
        self.check_last(operands.0..self.log.len() - 1, Timing::Pending)
    }

    /// The load of an `op=`, just recorded, is unsequenced with all of the right-hand side but its calls.
    pub fn check_load(&self, right: Range<Mark>) -> Step<()> {
        self.check_last(right.start.0..right.end.0, Timing::Complete)
    }

    fn check_last(&self, others: Range<usize>, up_to: Timing) -> Step<()> {
        let Some(last) = self.log.last() else { return Ok(()) };
        let conflicts =
            |other: &&Access| other.mode == Mode::Write && other.timing <= up_to && other.overlaps(last);
        self.log[others].iter().find(conflicts).map_or(Ok(()), |other| Err(unsequenced(other, last).into()))
    }

    /// Returns the scope around the new one, for `leave`.
    pub fn enter(&mut self, is_watched: bool, first_block: BlockId) -> Scope {
        let start = self.log.len();
        std::mem::replace(&mut self.scope, Scope { start, is_watched, first_block, compact_at: start + 64 })
    }

    pub fn leave(&mut self, outer: Scope, was_call: bool) {
        let start = self.scope.start;
        if !self.scope.is_watched {
            self.log.truncate(start);
        } else if was_call {
            self.log[start..].iter_mut().for_each(|access| access.timing = Timing::InCall);
            self.compact(false);
        } else {
            self.sequence_point(Mark(start));
        }
        self.scope = outer;
    }

    /// Between full expressions the log must not grow with the length of the run.
    pub fn end_full_expression(&mut self) {
        if !self.scope.is_watched {
            self.log.truncate(self.scope.start);
        } else if self.log.len() > self.scope.compact_at {
            self.compact(true);
            self.scope.compact_at = 2 * self.log.len() - self.scope.start + 64;
        }
    }

    /// Drops the scope's private accesses, and merges neighbours.
    fn compact(&mut self, keep_registers: bool) {
        let mut accesses = self.log.split_off(self.scope.start);
        accesses.retain(|access| match access.object {
            Object::Register(_) => keep_registers,
            Object::Block(block) => block < self.scope.first_block,
        });
        let kind = |access: &Access| (access.object, access.mode, access.timing);
        accesses.sort_by_key(|access| (kind(access), access.bits.start));
        accesses.dedup_by(|next, kept| {
            let merges = kind(next) == kind(kept) && next.bits.start <= kept.bits.end;
            if merges {
                kept.bits.end = kept.bits.end.max(next.bits.end);
            }
            merges
        });
        self.log.append(&mut accesses);
    }
}
