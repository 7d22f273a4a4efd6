//! Each item's budget of work, and what to say when it runs out.

use std::cell::RefCell;
use std::sync::Arc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;
use sepal_specs::{SpecFunctionId, TypeId, Unit, work};

use crate::Options;

/// Something that a proof may be in the middle of.
#[derive(Clone, Copy, PartialEq)]
pub enum Activity {
    /// Proving this part of an annotation.
    Clause(Span),
    Search,
    Formula,
    Induction,
    Unfolding(SpecFunctionId),
    Folding(TypeId),
    Deriving,
}

/// The work that went into a result which several proofs share.
#[derive(Clone)]
pub struct Cost(Arc<u64>);

thread_local! {
    /// What the abandoned work was in the middle of, innermost first.
    static INTERRUPTED: RefCell<Vec<Activity>> = const { RefCell::new(Vec::new()) };
    /// The shared results that the running task has paid for.
    static PAID: RefCell<Vec<Cost>> = const { RefCell::new(Vec::new()) };
}

/// While this lives, running out of budget is put down to the activity.
pub struct Doing(pub Activity);

impl Drop for Doing {
    fn drop(&mut self) {
        if std::thread::panicking() {
            INTERRUPTED.with_borrow_mut(|activities| activities.push(self.0));
        }
    }
}

impl Cost {
    /// Each task pays once, whether or not it was the first to ask. So no verdict depends on the order of items.
    pub fn pay(&self) {
        if !PAID.with_borrow(|paid| paid.iter().any(|it| Arc::ptr_eq(&it.0, &self.0))) {
            PAID.with_borrow_mut(|paid| paid.push(self.clone()));
            work::spend(*self.0);
        }
    }
}

/// The budget ran out during these activities, innermost first.
pub struct Overrun(Vec<Activity>);

/// How many times the budget of a small item is that of one with so many statements.
pub fn times_for(statements: usize) -> f64 {
    const STATEMENTS_PER_BUDGET: f64 = 4.0;
    (statements as f64 / STATEMENTS_PER_BUDGET).max(1.0)
}

/// Runs `task` on this many times the budget of a small item.
pub fn within<T>(options: &Options, times: f64, task: impl FnOnce() -> T) -> (Result<T, Overrun>, Cost) {
    let outer = PAID.take();
    INTERRUPTED.take();
    let (result, steps) = work::within((f64::from(options.budget) * 1e6 * times) as u64, task);
    PAID.set(outer);
    (result.map_err(|_| Overrun(INTERRUPTED.take())), Cost(Arc::new(steps)))
}

impl Overrun {
    /// `span` is the statement that was being proved, or else the item.
    pub fn error(&self, unit: &Unit, item: &str, span: Span) -> Diagnostic {
        let specs = &unit.specs;
        let describe = |activity: &Activity| match *activity {
            Activity::Clause(_) => None,
            Activity::Search => Some("searching what is owned".to_string()),
            Activity::Formula => Some("proving a formula".into()),
            Activity::Induction => Some("trying induction".into()),
            Activity::Unfolding(id) => Some(format!("unfolding `{}`", specs.functions.get(id)?.name)),
            Activity::Folding(id) => Some(format!("folding `{}`", specs.types[id].name)),
            Activity::Deriving => Some("deriving the laws of a type".into()),
        };
        let mut steps: Vec<String> = Vec::new();
        for step in self.0.iter().rev().filter_map(describe) {
            if !steps.contains(&step) {
                steps.push(step);
            }
        }
        let mut error =
            Diagnostic::error(Code::Limit, span, format!("the proof of `{item}` ran out of its budget"));
        let clause =
            self.0.iter().rev().find_map(|it| if let Activity::Clause(at) = it { Some(*at) } else { None });
        if let Some(clause) = clause.filter(|clause| *clause != span) {
            error = error.label(clause, "this was being proved");
        }
        if steps.is_empty() {
            steps.push("following the code".into());
        }
        error.note(format!("under way, outermost first: {}", steps.join(", "))).help(
            "check that the claim is true; if so, split the proof with `assert`, lemmas or functions, or raise `--budget`",
        )
    }
}
