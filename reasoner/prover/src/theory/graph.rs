//! Who calls or uses whom.

use std::collections::BTreeSet;

pub struct Graph {
    /// By one edge or more.
    reachable: Vec<BTreeSet<usize>>,
}

impl Graph {
    pub fn new(edges: impl Iterator<Item = Vec<usize>>) -> Graph {
        let edges: Vec<_> = edges.collect();
        let reach = |start: &Vec<usize>| {
            let (mut seen, mut pending) = (BTreeSet::new(), start.clone());
            while let Some(node) = pending.pop() {
                if seen.insert(node) {
                    pending.extend(&edges[node]);
                }
            }
            seen
        };
        Graph { reachable: edges.iter().map(reach).collect() }
    }

    pub fn reachable(&self, node: usize) -> &BTreeSet<usize> {
        &self.reachable[node]
    }

    /// The node and those on a cycle with it, in order.
    pub fn component(&self, node: usize) -> Vec<usize> {
        let cycle: Vec<_> =
            self.reachable[node].iter().copied().filter(|&it| self.reachable[it].contains(&node)).collect();
        if cycle.is_empty() { vec![node] } else { cycle }
    }
}
