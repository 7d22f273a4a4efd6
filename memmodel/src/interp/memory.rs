//! The live blocks, and their lifetimes.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::contents::Contents;
use super::inspect::LiveBlock;
use super::place::Site;
use super::stop::{Ending, Step, fail, malformed};
use super::value::{Allocation, BlockId, Pointer, Storage, Value};
use crate::ctype::{CType, Records};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// The largest block. Its offsets still fit a `u64` when counted in bits.
pub(super) const MAX_BLOCK_SIZE: u64 = 1 << 40;
/// The most bytes that a program may have written and still hold. Each takes 16 of the host's.
const MAX_STORED: u64 = 64 << 20;
/// What a block costs the host by merely existing, in stored bytes.
const BLOCK_COST: u64 = 32;

#[derive(Clone, Debug)]
struct Block {
    allocation: Rc<Allocation>,
    contents: Contents,
}

/// (block, offset) → byte. It is persistent: a clone is a snapshot, made in constant time.
#[derive(Clone, Debug)]
pub struct Memory<'a> {
    pub(super) records: &'a Records,
    pub(super) strict_unions: bool,
    live: im::HashMap<BlockId, Rc<Block>, FxBuildHasher>,
    next: BlockId,
    stored: u64,
    most_stored: u64,
}

impl<'a> Memory<'a> {
    pub(super) fn new(records: &'a Records, strict_unions: bool) -> Self {
        Self {
            records,
            strict_unions,
            live: im::HashMap::default(),
            next: BlockId(0),
            stored: 0,
            most_stored: MAX_STORED,
        }
    }

    /// Lets the program hold only this many more bytes.
    pub fn limit_growth(&mut self, bytes: u64) {
        self.most_stored = self.most_stored.min(self.stored.saturating_add(bytes));
    }

    /// Absent if the block is dead.
    pub fn block(&self, id: BlockId) -> Option<LiveBlock<'_>> {
        self.live.get(&id).map(|block| LiveBlock(&block.allocation))
    }

    /// An uninitialised block, as from a `malloc` at `span` that succeeds.
    pub fn allocate_heap(&mut self, size: u64, span: Span) -> Result<Pointer, Box<Ending>> {
        Ok(Pointer::into_block(self.allocate(Storage::Heap, size, span)?, 0))
    }

    /// Ends a heap block, as a `free` at `span` does. Any other block is left alone.
    pub fn free_heap(&mut self, id: BlockId, span: Span) {
        if let Some(block) = self.block(id).filter(|block| block.is_heap()).map(|block| block.0.clone()) {
            self.release(&block, span);
        }
    }

    /// `*(ty *)pointer`, with every check that the program would face at `span`.
    pub fn read(&self, pointer: &Pointer, ty: &CType, span: Span) -> Result<Value, Box<Ending>> {
        Ok(self.load(&self.dereference(pointer, ty, span)?, ty, span)?)
    }

    /// `*(ty *)pointer = value`, with every check that the program would face at `span`.
    pub fn write(
        &mut self,
        pointer: &Pointer,
        ty: &CType,
        value: &Value,
        span: Span,
    ) -> Result<(), Box<Ending>> {
        let site = self.dereference(pointer, ty, span)?;
        Ok(self.store(&site, ty, value, span)?)
    }

    /// The start and size of each live heap block, oldest first.
    pub fn heap_blocks(&self) -> Vec<(Pointer, u64)> {
        self.heap().into_iter().map(|block| (Pointer::into_block(block.clone(), 0), block.size)).collect()
    }

    fn heap(&self) -> Vec<&Rc<Allocation>> {
        let mut heap: Vec<_> =
            self.live.values().map(|block| &block.allocation).filter(|a| a.is_heap()).collect();
        heap.sort_by_key(|allocation| allocation.id);
        heap
    }

    /// Whether the block is on the heap, and no live variable leads to it.
    pub fn is_lost(&self, id: BlockId) -> bool {
        self.unreachable_heap().iter().any(|allocation| allocation.id == id)
    }

    /// The heap blocks that no live variable leads to, oldest first.
    pub(super) fn unreachable_heap(&self) -> Vec<&Rc<Allocation>> {
        let mut pending: Vec<_> = self.live.values().filter(|block| !block.allocation.is_heap()).collect();
        let mut reached = FxHashSet::default();
        while let Some(block) = pending.pop() {
            let targets = block.contents.pointers().map(|pointer| pointer.allocation.id);
            pending.extend(targets.filter(|id| reached.insert(*id)).filter_map(|id| self.live.get(&id)));
        }
        self.heap().into_iter().filter(|allocation| !reached.contains(&allocation.id)).collect()
    }

    /// Every block made from now on has at least this id.
    pub fn next_block(&self) -> BlockId {
        self.next
    }

    pub(super) fn size_of(&self, ty: &CType, span: Span) -> Step<u64> {
        match self.records.size(ty) {
            Some(size) => Ok(size),
            None => {
                fail(Code::Unsupported, span, format!("`{}` has no known size", self.records.describe(ty)))
            }
        }
    }

    pub(super) fn allocate(&mut self, storage: Storage, size: u64, span: Span) -> Step<Rc<Allocation>> {
        if size > MAX_BLOCK_SIZE {
            return fail(Code::Limit, span, format!("an object of {size} bytes is too large to interpret"));
        }
        self.stored += BLOCK_COST;
        self.check_room(0, span)?;
        let allocation =
            Rc::new(Allocation { id: self.next, storage, size, span, ended_at: Cell::new(None) });
        self.next.0 += 1;
        let block = Block { allocation: allocation.clone(), contents: Contents::default() };
        self.live.insert(allocation.id, Rc::new(block));
        Ok(allocation)
    }

    pub(super) fn release(&mut self, allocation: &Allocation, span: Span) {
        if let Some(block) = self.live.remove(&allocation.id) {
            self.stored -= BLOCK_COST + block.contents.stored();
            allocation.ended_at.set(Some(span));
        }
    }

    /// Absent if the block is dead.
    pub(super) fn contents(&self, allocation: &Allocation) -> Option<&Contents> {
        self.live.get(&allocation.id).map(|block| &block.contents)
    }

    pub(super) fn is_live(&self, allocation: &Allocation) -> bool {
        self.live.contains_key(&allocation.id)
    }

    /// Changes a live block, with no check but that of the memory limit. `change` may write `length` bytes.
    pub(super) fn edit(
        &mut self,
        site: &Site,
        length: u64,
        span: Span,
        change: impl FnOnce(&mut Contents),
    ) -> Step<()> {
        self.check_length(length, span)?;
        let Some(block) = self.live.get_mut(&site.allocation.id) else {
            return malformed(span, "a dead block is written");
        };
        let contents = &mut Rc::make_mut(block).contents;
        self.stored -= contents.stored();
        change(contents);
        self.stored += contents.stored();
        self.check_room(0, span)
    }

    /// Refuses an operation on more bytes than could ever be stored, before it is begun.
    pub(super) fn check_length(&self, length: u64, span: Span) -> Step<()> {
        self.check_room(length.saturating_sub(self.stored), span)
    }

    fn check_room(&self, more: u64, span: Span) -> Step<()> {
        if self.stored.saturating_add(more) <= self.most_stored {
            return Ok(());
        }
        let message =
            format!("the program needs more than the interpreter's {} MiB of memory", self.most_stored >> 20);
        Err(Diagnostic::error(Code::Limit, span, message).into())
    }
}
