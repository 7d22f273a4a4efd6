//! What each running function holds, and whether its accesses stay within that.

use std::ops::Range;

use rustc_hash::FxHashSet;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::interp::{BlockId, LiveBlock, Machine, Memory};
use sepal_memmodel::ir::Program;
use sepal_memmodel::source::Span;

use crate::ledger::{Ledger, RIGHT_TO_FREE, Share};

/// A call of a function with a contract. A function without one runs in its caller's frame.
pub struct Frame {
    pub owned: Ledger,
    pub lent: Ledger,
    /// Variables from this block on are the call's own.
    pub first_block: BlockId,
    pub contract: Option<Span>,
    /// Whether it may own memory through a `?T` that was read as `Val`.
    pub is_generic: bool,
    /// Whether its precondition held beyond doubt.
    pub is_certain: bool,
}

pub struct Frames {
    pub top: Frame,
    callers: Vec<Frame>,
    /// Blocks from this one on belong to no frame yet.
    unassigned: BlockId,
    /// Blocks of which only the right to free is checked.
    pub untracked: FxHashSet<BlockId>,
    /// Bits that are known to be padding, and so can't leak.
    padding: Ledger,
    prune_at: usize,
}

impl Frames {
    /// The outermost frame holds everything.
    pub fn new(program: &Program, machine: &Machine) -> Self {
        let first_block = machine.memory().next_block();
        let top = Frame {
            owned: Ledger::everything(),
            lent: Ledger::default(),
            first_block,
            contract: None,
            is_generic: false,
            is_certain: true,
        };
        let foreign = program.globals.iter().filter(|(_, global)| global.initial.is_none());
        let untracked = foreign.filter_map(|(id, _)| machine.global(id).block()).collect();
        Self {
            top,
            callers: Vec::new(),
            unassigned: first_block,
            untracked,
            padding: Ledger::default(),
            prune_at: 64,
        }
    }

    /// Gives the innermost frame the blocks that were made since the last time, up to `end`.
    pub fn assign_new_blocks(&mut self, memory: &Memory, end: BlockId) {
        let owned = &mut self.top.owned;
        for id in
            (self.unassigned.0..end.0).map(BlockId).filter(|_| !owned.is_boundless()).collect::<Vec<_>>()
        {
            let Some(block) = memory.block(id) else { continue };
            owned.add(id, &(0..block.size() * 8), Share::WHOLE);
            if block.is_heap() {
                owned.add(id, &RIGHT_TO_FREE, Share::WHOLE);
            }
        }
        self.unassigned = self.unassigned.max(end);
        if owned.len() > self.prune_at {
            owned.retain(|id| memory.block(id).is_some());
            self.prune_at = 2 * owned.len() + 64;
        }
    }

    /// The blocks that were made since the last time, up to `end`, go to no frame by themselves.
    pub fn pass_over_new_blocks(&mut self, end: BlockId) {
        self.unassigned = end;
    }

    /// Gives the innermost frame, which is `main`'s, the variables that exist from the start.
    pub fn assign_statics(&mut self, memory: &Memory) {
        for id in (0..self.top.first_block.0).map(BlockId) {
            let size = memory.block(id).filter(|block| !block.is_heap()).map_or(0, LiveBlock::size);
            self.top.owned.add(id, &(0..size * 8), Share::WHOLE);
        }
    }

    pub fn note_padding(&mut self, padding: &[(BlockId, Range<u64>)]) {
        for (block, bits) in padding {
            if self.padding.share(*block, bits) == Share::NONE {
                self.padding.add(*block, bits, Share::WHOLE);
            }
        }
    }

    pub fn push(&mut self, frame: Frame) {
        self.callers.push(std::mem::replace(&mut self.top, frame));
    }

    /// `returned` is the footprint of the postcondition, if that is known.
    pub fn pop(&mut self, returned: Option<&Ledger>) {
        let Some(caller) = self.callers.pop() else { return };
        let callee = std::mem::replace(&mut self.top, caller);
        match (!callee.owned.is_boundless()).then_some(&callee.owned).or(returned) {
            Some(returned) => self.top.owned.add_all(returned),
            None => self.lose_track(),
        }
    }

    /// From here on, none of the running functions can be faulted for what it holds.
    pub fn lose_track(&mut self) {
        self.callers.iter_mut().chain([&mut self.top]).for_each(|frame| frame.owned = Ledger::everything());
    }

    pub fn check_read(
        &self,
        id: BlockId,
        block: LiveBlock,
        bits: &Range<u64>,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let Frame { owned, lent, .. } = &self.top;
        if owned.covers_with(lent, id, bits) || block.is_constant() || self.untracked.contains(&id) {
            return Ok(());
        }
        Err(self.trespass(block, span, "read of memory that the function neither owns nor borrows".into()))
    }

    pub fn check_write(
        &self,
        id: BlockId,
        block: LiveBlock,
        bits: &Range<u64>,
        span: Span,
    ) -> Result<(), Diagnostic> {
        self.lack(id, bits)
            .map_or(Ok(()), |lack| Err(self.trespass(block, span, format!("write to memory {lack}"))))
    }

    pub fn check_free(&self, id: BlockId, block: LiveBlock, span: Span) -> Result<(), Diagnostic> {
        let message = match self.lack(id, &(0..block.size() * 8)) {
            Some(lack) => format!("freeing of memory {lack}"),
            None if self.top.owned.share(id, &RIGHT_TO_FREE) == Share::WHOLE => return Ok(()),
            None => "freeing of a block whose `freeable` the function doesn't own".into(),
        };
        Err(self.trespass(block, span, message))
    }

    /// Why the bits can't be changed.
    fn lack(&self, id: BlockId, bits: &Range<u64>) -> Option<&'static str> {
        match self.top.owned.share(id, bits) {
            share if share == Share::WHOLE || self.untracked.contains(&id) => None,
            Share::NONE if self.top.owned.covers_with(&self.top.lent, id, bits) => {
                Some("that is only lent to the function")
            }
            Share::NONE => Some("that the function doesn't own"),
            _ => Some("of which the function has only a share"),
        }
    }

    fn trespass(&self, block: LiveBlock, span: Span, message: String) -> Diagnostic {
        let problem = block.explain(Diagnostic::error(Code::Ownership, span, message));
        self.top.contract.into_iter().fold(problem, |problem, at| problem.label(at, "under this contract"))
    }

    /// The blocks that leak if the innermost frame ends with `left`. With the globals go the blocks that they lead to.
    pub fn leaked<'m>(&self, left: &Ledger, memory: &'m Memory, keeps_globals: bool) -> Vec<LiveBlock<'m>> {
        let tracked =
            left.entries().filter(|(id, bits, _)| **bits == RIGHT_TO_FREE || !self.untracked.contains(id));
        let tracked = tracked.filter(|(id, bits, _)| self.padding.share(*id, bits) == Share::NONE);
        let mut ids: Vec<_> = tracked.map(|(id, ..)| id).filter(|_| !left.is_boundless()).collect();
        ids.dedup();
        let outlives = |id, block: &LiveBlock| match keeps_globals {
            true => memory.is_lost(id),
            false => block.is_heap() || id < self.top.first_block,
        };
        ids.into_iter().filter_map(|id| memory.block(id).filter(|block| outlives(id, block))).collect()
    }
}
