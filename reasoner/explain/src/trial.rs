//! One try at the proof of an item, on the item's budget.

use sepal_kernel::{ItemId, Proof};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{FunctionId, GlobalId};
use sepal_memmodel::source::{Name, Span};
use sepal_prover::budget;
use sepal_search::{Guide, Guided, Shared};
use sepal_specs::LemmaId;

use crate::Outcome;
use crate::blame::explain;
use crate::recorder::Recorder;

/// A proof stops at its first error.
pub(crate) type Checked = Result<Proof, Box<Diagnostic>>;

pub(crate) struct Trial<'a> {
    pub guide: Guide<'a, Recorder<'a>>,
    name: &'a Name,
}

impl<'a> Trial<'a> {
    pub fn new(shared: &'a Shared<'a>, name: &'a Name, span: Span) -> Self {
        Trial { guide: Guide::new(shared, span, Recorder::default()), name }
    }

    pub fn verify_function(&mut self, id: FunctionId) -> Checked {
        self.budgeted(ItemId::Function(id), |guide| guide.verify_function(id))
    }

    pub fn verify_global(&mut self, id: GlobalId) -> Checked {
        self.budgeted(ItemId::Global(id), |guide| guide.verify_global(id))
    }

    /// For a lemma about memory that is not trusted.
    pub fn verify_lemma(&mut self, id: LemmaId) -> Checked {
        self.budgeted(ItemId::Lemma(id), |guide| {
            let theorem = guide.verify_lemma(id)?;
            Ok(guide.logic.seal_lemma(&theorem)?)
        })
    }

    /// Writing the error asks the prover and the search too, so it is on the same budget.
    fn budgeted(
        &mut self,
        item: ItemId,
        prove: impl FnOnce(&mut Guide<'a, Recorder<'a>>) -> Guided<'a, Proof>,
    ) -> Checked {
        let (shared, guide) = (self.guide.logic.shared, &mut self.guide);
        let (checked, _) = budget::within(&shared.options, shared.budget_of(item), || {
            prove(guide).map_err(|fault| Box::new(explain(&mut guide.logic, &guide.observer.history, *fault)))
        });
        checked.unwrap_or_else(|overrun| Err(overrun.error(shared.unit, self.name, guide.logic.span).into()))
    }

    pub fn outcome(self, checked: Checked) -> Outcome {
        let Guide { logic, observer, warnings, .. } = self.guide;
        let (_, solver_error) = logic.usage();
        let solver_error = solver_error.map(|error| {
            Diagnostic::error(Code::Internal, logic.span, format!("Z3 reported an error: {error}"))
        });
        let outcome = match (checked, solver_error) {
            (Ok(proof), None) => Outcome::proved(proof),
            (checked, solver_error) => {
                let errors = checked.err().map(|error| *error).into_iter().chain(solver_error).collect();
                Outcome { assumptions: observer.assumptions(), ..Outcome::failed(errors) }
            }
        };
        let (stats, trace) = logic.finish();
        Outcome { diagnostics: [warnings, outcome.diagnostics].concat(), stats, trace, ..outcome }
    }
}
