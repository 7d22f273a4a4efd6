//! The path condition.

use std::sync::Arc;

use sepal_specs::Term;

/// A list of facts that shares its older part with its clones, so a prover can keep that part asserted.
#[derive(Clone, Debug, Default)]
pub struct Facts(Option<Arc<Link>>);

#[derive(Debug)]
struct Link {
    fact: Term,
    older: Facts,
    len: usize,
}

impl Facts {
    pub fn push(&mut self, fact: Term) {
        if !fact.is_true() {
            *self = Facts(Some(Arc::new(Link { fact, len: self.len() + 1, older: self.clone() })));
        }
    }

    #[must_use]
    pub fn with(&self, fact: Term) -> Facts {
        let mut facts = self.clone();
        facts.push(fact);
        facts
    }

    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.len)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Newest first.
    pub fn iter(&self) -> impl Iterator<Item = &Term> {
        std::iter::successors(self.0.as_deref(), |link| link.older.0.as_deref()).map(|link| &link.fact)
    }

    /// The longest list that both grew from.
    #[must_use]
    pub fn common(&self, other: &Facts) -> Facts {
        let (mut left, mut right) = (self, other);
        while let (Some(a), Some(b)) = (&left.0, &right.0) {
            if Arc::ptr_eq(a, b) {
                return left.clone();
            }
            if a.len >= b.len {
                left = &a.older;
            } else {
                right = &b.older;
            }
        }
        Facts::default()
    }

    /// What was added since the list was `older`, oldest first.
    pub fn since(&self, older: &Facts) -> Vec<Term> {
        let mut added: Vec<_> = self.iter().take(self.len() - older.len()).cloned().collect();
        added.reverse();
        added
    }
}
