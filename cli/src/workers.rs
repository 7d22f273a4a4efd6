//! The threads that do the work, and what becomes of a panic in one.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::panic::{self, AssertUnwindSafe};
use std::thread;

use rayon::{ThreadPool, ThreadPoolBuilder};
use sepal_memmodel::diagnostic::{Code, Diagnostic};

use crate::Error;

/// The parser, the interpreter and the reasoner all recurse over the program.
const STACK_BYTES: usize = 256 << 20;
/// Each thread reserves its stack, so a mistyped count must not reach the system.
const MAX_THREADS: usize = 256;

thread_local! {
    static PANIC_SITE: Cell<Option<String>> = const { Cell::new(None) };
}

/// One thread for each core, unless `jobs` is given.
pub fn pool(jobs: Option<NonZeroUsize>) -> Result<ThreadPool, Error> {
    let jobs = jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
    ThreadPoolBuilder::new()
        .num_threads(jobs.min(MAX_THREADS))
        .stack_size(STACK_BYTES)
        .build()
        .map_err(Error::no_threads)
}

/// Runs `work` on a thread that has a worker's stack, but is in no pool and so may wait for one.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        let thread = builder.spawn_scoped(scope, work).map_err(Error::no_threads)?;
        Ok(thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic)))
    })
}

impl Error {
    pub(crate) fn no_threads(cause: impl std::error::Error) -> Self {
        Error::Environment(format!("can't start threads: {cause}"))
    }
}

/// Has [`guarded`] report where a panic happened, which is then printed only if a backtrace is asked for.
pub fn capture_panic_sites() {
    let print = panic::take_hook();
    let wants_backtrace = std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
    panic::set_hook(Box::new(move |info| {
        PANIC_SITE.set(info.location().map(ToString::to_string));
        if wants_backtrace {
            print(info);
        }
    }));
}

/// Turns a panic into an `internal` error.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        let site = PANIC_SITE.take().map(|site| format!(", at {site}")).unwrap_or_default();
        Diagnostic::error(Code::Internal, None, format!("internal error: {text}"))
            .note(format!("this is a bug in Sepal {}{site}", env!("CARGO_PKG_VERSION")))
    })
}
