//! The numbers that decide an input. They are drawn at random and recorded, or played back, so an
//! input is shrunk by shrinking its tape. On a tape, zero is always the simplest answer.

use std::ops::RangeInclusive;

use fastrand::Rng;

/// From this round on, some inputs are larger.
const LATE_ROUND: u64 = 200;
const FIRST_WIDE_ROUND: u64 = 30;
const WIDE_AFTER_REPEATS: u32 = 8;

/// What an integer is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It locates or bounds a place.
    Length,
    /// It is held in memory.
    Element,
    Other,
}

/// How the integers of one input relate.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Small,
    /// Elements rise in the order drawn, which makes sorted sequences and search trees.
    Rising,
    StrictlyRising,
    /// Some are at the edges of their type, or next to a constant of the function.
    Extreme,
    /// All are at an edge, or are a constant.
    Edges,
    /// They are of any magnitude, or anywhere between the bounds that they must meet.
    Wide,
}

pub struct Random<'c> {
    pub rng: Rng,
    /// About how long a sequence is, and how deep a structure.
    pub size: u32,
    style: Style,
    last_element: i128,
    constants: &'c [i128],
}

pub struct Tape<'c> {
    pub drawn: Vec<i128>,
    script: &'c [i128],
    random: Option<Random<'c>>,
}

/// A position to go back to.
#[derive(Clone, Copy)]
pub struct Mark(usize, i128);

impl<'c> Tape<'c> {
    /// Early rounds give small inputs. `repeats` counts the inputs just before that were not new.
    pub fn random(seed: u64, round: u64, repeats: u32, constants: &'c [i128]) -> Self {
        let mut rng = Rng::with_seed(
            round.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ seed.wrapping_mul(0xd6e8_feb8_6659_fd93),
        );
        let size = if round < 6 { 1 + round as u32 / 3 } else { [1, 2, 2, 3, 3, 3, 4, 4, 5][rng.usize(..9)] };
        let growth = if round >= LATE_ROUND && rng.u8(..8) == 0 { rng.u32(..=round.ilog2()) } else { 0 };
        let size = size + repeats.min(6) + growth;
        let style = [
            Style::Small,
            Style::Rising,
            Style::Extreme,
            Style::Small,
            Style::Rising,
            Style::Extreme,
            Style::Edges,
        ][(round % 7) as usize];
        // The other styles know few values for one integer.
        let is_wide = if repeats >= WIDE_AFTER_REPEATS {
            round.is_multiple_of(2)
        } else {
            round >= FIRST_WIDE_ROUND && round.is_multiple_of(5)
        };
        let style = if is_wide { Style::Wide } else { style };
        Tape {
            drawn: Vec::new(),
            script: &[],
            random: Some(Random { rng, size, style, last_element: -1, constants }),
        }
    }

    pub fn playing(script: &'c [i128]) -> Self {
        Tape { drawn: Vec::new(), script, random: None }
    }

    /// A recorded tape holds only the attempts that worked, so it needs no second one.
    pub fn attempts(&self, wanted: usize) -> usize {
        if self.random.is_some() { wanted } else { 1 }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.drawn.len(), self.random.as_ref().map_or(0, |random| random.last_element))
    }

    pub fn rewind(&mut self, Mark(length, last_element): Mark) {
        self.drawn.truncate(length);
        self.random.iter_mut().for_each(|random| random.last_element = last_element);
    }

    /// After a failure that order might cure, the rest of the input rises.
    pub fn prefer_rising(&mut self) {
        for Random { style, .. } in self.random.iter_mut() {
            *style = if !matches!(style, Style::Rising | Style::StrictlyRising) {
                Style::Rising
            } else {
                Style::StrictlyRising
            };
        }
    }

    fn draw(&mut self, range: RangeInclusive<i128>, pick: impl FnOnce(&mut Random) -> i128) -> i128 {
        let value = match &mut self.random {
            Some(random) => pick(random),
            None => self.script.get(self.drawn.len()).copied().unwrap_or(0),
        };
        self.drawn.push(value.clamp(*range.start(), *range.end()));
        self.drawn[self.drawn.len() - 1]
    }

    /// One of `0..count`, which must not be empty.
    pub fn choose(&mut self, count: usize, pick: impl FnOnce(&mut Random) -> usize) -> usize {
        if count == 1 { 0 } else { self.draw(0..=count as i128 - 1, |random| pick(random) as i128) as usize }
    }

    pub fn uniform(&mut self, count: usize) -> usize {
        self.choose(count, |random| random.rng.usize(..count))
    }

    /// `hints` are values that a condition on the integer mentions.
    pub fn int(&mut self, range: RangeInclusive<i128>, role: Role, hints: &[i128]) -> i128 {
        self.draw(range.clone(), |random| random.int(&range, role, hints))
    }
}

impl Random<'_> {
    fn near(&mut self, values: &[i128]) -> i128 {
        self.rng.choice(values).map_or(0, |value| value.saturating_add(self.rng.i128(-1..=1)))
    }

    fn int(&mut self, range: &RangeInclusive<i128>, role: Role, hints: &[i128]) -> i128 {
        let (size, (least, most)) = (i128::from(self.size), (*range.start(), *range.end()));
        match (role, self.style) {
            (Role::Element | Role::Other, Style::Wide) if hints.len() > 1 && self.rng.bool() => {
                let (a, b) = (self.near(hints), self.near(hints));
                self.rng.i128(a.min(b)..=a.max(b))
            }
            _ if !hints.is_empty() && self.style != Style::Wide && self.rng.u8(..3) > 0 => self.near(hints),
            (Role::Length, Style::Extreme) if self.rng.u8(..6) == 0 => self.near(self.constants).clamp(0, 40),
            (Role::Length, Style::Edges) if self.rng.bool() => self.near(self.constants).clamp(0, 40),
            (Role::Length, _) if self.rng.bool() => size,
            (Role::Length, _) => self.rng.i128(0..=size + 1),
            (Role::Element, Style::Rising | Style::StrictlyRising) => {
                self.last_element +=
                    [0, 1, 1, 2, 2, 2][self.rng.usize(usize::from(self.style != Style::Rising)..6)];
                self.last_element
            }
            (_, Style::Rising | Style::StrictlyRising) => self.rng.i128(-1..=self.last_element.max(size) + 1),
            (_, Style::Extreme) => match self.rng.u8(..10) {
                0..=2 => self.near(&[least, most]),
                3 | 4 => self.near(self.constants),
                5 => {
                    let power = 1 << self.rng.u32(..=most.max(1).ilog2());
                    self.near(&[power, -power, most / 2 + 1])
                }
                _ => self.rng.i128(-2..=size + 1),
            },
            (_, Style::Edges) => match self.rng.u8(..8) {
                0..=2 if self.constants.len() > 1 => *self.rng.choice(self.constants).unwrap_or(&0),
                // Each wraps around when it is multiplied by the size of an element.
                3 => (most >> self.rng.u8(1..=4)) + self.rng.i128(1..=2),
                _ => [least, least, most, -1, -1, 0, 1][self.rng.usize(..7)],
            },
            (_, Style::Wide) if self.rng.u8(..3) == 0 => self.rng.i128(least..=most),
            (_, Style::Wide) => {
                let magnitude = 2 << self.rng.u32(..=most.max(1).ilog2());
                self.rng.i128(least.max(-magnitude)..=most.min(magnitude))
            }
            (_, Style::Small) => self.rng.i128(-1..=size + 1),
        }
    }
}

/// Smaller is simpler.
pub fn complexity(tape: &[i128]) -> (u128, usize, Vec<(u128, bool)>) {
    let sizes: Vec<_> = tape.iter().map(|value| (value.unsigned_abs(), *value < 0)).collect();
    (sizes.iter().map(|(size, _)| size).sum(), tape.len(), sizes)
}

/// Simpler tapes that differ from this one first at `at`, the boldest first.
pub fn simplifications(tape: &[i128], at: usize) -> Vec<Vec<i128>> {
    let without = |tape: &[i128], start: usize, length: usize| {
        [&tape[..start], &tape[(start + length).min(tape.len())..]].concat()
    };
    let with = |value| [&tape[..at], &[value], &tape[at + 1..]].concat();
    let value = tape[at];
    let mut tapes: Vec<_> = (1..=6).rev().map(|length| without(tape, at, length)).collect();
    let mut smaller = vec![0, 1, -1, 2, value.abs(), value / 2, value - value / 4, value - value.signum()];
    smaller.dedup();
    tapes.extend(smaller.into_iter().map(with));
    if (1..=8).contains(&value) {
        // A length or a case goes with the draws that it caused.
        for shorter in [with(0), with(value - 1)] {
            tapes.extend((1..=12).map(|length| without(&shorter, at + 1, length)));
        }
        let shorter = with(value - 1);
        tapes.extend((at + 2..tape.len()).take(8).map(|start| without(&shorter, start, 1)));
    }
    tapes.retain(|simpler| complexity(simpler) < complexity(tape));
    tapes
}
