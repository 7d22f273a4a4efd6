//! Who holds how much of which bits: the fiction that assertions speak of, over the real heap.

use std::ops::Range;

use num_bigint::BigInt;
use num_rational::BigRational;
use sepal_memmodel::interp::BlockId;

/// The right to free a block is held like one more bit of it.
pub const RIGHT_TO_FREE: Range<u64> = u64::MAX - 1..u64::MAX;

/// A fraction, in units that divide the usual denominators.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Share(u128);

impl Share {
    pub const NONE: Share = Share(0);
    pub const WHOLE: Share =
        Share((1 << 40) * 3u128.pow(10) * 5u128.pow(5) * 7u128.pow(3) * 11 * 13 * 17 * 19 * 23);

    /// Absent unless the product is a whole number of units.
    pub fn times(self, fraction: &BigRational) -> Option<Share> {
        let product = fraction * BigInt::from(self.0);
        product.is_integer().then(|| product.to_integer().try_into().ok().map(Share)).flatten()
    }

    pub fn over(self, other: Share) -> BigRational {
        BigRational::new(self.0.into(), other.0.max(1).into())
    }
}

#[derive(Clone, Debug, PartialEq)]
struct Piece {
    bits: Range<u64>,
    share: Share,
}

const ALL_OF_A_BLOCK: &[Piece] = &[Piece { bits: 0..u64::MAX, share: Share::WHOLE }];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ledger {
    /// Ascending and disjoint, with no share zero, and equal neighbours merged.
    blocks: im::OrdMap<BlockId, Vec<Piece>>,
    /// Whether all is held of a block that has no entry.
    is_boundless: bool,
}

impl Ledger {
    /// For a holder whose footprint is not tracked.
    pub fn everything() -> Ledger {
        Ledger { is_boundless: true, ..Ledger::default() }
    }

    pub fn is_boundless(&self) -> bool {
        self.is_boundless
    }

    fn pieces(&self, block: BlockId) -> &[Piece] {
        self.blocks.get(&block).map_or(if self.is_boundless { ALL_OF_A_BLOCK } else { &[] }, |pieces| pieces)
    }

    /// Calls `visit` on the consecutive stretches of `bits`, each with its share.
    fn stretches(&self, block: BlockId, bits: &Range<u64>, mut visit: impl FnMut(Range<u64>, Share)) {
        let pieces = self.pieces(block);
        let mut at = bits.start;
        let first = pieces.partition_point(|piece| piece.bits.end <= at);
        for piece in pieces[first..].iter().take_while(|piece| piece.bits.start < bits.end) {
            if at < piece.bits.start {
                visit(at..piece.bits.start, Share::NONE);
            }
            let stretch = at.max(piece.bits.start)..piece.bits.end.min(bits.end);
            at = stretch.end;
            visit(stretch, piece.share);
        }
        if at < bits.end {
            visit(at..bits.end, Share::NONE);
        }
    }

    /// The least share that is held of any of the bits.
    pub fn share(&self, block: BlockId, bits: &Range<u64>) -> Share {
        let mut least = Share::WHOLE;
        self.stretches(block, bits, |stretch, share| {
            least = if stretch.is_empty() { least } else { least.min(share) }
        });
        least
    }

    /// Whether some share of each of the bits is in this ledger or the other.
    pub fn covers_with(&self, other: &Ledger, block: BlockId, bits: &Range<u64>) -> bool {
        let mut is_covered = true;
        self.stretches(block, bits, |stretch, share| {
            is_covered &= share > Share::NONE || other.share(block, &stretch) > Share::NONE;
        });
        is_covered
    }

    fn change(&mut self, block: BlockId, bits: &Range<u64>, new: impl Fn(u128) -> u128) {
        let mut pieces: Vec<Piece> = Vec::new();
        let mut push = |bits: Range<u64>, share: Share| match pieces.last_mut() {
            _ if share == Share::NONE || bits.is_empty() => {}
            Some(last) if last.bits.end == bits.start && last.share == share => last.bits.end = bits.end,
            _ => pieces.push(Piece { bits, share }),
        };
        self.stretches(block, &(0..bits.start), &mut push);
        self.stretches(block, bits, |stretch, share| push(stretch, Share(new(share.0)).min(Share::WHOLE)));
        self.stretches(block, &(bits.end..u64::MAX), &mut push);
        if pieces == if self.is_boundless { ALL_OF_A_BLOCK } else { &[] } {
            self.blocks.remove(&block);
        } else {
            self.blocks.insert(block, pieces);
        }
    }

    pub fn add(&mut self, block: BlockId, bits: &Range<u64>, share: Share) {
        self.change(block, bits, |old| old + share.0);
    }

    /// Says whether there was that much to take; if not, takes nothing.
    pub fn take(&mut self, block: BlockId, bits: &Range<u64>, share: Share) -> bool {
        let is_held = self.share(block, bits) >= share;
        if is_held {
            self.change(block, bits, |old| old.saturating_sub(share.0));
        }
        is_held
    }

    pub fn add_all(&mut self, other: &Ledger) {
        other.entries().for_each(|(block, bits, share)| self.add(block, bits, share));
    }

    pub fn retain(&mut self, keep: impl Fn(BlockId) -> bool) {
        self.blocks =
            std::mem::take(&mut self.blocks).into_iter().filter(|(block, _)| keep(*block)).collect();
    }

    /// In the order of allocation.
    pub fn entries(&self) -> impl Iterator<Item = (BlockId, &Range<u64>, Share)> {
        self.blocks
            .iter()
            .flat_map(|(block, pieces)| pieces.iter().map(|piece| (*block, &piece.bits, piece.share)))
    }

    pub fn len(&self) -> usize {
        self.blocks.len()
    }
}

#[cfg(test)]
mod tests {
    use super::{BlockId, Ledger, Share};

    #[test]
    fn a_ledger_agrees_with_a_share_for_each_bit() {
        let (mut random, block, quarter) = (fastrand::Rng::with_seed(1), BlockId(0), Share::WHOLE.0 / 4);
        for mut ledger in [Ledger::default(), Ledger::everything()] {
            let mut model = [if ledger.is_boundless() { 4 } else { 0 }; 12];
            for _ in 0..2000 {
                let (start, amount) = (random.usize(0..12), random.u128(1..=4));
                let end = random.usize(start..=12);
                let (bits, part) = (start as u64..end as u64, &mut model[start..end]);
                let least = part.iter().copied().min().unwrap_or(4);
                assert_eq!(ledger.share(block, &bits), Share(least * quarter));
                if random.bool() {
                    ledger.add(block, &bits, Share(amount * quarter));
                    part.iter_mut().for_each(|held| *held = (*held + amount).min(4));
                } else {
                    assert_eq!(ledger.take(block, &bits, Share(amount * quarter)), least >= amount);
                    part.iter_mut().filter(|_| least >= amount).for_each(|held| *held -= amount);
                }
            }
        }
    }
}
