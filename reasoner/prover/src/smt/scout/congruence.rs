//! Classes of equal terms, closed under congruence, with the reason for each merge.

use std::hash::Hasher;

use rustc_hash::{FxHashMap, FxHasher};

use super::sat::Lit;
use crate::smt::Function;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

impl Node {
    pub const TRUE: Node = Node(0);
    pub const FALSE: Node = Node(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What the rest of the solver knows a term as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Formula(Lit),
    Number,
    Other,
}

/// What merges have shown, for the rest of the solver.
pub enum News {
    /// The literal holds, since the two terms are equal.
    Literal(Lit, Node, Node),
    EqualNumbers(Node, Node),
}

/// Something to look at again when a term's class changes.
#[derive(Clone, Copy)]
enum Parent {
    Application(Node),
    Equation(Lit, Node, Node),
}

struct Entry {
    function: Option<Function>,
    arguments: Box<[Node]>,
    role: Role,
    root: Node,
    /// The members of a class form a ring.
    next: Node,
    /// These two are kept at the root.
    size: usize,
    parents: Vec<Parent>,
    /// An edge of the tree of merges, and its literal; with none, the two are congruent.
    link: Option<(Node, Option<Lit>)>,
    /// The last search for a common ancestor that came by, and the last explanation that took the link.
    passed: u32,
    explained: u32,
}

enum Change {
    Added,
    Adopted(Node),
    Filed(u64),
    Merged { absorbed: Node, kept: Node, edge: [Node; 2], parents: usize },
}

#[derive(Default)]
pub struct Congruence {
    entries: Vec<Entry>,
    /// By a hash of the function and its arguments' roots. Entries for former roots do no harm.
    applications: FxHashMap<u64, Node>,
    pending: Vec<(Node, Node, Option<Lit>)>,
    trail: Vec<Change>,
    walks: u32,
    pub news: Vec<News>,
}

impl Congruence {
    pub fn new() -> Congruence {
        let mut graph = Congruence::default();
        for _ in [Node::TRUE, Node::FALSE] {
            // As the largest, they stay the roots of their classes.
            let node = graph.add(None, Box::default(), Role::Other);
            graph.entries[node.index()].size = usize::MAX / 4;
        }
        graph
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + use<> {
        (0..self.entries.len() as u32).map(Node)
    }

    pub fn root(&self, node: Node) -> Node {
        self.entries[node.index()].root
    }

    pub fn role(&self, node: Node) -> Role {
        self.entries[node.index()].role
    }

    pub fn application(&self, node: Node) -> Option<(Function, &[Node])> {
        let entry = &self.entries[node.index()];
        Some((entry.function?, &entry.arguments))
    }

    pub fn add(&mut self, function: Option<Function>, arguments: Box<[Node]>, role: Role) -> Node {
        let (node, count) = (Node(self.entries.len() as u32), arguments.len());
        self.entries.push(Entry {
            function: function.filter(|_| count > 0),
            arguments,
            role,
            root: node,
            next: node,
            size: 1,
            parents: Vec::new(),
            link: None,
            passed: 0,
            explained: 0,
        });
        self.trail.push(Change::Added);
        for at in 0..count {
            self.adopt(self.entries[node.index()].arguments[at], Parent::Application(node));
        }
        if count > 0 {
            self.review(Parent::Application(node));
        }
        node
    }

    /// Reports `lit` when the two terms become equal.
    pub fn watch(&mut self, lit: Lit, left: Node, right: Node) {
        let parent = Parent::Equation(lit, left, right);
        self.adopt(left, parent);
        self.adopt(right, parent);
        self.review(parent);
    }

    fn adopt(&mut self, child: Node, parent: Parent) {
        let root = self.root(child);
        self.entries[root.index()].parents.push(parent);
        self.trail.push(Change::Adopted(root));
    }

    fn review(&mut self, parent: Parent) {
        match parent {
            Parent::Equation(lit, left, right) if self.root(left) == self.root(right) => {
                self.news.push(News::Literal(lit, left, right));
            }
            Parent::Equation(..) => {}
            Parent::Application(node) => {
                let (entry, mut hasher) = (&self.entries[node.index()], FxHasher::default());
                hasher.write_u32(entry.function.map_or(0, |function| function.0));
                entry.arguments.iter().for_each(|&argument| hasher.write_u32(self.root(argument).0));
                match self.applications.get(&hasher.finish()) {
                    Some(&other) if self.are_congruent(node, other) => self.pending.push((node, other, None)),
                    Some(_) => {}
                    None => {
                        self.applications.insert(hasher.finish(), node);
                        self.trail.push(Change::Filed(hasher.finish()));
                    }
                }
            }
        }
    }

    fn are_congruent(&self, left: Node, right: Node) -> bool {
        let (a, b) = (&self.entries[left.index()], &self.entries[right.index()]);
        a.function == b.function
            && a.arguments.iter().zip(&b.arguments).all(|(a, b)| self.root(*a) == self.root(*b))
    }

    pub fn equate(&mut self, left: Node, right: Node, lit: Lit) {
        self.pending.push((left, right, Some(lit)));
    }

    /// Makes the merges that are due. Fails with the literals that would make true and false equal.
    pub fn close(&mut self) -> Result<(), Vec<Lit>> {
        while let Some((left, right, lit)) = self.pending.pop() {
            let size = |node: Node| self.entries[self.root(node).index()].size;
            match size(left) <= size(right) {
                _ if self.root(left) == self.root(right) => {}
                true => self.merge(left, right, lit),
                false => self.merge(right, left, lit),
            }
            if self.root(Node::TRUE) == self.root(Node::FALSE) {
                let mut literals = Vec::new();
                self.explain(Node::TRUE, Node::FALSE, &mut literals);
                return Err(literals);
            }
        }
        Ok(())
    }

    fn merge(&mut self, small: Node, large: Node, lit: Option<Lit>) {
        let (absorbed, kept) = (self.root(small), self.root(large));
        let mut edge = Some((small, (large, lit)));
        while let Some((node, link)) = edge {
            edge = self.entries[node.index()].link.replace(link).map(|(next, lit)| (next, (node, lit)));
        }
        if lit.is_none() && self.role(small) == Role::Number {
            self.news.push(News::EqualNumbers(small, large));
        }
        self.reroot(absorbed, kept, kept == Node::TRUE || kept == Node::FALSE);
        self.swap_rings(absorbed, kept);
        self.entries[kept.index()].size += self.entries[absorbed.index()].size;
        let parents = self.entries[kept.index()].parents.len();
        self.trail.push(Change::Merged { absorbed, kept, edge: [small, large], parents });
        for at in 0..self.entries[absorbed.index()].parents.len() {
            let parent = self.entries[absorbed.index()].parents[at];
            self.entries[kept.index()].parents.push(parent);
            self.review(parent);
        }
    }

    fn reroot(&mut self, first: Node, root: Node, is_truth_value: bool) {
        let mut member = first;
        loop {
            let entry = &mut self.entries[member.index()];
            entry.root = root;
            if let (true, Role::Formula(lit)) = (is_truth_value, entry.role) {
                self.news.push(News::Literal(lit.signed(root == Node::TRUE), member, root));
            }
            member = entry.next;
            if member == first {
                return;
            }
        }
    }

    /// Joins two rings, or parts them again.
    fn swap_rings(&mut self, left: Node, right: Node) {
        let next = self.entries[left.index()].next;
        self.entries[left.index()].next = std::mem::replace(&mut self.entries[right.index()].next, next);
    }

    /// Adds the literals that put two terms in one class.
    pub fn explain(&mut self, left: Node, right: Node, found: &mut Vec<Lit>) {
        self.walks += 1;
        let (walk, mut pairs) = (self.walks, vec![(left, right)]);
        while let Some((left, right)) = pairs.pop() {
            let ancestor = self.common_ancestor(left, right);
            for mut node in [left, right] {
                while let Some((next, lit)) = self.entries[node.index()].link.filter(|_| node != ancestor) {
                    if std::mem::replace(&mut self.entries[node.index()].explained, walk) != walk {
                        let arguments = |node: Node| self.entries[node.index()].arguments.iter().copied();
                        match lit {
                            Some(lit) => found.push(lit),
                            None => pairs.extend(arguments(node).zip(arguments(next))),
                        }
                    }
                    node = next;
                }
            }
        }
    }

    fn common_ancestor(&mut self, left: Node, right: Node) -> Node {
        self.walks += 1;
        let mut node = Some(left);
        while let Some(entry) = node.map(|node| &mut self.entries[node.index()]) {
            entry.passed = self.walks;
            node = entry.link.map(|(next, _)| next);
        }
        let mut ancestors =
            std::iter::successors(Some(right), |node| Some(self.entries[node.index()].link?.0));
        ancestors.find(|node| self.entries[node.index()].passed == self.walks).unwrap_or(right)
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn restore(&mut self, mark: usize) {
        self.pending.clear();
        self.news.clear();
        while self.trail.len() > mark {
            match self.trail.pop() {
                Some(Change::Added) => drop(self.entries.pop()),
                Some(Change::Adopted(root)) => drop(self.entries[root.index()].parents.pop()),
                Some(Change::Filed(key)) => drop(self.applications.remove(&key)),
                Some(Change::Merged { absorbed, kept, edge: [a, b], parents }) => {
                    self.entries[kept.index()].parents.truncate(parents);
                    self.entries[kept.index()].size -= self.entries[absorbed.index()].size;
                    self.swap_rings(absorbed, kept);
                    self.reroot(absorbed, absorbed, false);
                    // A later merge may have turned the edge round.
                    let is_forward = self.entries[a.index()].link.is_some_and(|(next, _)| next == b);
                    self.entries[if is_forward { a } else { b }.index()].link = None;
                }
                None => {}
            }
        }
    }
}
