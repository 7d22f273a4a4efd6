//! Clauses and a partial assignment: unit propagation, learning from conflicts, and cores.
//!
//! Everything that the assertions imply without a decision is at level 0, whichever scope it is from.

use std::ops::{Not, Range};

use super::congruence::{Congruence, Node};
use crate::smt::Expr;

/// A boolean variable, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    pub const TRUE: Lit = Lit(0);
    pub const FALSE: Lit = Lit(1);

    pub fn of(var: usize) -> Lit {
        Lit(2 * var as u32)
    }

    pub fn var(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_positive(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// Itself if `holds`, and otherwise its negation.
    pub fn signed(self, holds: bool) -> Lit {
        if holds { self } else { !self }
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(self.0 ^ 1)
    }
}

/// Why a literal is true.
#[derive(Clone, Copy)]
pub enum Reason {
    Decision,
    Clause(usize),
    /// It is a weaker bound than this one.
    Bound(Lit),
    /// The two terms are in one class.
    Equal(Node, Node),
}

/// Why a clause holds.
pub enum Origin {
    /// It defines a variable, or is a law of the theories.
    Valid,
    Assertion(usize, Expr),
    /// It follows from these clauses, and from these literals of level 0.
    Learnt(Vec<usize>, Vec<Lit>),
}

/// True literals that can't all be, by the theories or by the clause.
pub struct Conflict {
    pub literals: Vec<Lit>,
    pub clause: Option<usize>,
}

impl From<Vec<Lit>> for Conflict {
    fn from(literals: Vec<Lit>) -> Self {
        Conflict { literals, clause: None }
    }
}

/// The first two literals are the watched ones.
struct Clause {
    literals: Range<usize>,
    origin: Origin,
}

#[derive(Clone, Copy)]
struct Variable {
    value: Option<bool>,
    last_value: Option<bool>,
    level: usize,
    reason: Reason,
    /// The last walk that met it.
    seen: u32,
}

/// The sizes to go back to at the end of a scope.
pub struct Mark {
    variables: usize,
    clauses: usize,
    literals: usize,
    trail: usize,
}

#[derive(Default)]
pub struct Sat {
    variables: Vec<Variable>,
    clauses: Vec<Clause>,
    literals: Vec<Lit>,
    /// By literal. Those of variables that are gone are empty, and kept for their memory.
    watches: Vec<Vec<usize>>,
    pub trail: Vec<Lit>,
    /// The length of the trail at each decision.
    decisions: Vec<usize>,
    walks: u32,
    /// The variables of the latest conflicts, the latest last.
    pub contested: Vec<usize>,
}

impl Sat {
    pub fn new() -> Sat {
        let mut sat = Sat::default();
        let truth = sat.fresh();
        sat.assign(truth, Reason::Decision);
        sat
    }

    pub fn fresh(&mut self) -> Lit {
        let variable =
            Variable { value: None, last_value: None, level: 0, reason: Reason::Decision, seen: 0 };
        self.variables.push(variable);
        self.watches.resize_with(self.watches.len().max(2 * self.variables.len()), Vec::new);
        Lit::of(self.variables.len() - 1)
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.variables[lit.var()].value.map(|value| value == lit.is_positive())
    }

    /// The value that it had before it was last taken back.
    pub fn last_value(&self, lit: Lit) -> Option<bool> {
        self.variables[lit.var()].last_value.map(|value| value == lit.is_positive())
    }

    pub fn level(&self) -> usize {
        self.decisions.len()
    }

    pub fn level_of(&self, lit: Lit) -> usize {
        self.variables[lit.var()].level
    }

    pub fn clause(&self, clause: usize) -> &[Lit] {
        &self.literals[self.clauses[clause].literals.clone()]
    }

    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        let level = self.level();
        let variable = &mut self.variables[lit.var()];
        *variable = Variable { value: Some(lit.is_positive()), level, reason, ..*variable };
        self.trail.push(lit);
    }

    pub fn decide(&mut self, lit: Lit) {
        self.decisions.push(self.trail.len());
        self.assign(lit, Reason::Decision);
    }

    pub fn backtrack(&mut self, level: usize) {
        self.unassign(self.decisions[level]);
        self.decisions.truncate(level);
    }

    fn unassign(&mut self, kept: usize) {
        for lit in self.trail.drain(kept..) {
            let variable = &mut self.variables[lit.var()];
            variable.last_value = variable.value.take();
        }
    }

    pub fn mark(&self) -> Mark {
        let Sat { variables, clauses, literals, trail, .. } = self;
        Mark {
            variables: variables.len(),
            clauses: clauses.len(),
            literals: literals.len(),
            trail: trail.len(),
        }
    }

    pub fn restore(&mut self, mark: &Mark) {
        self.unassign(mark.trail);
        for clause in self.clauses.drain(mark.clauses..) {
            for lit in self.literals[clause.literals].iter().take(2) {
                self.watches[lit.0 as usize].retain(|&watcher| watcher < mark.clauses);
            }
        }
        self.literals.truncate(mark.literals);
        self.variables.truncate(mark.variables);
        self.contested.clear();
    }

    /// Adds a clause, unless it is true for good, and assigns its literal if only one is left.
    pub fn add_clause(&mut self, literals: &[Lit], origin: Origin) -> Result<Option<usize>, Conflict> {
        if literals.iter().any(|&lit| self.value(lit) == Some(true) && self.level_of(lit) == 0) {
            return Ok(None);
        }
        let (clause, start) = (self.clauses.len(), self.literals.len());
        let mut own = literals.to_vec();
        let falsified = |lit: Lit| (self.value(lit) == Some(false)).then(|| !self.level_of(lit));
        own.sort_unstable_by_key(|&lit| (falsified(lit), lit));
        own.dedup();
        self.literals.extend(&own);
        self.clauses.push(Clause { literals: start..self.literals.len(), origin });
        if let [first, second, ..] = own[..] {
            self.watches[first.0 as usize].push(clause);
            self.watches[second.0 as usize].push(clause);
        }
        let value = |at: usize| own.get(at).map_or(Some(false), |&lit| self.value(lit));
        match (value(0), value(1)) {
            (Some(false), _) => return Err(self.conflict(clause)),
            (None, Some(false)) => self.assign(own[0], Reason::Clause(clause)),
            _ => {}
        }
        Ok(Some(clause))
    }

    fn conflict(&self, clause: usize) -> Conflict {
        Conflict { literals: self.clause(clause).iter().map(|&lit| !lit).collect(), clause: Some(clause) }
    }

    /// Looks at the clauses in which `lit`, now true, is watched in the negative.
    pub fn propagate(&mut self, lit: Lit) -> Result<(), Conflict> {
        let (lost, mut at) = (!lit, 0);
        while let Some(&clause) = self.watches[lost.0 as usize].get(at) {
            let Range { start, end } = self.clauses[clause].literals;
            if self.literals[start] == lost {
                self.literals.swap(start, start + 1);
            }
            let other = self.literals[start];
            if self.value(other) != Some(true) {
                if let Some(free) = (start + 2..end).find(|&it| self.value(self.literals[it]) != Some(false))
                {
                    self.literals.swap(start + 1, free);
                    self.watches[lost.0 as usize].swap_remove(at);
                    self.watches[self.literals[start + 1].0 as usize].push(clause);
                    continue;
                }
                if self.value(other).is_some() {
                    return Err(self.conflict(clause));
                }
                self.assign(other, Reason::Clause(clause));
            }
            at += 1;
        }
        Ok(())
    }

    /// Adds the true literals that made `lit` true, and gives the clause by which they did.
    fn causes(&self, lit: Lit, graph: &mut Congruence, found: &mut Vec<Lit>) -> Option<usize> {
        match self.variables[lit.var()].reason {
            Reason::Decision => {}
            Reason::Bound(stronger) => found.push(stronger),
            Reason::Equal(left, right) => graph.explain(left, right, found),
            Reason::Clause(clause) => {
                found.extend(self.clause(clause).iter().filter(|&&other| other != lit).map(|&other| !other));
                return Some(clause);
            }
        }
        None
    }

    fn is_new_to_walk(&mut self, lit: Lit) -> bool {
        std::mem::replace(&mut self.variables[lit.var()].seen, self.walks) != self.walks
    }

    /// The clause that a conflict at the current level teaches. Its first literal is its only one of that level.
    pub fn analyse(&mut self, conflict: Conflict, graph: &mut Congruence) -> (Vec<Lit>, Origin) {
        self.walks += 1;
        let (mut pending, mut clauses) = (conflict.literals, Vec::from_iter(conflict.clause));
        let (mut learnt, mut settled) = (vec![Lit::FALSE], Vec::new());
        let (mut open, mut at) = (0, self.trail.len());
        loop {
            for lit in pending.drain(..) {
                match self.level_of(lit) {
                    _ if !self.is_new_to_walk(lit) => {}
                    0 => settled.push(lit),
                    level if level == self.level() => open += 1,
                    _ => learnt.push(!lit),
                }
            }
            at -= 1;
            while self.variables[self.trail[at].var()].seen != self.walks {
                at -= 1;
            }
            let lit = self.trail[at];
            open -= 1;
            if open == 0 {
                learnt[0] = !lit;
                self.contested.extend(learnt.iter().rev().map(|lit| lit.var()));
                return (learnt, Origin::Learnt(clauses, settled));
            }
            clauses.extend(self.causes(lit, graph, &mut pending));
        }
    }

    /// The assertions behind a conflict at level 0, oldest first.
    pub fn core(&mut self, conflict: Conflict, graph: &mut Congruence) -> Vec<Expr> {
        self.walks += 1;
        let (mut literals, mut clauses) = (conflict.literals, Vec::from_iter(conflict.clause));
        let (mut is_used, mut core) = (vec![false; self.clauses.len()], Vec::new());
        loop {
            if let Some(lit) = literals.pop() {
                if self.is_new_to_walk(lit) {
                    clauses.extend(self.causes(lit, graph, &mut literals));
                }
                continue;
            }
            let Some(clause) = clauses.pop() else { break };
            match &self.clauses[clause].origin {
                _ if std::mem::replace(&mut is_used[clause], true) => {}
                Origin::Valid => {}
                Origin::Assertion(number, formula) => core.push((*number, *formula)),
                Origin::Learnt(premises, settled) => {
                    clauses.extend(premises);
                    literals.extend(settled);
                }
            }
        }
        core.sort_unstable();
        core.dedup();
        core.into_iter().map(|(_, formula)| formula).collect()
    }
}
