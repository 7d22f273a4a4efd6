//! The annotation language, tested through `load` on small C files.

mod accepted;
mod meaning;
mod rejected;
mod robustness;
mod sorting;

use sepal_frontend::{Options, load};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::Definition;
use sepal_specs::Unit;

/// Declarations that the tests share.
const COMMON: &str = "
struct node { struct node *next; int data; };
struct pair { int x, y; };
struct box { void *item; struct pair at; int cells[4]; unsigned flag : 1; _Bool on; };
/*@ type List<T>(struct node *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->data |-> ?x :: T, p->next |-> ?n, ?xs :: List<T>(n) => [x] ++ xs;
    }
    type Cell(int *p) : int { case *p |-> ?v => v; }
    type Range(int v, int lo, int hi) : int { case lo <= v < hi => v; }
    datatype tree = Leaf | Node(tree left, int key, tree right); @*/
int counter;
";

/// Loads the text, and returns every error in it. If there is none, all its terms are well sorted.
fn load_text(text: &str) -> (Unit, Vec<Diagnostic>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.c");
    std::fs::write(&path, text).unwrap();
    let thread = std::thread::Builder::new().stack_size(256 << 20).spawn(move || {
        let loaded = load(&path, &Options::default());
        let mut errors = loaded.diagnostics;
        if errors.is_empty() {
            sorting::check(&loaded.unit);
        }
        errors.extend(loaded.unit.specs.broken_contracts.values().flatten().cloned());
        for (_, function) in loaded.unit.program.functions.iter() {
            if let Definition::Refused(refusals) = &function.definition {
                errors.extend(refusals.iter().cloned());
            }
        }
        (loaded.unit, errors)
    });
    thread.unwrap().join().unwrap_or_else(|_| panic!("a panic on:\n{text}"))
}

/// Loads the text after `COMMON`.
#[track_caller]
fn accept(text: &str) -> Unit {
    let (unit, errors) = load_text(&format!("{COMMON}{text}\n"));
    let located =
        |error: &Diagnostic| (error.span.map(|span| unit.sources.snippet(span)), error.message.clone());
    assert!(errors.is_empty(), "{text}\n{:#?}", errors.iter().map(located).collect::<Vec<_>>());
    unit
}
