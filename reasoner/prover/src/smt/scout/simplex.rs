//! Values within bounds for variables and their sums: the simplex method of Dutertre and de Moura.
//!
//! A *basic* column is a sum of the others, which are always whole and within their bounds.

use std::cmp::Ordering;

use num_traits::{Signed, Zero};

use super::number::{Number, Overflow, is_unit, over, plus, times, whole};
use super::sat::Lit;

/// After so many pivots in one check, the choices follow Bland's rule, which can't go in a circle.
const GREEDY_PIVOTS: u32 = 30;

pub type Column = usize;
/// Sorted by column, with no coefficient zero.
type Row = Vec<(Column, Number)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

struct Entry {
    value: Number,
    /// By side.
    bounds: [Option<Bound>; 2],
    /// Present if it is basic.
    row: Option<Row>,
    /// The basic columns whose rows have it.
    uses: Vec<Column>,
    is_sum: bool,
}

/// A limit, and the literal that sets it.
type Bound = (i128, Lit);

#[derive(Default)]
pub struct Simplex {
    columns: Vec<Entry>,
    /// Every basic column that is out of bounds, and perhaps others.
    suspects: Vec<Column>,
    trail: Vec<(Column, Side, Option<Bound>)>,
    pub steps: u32,
}

fn coefficient(row: &Row, column: Column) -> Number {
    row.binary_search_by_key(&column, |(it, _)| *it).map_or(whole(0), |at| row[at].1)
}

impl Simplex {
    pub fn column_count(&self) -> usize {
        self.columns.len()
    }

    pub fn value(&self, column: Column) -> Number {
        self.columns[column].value
    }

    pub fn variable(&mut self, value: i128) -> Column {
        self.columns.push(Entry {
            value: whole(value),
            bounds: [None; 2],
            row: None,
            uses: Vec::new(),
            is_sum: false,
        });
        self.columns.len() - 1
    }

    pub fn sum(&mut self, terms: &[(Column, i128)]) -> Result<Column, Overflow> {
        let (sum, mut value) = (self.variable(0), whole(0));
        self.columns[sum].row = Some(Row::new());
        for &(column, factor) in terms {
            value = plus(value, times(whole(factor), self.value(column))?)?;
            let row = self.columns[column].row.clone().unwrap_or_else(|| vec![(column, whole(1))]);
            self.add_to_row(sum, whole(factor), &row)?;
        }
        (self.columns[sum].value, self.columns[sum].is_sum) = (value, true);
        Ok(sum)
    }

    fn add_to_row(&mut self, basic: Column, factor: Number, added: &Row) -> Result<(), Overflow> {
        let old = self.columns[basic].row.take().unwrap_or_default();
        self.steps = self.steps.wrapping_add((old.len() + added.len()) as u32);
        let (mut row, mut old) = (Row::with_capacity(old.len() + added.len()), old.into_iter().peekable());
        for &(column, more) in added {
            row.extend(std::iter::from_fn(|| old.next_if(|(other, _)| *other < column)));
            let before = old.next_if(|(other, _)| *other == column).map_or(whole(0), |(_, it)| it);
            let after = plus(before, times(factor, more)?)?;
            if before.is_zero() {
                self.columns[column].uses.push(basic);
            }
            match after.is_zero() {
                true => self.forget_use(column, basic),
                false => row.push((column, after)),
            }
        }
        row.extend(old);
        self.columns[basic].row = Some(row);
        Ok(())
    }

    fn forget_use(&mut self, column: Column, basic: Column) {
        let uses = &mut self.columns[column].uses;
        if let Some(at) = uses.iter().rposition(|&it| it == basic) {
            uses.swap_remove(at);
        }
    }

    fn take_row(&mut self, basic: Column) -> Row {
        let row = self.columns[basic].row.take().unwrap_or_default();
        row.iter().for_each(|(column, _)| self.forget_use(*column, basic));
        row
    }

    /// Says whether the bound is tighter than the one before. Fails with two bounds that leave no room.
    pub fn bound(&mut self, column: Column, side: Side, limit: i128, lit: Lit) -> Result<bool, Vec<Lit>> {
        let [lower, upper] = self.columns[column].bounds;
        let (same, opposite, outward) = match side {
            Side::Lower => (lower, upper, Ordering::Less),
            Side::Upper => (upper, lower, Ordering::Greater),
        };
        if same.is_some_and(|(old, _)| old.cmp(&limit) != outward) {
            return Ok(false);
        }
        if let Some((_, other)) = opposite.filter(|(other, _)| other.cmp(&limit) == outward) {
            return Err(vec![lit, other]);
        }
        self.trail.push((column, side, same));
        self.columns[column].bounds[side as usize] = Some((limit, lit));
        self.suspects.push(column);
        Ok(true)
    }

    /// The bound that `value` would break.
    fn broken(&self, column: Column, value: Number) -> Option<(Side, i128, Lit)> {
        match self.columns[column].bounds {
            [Some((low, lit)), _] if value < whole(low) => Some((Side::Lower, low, lit)),
            [_, Some((high, lit))] if value > whole(high) => Some((Side::Upper, high, lit)),
            _ => None,
        }
    }

    fn is_within_bounds(&self, column: Column) -> bool {
        self.broken(column, self.value(column)).is_none()
    }

    /// What a basic column would be if `column` changed by `change`.
    fn moved(&self, basic: Column, column: Column, change: Number) -> Result<Number, Overflow> {
        let factor = self.columns[basic].row.as_ref().map_or(whole(0), |row| coefficient(row, column));
        plus(self.value(basic), times(factor, change)?)
    }

    fn shift(&mut self, column: Column, change: Number) -> Result<(), Overflow> {
        self.columns[column].value = plus(self.value(column), change)?;
        self.steps = self.steps.wrapping_add(self.columns[column].uses.len() as u32);
        for at in 0..self.columns[column].uses.len() {
            let basic = self.columns[column].uses[at];
            self.columns[basic].value = self.moved(basic, column, change)?;
            if !self.is_within_bounds(basic) {
                self.suspects.push(basic);
            }
        }
        Ok(())
    }

    /// Brings every column within its bounds, or gives bounds that can't all be met.
    pub fn check(&mut self) -> Result<Option<Vec<Lit>>, Overflow> {
        for pivots in 0.. {
            let mut at = 0;
            while let Some(&column) = self.suspects.get(at) {
                match self.broken(column, self.value(column)) {
                    Some(_) if self.columns[column].row.is_some() => at += 1,
                    Some((_, limit, _)) => self.shift(column, plus(whole(limit), -self.value(column))?)?,
                    None => drop(self.suspects.swap_remove(at)),
                }
            }
            self.suspects.sort_unstable();
            self.suspects.dedup();
            let Some(&basic) = self.suspects.first() else { break };
            if let Some(conflict) = self.repair(basic, pivots < GREEDY_PIVOTS)? {
                return Ok(Some(conflict));
            }
        }
        Ok(None)
    }

    fn repair(&mut self, basic: Column, is_greedy: bool) -> Result<Option<Vec<Lit>>, Overflow> {
        let Some((side, limit, lit)) = self.broken(basic, self.value(basic)) else { return Ok(None) };
        let gap = plus(whole(limit), -self.value(basic))?;
        let (mut conflict, mut movable) = (vec![lit], Vec::new());
        for &(column, factor) in self.columns[basic].row.iter().flatten() {
            let towards =
                if factor.is_positive() == (side == Side::Lower) { Side::Upper } else { Side::Lower };
            match self.columns[column].bounds[towards as usize] {
                Some((end, lit)) if whole(end) == self.value(column) => conflict.push(lit),
                _ => movable.push((column, factor)),
            }
        }
        self.steps = self.steps.wrapping_add((conflict.len() + movable.len()) as u32);
        if is_greedy {
            movable.sort_by_key(|&(column, factor)| {
                (!is_unit(factor), self.columns[column].uses.len(), !column)
            });
            // A change that upsets nothing needs no pivot, which keeps the rows short.
            for &(column, factor) in movable.iter().take(4) {
                let change = over(gap, factor)?;
                let change = if change.is_positive() { change.ceil() } else { change.floor() };
                if self.is_harmless(column, change, basic)? {
                    return self.shift(column, change).map(|()| None);
                }
            }
        }
        let Some(&(column, factor)) = movable.first() else { return Ok(Some(conflict)) };
        self.shift(column, over(gap, factor)?)?;
        self.suspects.push(column);
        self.pivot(basic, column).map(|()| None)
    }

    fn is_harmless(&self, column: Column, change: Number, mended: Column) -> Result<bool, Overflow> {
        if self.broken(column, plus(self.value(column), change)?).is_some() {
            return Ok(false);
        }
        for &basic in &self.columns[column].uses {
            let is_broken = self.broken(basic, self.moved(basic, column, change)?).is_some();
            if is_broken && (basic == mended || self.is_within_bounds(basic)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Makes `column` basic in the place of `basic`.
    fn pivot(&mut self, basic: Column, column: Column) -> Result<(), Overflow> {
        let mut row = self.take_row(basic);
        let factor = -coefficient(&row, column);
        row.insert(row.partition_point(|(it, _)| *it < basic), (basic, whole(-1)));
        for (_, it) in &mut row {
            *it = over(*it, factor)?;
        }
        // The row now sums to zero, and has `column` with the coefficient -1.
        for other in std::mem::take(&mut self.columns[column].uses) {
            let factor = self.columns[other].row.as_ref().map_or(whole(0), |row| coefficient(row, column));
            self.add_to_row(other, factor, &row)?;
        }
        row.retain(|(it, _)| *it != column);
        row.iter().for_each(|(it, _)| self.columns[*it].uses.push(column));
        self.columns[column].row = Some(row);
        Ok(())
    }

    /// A variable whose value is not whole.
    pub fn fractional(&self) -> Option<Column> {
        self.columns.iter().position(|entry| *entry.value.denom() != 1 && !entry.is_sum)
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Takes back bounds. The values stay, as a good start for the next check.
    pub fn restore(&mut self, mark: usize) {
        for (column, side, bound) in self.trail.drain(mark..).rev() {
            self.columns[column].bounds[side as usize] = bound;
        }
    }

    /// Drops the newest columns, which have no bounds left.
    pub fn truncate(&mut self, kept: usize) -> Result<(), Overflow> {
        // With these rows out of the way, the pivots below have less to do.
        for column in kept..self.columns.len() {
            if self.columns[column].is_sum {
                self.take_row(column);
            }
        }
        for column in (kept..self.columns.len()).rev() {
            // Its definition is a row again once it is basic.
            let user = self.columns[column].uses.iter().copied().max();
            if let Some(basic) = user.filter(|_| self.columns[column].is_sum) {
                self.pivot(basic, column)?;
                self.take_row(column);
                let value = self.value(basic);
                self.shift(basic, plus(value.floor(), -value)?)?;
                self.suspects.push(basic);
            }
        }
        self.columns.truncate(kept);
        self.suspects.retain(|&column| column < kept);
        Ok(())
    }
}
