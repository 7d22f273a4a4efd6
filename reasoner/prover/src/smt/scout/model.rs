//! The values of terms and formulas, once every clause that matters is satisfied.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::congruence::{Node, Role};
use super::number::{Overflow, plus, times, whole};
use super::sat::Lit;
use super::{Meaning, Scout};
use crate::smt::{Expr, Reading};

/// A copy of the values, which outlasts the assertions that follow.
#[derive(Default)]
pub struct Model {
    /// By boolean variable, and by node.
    truths: Vec<bool>,
    values: Vec<Reading>,
}

impl Scout {
    /// By node. A formula that nothing needed is open.
    fn values(&self) -> Result<Vec<Reading>, Overflow> {
        let value = |node: Node| {
            Ok(match self.graph.role(node) {
                Role::Formula(lit) => self.sat.value(lit).map_or(Reading::Open, Reading::Bool),
                Role::Other => Reading::Other(self.graph.root(node).index() as u32),
                Role::Number => {
                    let sum = &self.sums[node.index()];
                    let add = |total, &(column, factor)| {
                        plus(total, times(whole(factor), self.simplex.value(column))?)
                    };
                    Reading::Int(*sum.terms.iter().try_fold(whole(sum.constant), add)?.numer())
                }
            })
        };
        self.graph.nodes().map(value).collect()
    }

    /// A hash of an application's function and of its arguments' values.
    fn signature(&self, node: Node, values: &[Reading]) -> Option<u64> {
        let ((function, arguments), mut hasher) = (self.graph.application(node)?, FxHasher::default());
        function.hash(&mut hasher);
        arguments.iter().for_each(|argument| values[argument.index()].hash(&mut hasher));
        Some(hasher.finish())
    }

    /// Numbers in different classes that have one value, where that would give a function two.
    pub(super) fn equal_by_accident(&mut self) -> Result<Vec<(Node, Node)>, Overflow> {
        let (values, mut first, mut pairs) = (self.values()?, FxHashMap::default(), Vec::new());
        self.steps = self.steps.wrapping_add(values.len() as u32 / 4);
        let arguments = |node| self.graph.application(node).map_or(&[][..], |(_, all)| all).iter().copied();
        let is_number = |node| self.graph.role(node) == Role::Number;
        for node in self
            .graph
            .nodes()
            .filter(|&it| values[it.index()] != Reading::Open && arguments(it).any(is_number))
        {
            let other = *first.entry(self.signature(node, &values)).or_insert(node);
            if values[other.index()] != values[node.index()] {
                let is_accident = |(a, b): &(Node, Node)| {
                    self.graph.root(*a) != self.graph.root(*b) && values[a.index()] == values[b.index()]
                };
                pairs.extend(arguments(node).zip(arguments(other)).filter(is_accident));
            }
        }
        Ok(pairs)
    }

    pub fn model(&self) -> Model {
        let Ok(values) = self.values() else { return Model::default() };
        let is_true = |node: &Node| values[node.index()] == Reading::Bool(true);
        let holding: rustc_hash::FxHashSet<_> =
            self.graph.nodes().filter(is_true).filter_map(|node| self.signature(node, &values)).collect();
        let mut truths: Vec<bool> = Vec::with_capacity(self.atoms.len());
        for (var, atom) in self.atoms.iter().enumerate() {
            let holds = |lit: &Lit| truths[lit.var()] == lit.is_positive();
            truths.push(self.sat.value(Lit::of(var)).unwrap_or_else(|| {
                match &atom.meaning {
                    Meaning::Free => atom
                        .node
                        .and_then(|node| self.signature(node, &values))
                        .is_some_and(|it| holding.contains(&it)),
                    Meaning::And(parts) => parts.iter().all(holds),
                    Meaning::Ite([condition, then, otherwise]) => {
                        holds(if holds(condition) { then } else { otherwise })
                    }
                    Meaning::AtMost(column, limit) => self.simplex.value(*column) <= whole(*limit),
                    Meaning::Same(left, right) => values[left.index()] == values[right.index()],
                }
            }));
        }
        Model { truths, values }
    }

    /// `model` must be of the scopes that are open.
    pub fn read(&self, model: &Model, expr: Expr) -> Reading {
        let reading = match self.formulas.get(&expr) {
            Some(lit) => model.truths.get(lit.var()).map(|truth| Reading::Bool(*truth == lit.is_positive())),
            None => self.terms.get(&expr).and_then(|node| model.values.get(node.index()).copied()),
        };
        reading.unwrap_or(Reading::Open)
    }
}
