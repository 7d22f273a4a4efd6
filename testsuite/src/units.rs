//! The front end and the reasoner, called directly.

use std::path::Path;
use std::{io, panic, thread};

use sepal_explain::{ItemId, Options, Verifier};
use sepal_memmodel::source::Span;
use sepal_specs::{Property, Unit};

/// The parser, the interpreter and the reasoner all recurse over the program.
const STACK_BYTES: usize = 256 << 20;

pub fn on_big_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        thread.expect("a thread starts").join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

/// Threads with big stacks; for 0, one for each core.
pub fn pool(jobs: usize) -> io::Result<rayon::ThreadPool> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(jobs)
        .stack_size(STACK_BYTES)
        .build()
        .map_err(io::Error::other)
}

/// Panics on any error or warning.
pub fn load(path: &Path) -> Unit {
    let loaded = on_big_stack(|| sepal_frontend::load(path, &sepal_frontend::Options::default()));
    assert_eq!(loaded.diagnostics, [], "in {}", path.display());
    loaded.unit
}

pub fn line_of(unit: &Unit, span: Span) -> usize {
    unit.sources[span.file].text[..span.start as usize].matches('\n').count() + 1
}

pub fn with_verifier<T: Send>(
    path: &Path,
    options: Options,
    work: impl FnOnce(&Unit, &Verifier) -> T + Send,
) -> T {
    let unit = load(path);
    on_big_stack(|| work(&unit, &Verifier::new(&unit, options)))
}

pub fn find_item(verifier: &Verifier, name: &str) -> ItemId {
    verifier.items().iter().find(|item| &*item.name == name).unwrap_or_else(|| panic!("no item `{name}`")).id
}

/// What is derived for the type with this name.
pub fn proved_properties(path: impl AsRef<Path>, name: &str) -> Vec<Property> {
    with_verifier(path.as_ref(), Options::default(), |_, verifier| {
        let ItemId::Type(id) = find_item(verifier, name) else { panic!("`{name}` is no type") };
        let proved = verifier.properties(id).into_iter().filter(|report| report.is_proved);
        proved.map(|report| report.property).collect()
    })
}
