//! Decisions, propagation through the theories, and backjumps.
//!
//! A literal is decided only to satisfy a clause that needs it, and one that the current values make true
//! is preferred. So most atoms never reach a theory, and most decisions change no value.

use super::congruence::{News, Node};
use super::number::whole;
use super::sat::{Conflict, Lit, Origin, Reason};
use super::simplex::Side;
use super::{Meaning, Scout, Stop};

/// Branching on a variable need not end, and Z3 has cuts.
const MOST_BRANCHES: u32 = 24;
/// How far into a formula a guess at its truth looks.
const GUESS_DEPTH: u32 = 3;
/// How many variables of the latest conflicts are decided before any other.
const MOST_CONTESTED: usize = 32;

/// How much of the roots, and of the trail, is known to be satisfied.
#[derive(Clone, Copy, Default)]
struct Progress {
    roots: usize,
    trail: usize,
}

/// What to go back to when a decision is undone.
pub struct Level {
    graph: usize,
    bounds: usize,
    progress: Progress,
}

impl Scout {
    /// Whether it finds a model in so many steps. A conflict that it stops with is at level 0.
    pub(super) fn search(&mut self, steps: u32) -> Result<bool, Stop> {
        let (start, mut progress, mut branches) = (self.work(), Progress::default(), 0);
        self.sat.contested.clear();
        while self.work().wrapping_sub(start) < steps && branches <= MOST_BRANCHES {
            match self.advance(&mut progress, &mut branches) {
                Ok(true) => return Ok(true),
                Ok(false) => {}
                Err(Stop::Conflict(conflict)) => progress = self.learn(conflict)?,
                Err(stop) => return Err(stop),
            }
        }
        Ok(false)
    }

    /// Takes one decision, or adds clauses that the values break. True if there is no need.
    fn advance(&mut self, progress: &mut Progress, branches: &mut u32) -> Result<bool, Stop> {
        self.propagate()?;
        if let Some(conflict) = self.simplex.check()? {
            return Err(conflict.into());
        }
        if let Some(lit) = self.contested().or_else(|| self.needed(progress)) {
            self.levels.push(Level {
                graph: self.graph.mark(),
                bounds: self.simplex.mark(),
                progress: *progress,
            });
            self.sat.decide(lit);
            return Ok(false);
        }
        if let Some(column) = self.simplex.fractional() {
            *branches += 1;
            let lit = self.at_most(column, self.simplex.value(column).floor().to_integer())?;
            return self.add_root(&[lit, !lit], Origin::Valid).map(|()| false);
        }
        let pairs = self.equal_by_accident()?;
        for &(left, right) in &pairs {
            let lit = self.equation(left, right)?;
            self.add_root(&[lit, !lit], Origin::Valid)?;
        }
        Ok(pairs.is_empty())
    }

    pub(super) fn propagate(&mut self) -> Result<(), Stop> {
        loop {
            self.steps = self.steps.wrapping_add(1);
            self.graph.close()?;
            match (self.graph.news.pop(), self.sat.trail.get(self.propagated).copied()) {
                (Some(News::Literal(lit, left, right)), _) => self.imply(lit, left, right)?,
                (Some(News::EqualNumbers(left, right)), _) => {
                    let lit = self.equation(left, right)?;
                    self.imply(lit, left, right)?;
                }
                (None, Some(lit)) => {
                    self.propagated += 1;
                    self.sat.propagate(lit)?;
                    self.tell_theories(lit)?;
                }
                (None, None) => return Ok(()),
            }
        }
    }

    /// Makes `lit` true, since the two terms are equal.
    fn imply(&mut self, lit: Lit, left: Node, right: Node) -> Result<(), Stop> {
        match self.sat.value(lit) {
            Some(true) => {}
            None => self.sat.assign(lit, Reason::Equal(left, right)),
            Some(false) => {
                let mut literals = vec![!lit];
                self.graph.explain(left, right, &mut literals);
                return Err(literals.into());
            }
        }
        Ok(())
    }

    fn tell_theories(&mut self, lit: Lit) -> Result<(), Stop> {
        let (atom, holds) = (&self.atoms[lit.var()], lit.is_positive());
        if let Some(node) = atom.node {
            self.graph.equate(node, if holds { Node::TRUE } else { Node::FALSE }, lit);
        }
        if let Some((left, right)) = atom.sides.filter(|_| holds) {
            self.graph.equate(left, right, lit);
        }
        let Meaning::AtMost(column, limit) = atom.meaning else { return Ok(()) };
        let (side, bound) = if holds { (Side::Upper, limit) } else { (Side::Lower, limit + 1) };
        if self.simplex.bound(column, side, bound, lit)? {
            for &(other, weaker) in &self.limits[column] {
                if (other > limit) == holds && self.sat.value(weaker).is_none() {
                    self.sat.assign(weaker.signed(holds), Reason::Bound(lit));
                }
            }
        }
        Ok(())
    }

    /// Learns a clause, and goes back to where it would have made a difference.
    fn learn(&mut self, conflict: Conflict) -> Result<Progress, Stop> {
        let deepest = |sat: &super::Sat, literals: &[Lit]| {
            literals.iter().map(|lit| sat.level_of(*lit)).max().unwrap_or(0)
        };
        self.backtrack(deepest(&self.sat, &conflict.literals));
        if self.sat.level() == 0 {
            return Err(conflict.into());
        }
        let (clause, origin) = self.sat.analyse(conflict, &mut self.graph);
        let level = deepest(&self.sat, &clause[1..]);
        let progress = self.levels[level].progress;
        self.backtrack(level);
        self.sat.add_clause(&clause, origin)?;
        Ok(progress)
    }

    pub(super) fn backtrack(&mut self, level: usize) {
        let Some(&Level { graph, bounds, .. }) = self.levels.get(level) else { return };
        self.levels.truncate(level);
        self.sat.backtrack(level);
        self.propagated = self.sat.trail.len();
        self.graph.restore(graph);
        self.simplex.restore(bounds);
    }

    fn contested(&self) -> Option<Lit> {
        let mut latest = self.sat.contested.iter().rev().take(MOST_CONTESTED).map(|var| Lit::of(*var));
        let lit = latest.find(|lit| self.sat.value(*lit).is_none())?;
        Some(lit.signed(self.sat.last_value(lit) == Some(true)))
    }

    /// A literal for the first clause that must be satisfied and is not.
    fn needed(&mut self, progress: &mut Progress) -> Option<Lit> {
        loop {
            self.steps = self.steps.wrapping_add(1);
            if let Some(lit) = self.sat.trail.get(progress.trail) {
                let mut clauses = self.atoms[lit.var()].clauses.clone();
                if let found @ Some(_) = clauses.find_map(|clause| self.choose(clause)) {
                    return found;
                }
                progress.trail += 1;
            } else {
                if let found @ Some(_) = self.choose(*self.roots.get(progress.roots)?) {
                    return found;
                }
                progress.roots += 1;
            }
        }
    }

    /// The likeliest literal of a clause that is not satisfied.
    fn choose(&self, clause: usize) -> Option<Lit> {
        let literals = self.sat.clause(clause).iter().copied();
        if literals.clone().any(|lit| self.sat.value(lit) == Some(true)) {
            return None;
        }
        let open = literals.filter(|lit| self.sat.value(*lit).is_none());
        open.max_by_key(|lit| (self.ease(*lit, GUESS_DEPTH), !*lit))
    }

    /// From -2 to 2: how little would have to change to make the literal true.
    fn ease(&self, lit: Lit, depth: u32) -> i8 {
        let (atom, sure) = (Lit::of(lit.var()), |holds| if holds { 2 } else { -2 });
        let ease = match &self.atoms[lit.var()].meaning {
            _ if self.sat.value(atom).is_some() => sure(self.sat.value(atom) == Some(true)),
            Meaning::AtMost(column, limit) => sure(self.simplex.value(*column) <= whole(*limit)),
            Meaning::Same(..) => -2,
            Meaning::And(parts) if depth > 0 => {
                parts.iter().map(|it| self.ease(*it, depth - 1)).min().unwrap_or(2)
            }
            Meaning::Ite([condition, then, otherwise]) if depth > 0 => {
                self.ease(if self.ease(*condition, depth - 1) > 0 { *then } else { *otherwise }, depth - 1)
            }
            _ => sure(self.sat.last_value(atom) == Some(true)) / 2,
        };
        if lit.is_positive() { ease } else { -ease }
    }
}
