//! Derived results, which the proofs of a unit share.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use sepal_prover::Options;
use sepal_prover::budget::{self, Activity, Cost, Doing};

/// A derivation gets this part of a small item's budget, so that the item can go on without the law.
const BUDGET_SHARE: f64 = 0.5;

pub(super) const OUT_OF_BUDGET: &str = "its derivation ran out of its budget; `--budget` raises that";

/// What a derivation gives that ran out of its budget.
pub(super) trait Underived {
    fn underived() -> Self;
}

impl<T> Underived for super::Derived<T> {
    fn underived() -> Self {
        Err(OUT_OF_BUDGET.into())
    }
}

impl<T> Underived for Option<T> {
    fn underived() -> Self {
        None
    }
}

impl<T> Underived for Arc<[T]> {
    fn underived() -> Self {
        Arc::new([])
    }
}

/// Results that are computed once. Two threads may both compute one; they get the same.
pub(super) struct Memo<K, V>(Mutex<HashMap<K, (V, Cost)>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(Mutex::default())
    }
}

impl<K: Eq + Hash, V: Clone + Underived> Memo<K, V> {
    pub fn get(&self, options: &Options, key: K, compute: impl FnOnce() -> V) -> V {
        let entries = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = entries().get(&key).cloned();
        let (value, cost) = known.unwrap_or_else(|| {
            let (value, cost) = budget::within(options, BUDGET_SHARE, compute);
            entries().entry(key).or_insert((value.unwrap_or_else(|_| V::underived()), cost)).clone()
        });
        let _doing = Doing(Activity::Deriving);
        cost.pay();
        value
    }
}
