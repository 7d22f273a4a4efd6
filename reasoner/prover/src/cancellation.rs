//! Stopping a proof from another thread.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// A flag that its clones share. Once it is set, a proof that has it unwinds, and so gives no outcome at all.
#[derive(Clone, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub fn unwind_if_cancelled(&self) {
        if self.is_cancelled() {
            std::panic::resume_unwind(Box::new("the run was cancelled"));
        }
    }
}

/// Always the same text, since the options' `Debug` is part of the proof cache's keys.
impl fmt::Debug for Cancellation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Cancellation")
    }
}
