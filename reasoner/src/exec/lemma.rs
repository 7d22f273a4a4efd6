//! Spatial lemmas, and the use of any lemma.

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;
use sepal_specs::{Contract, LemmaId, Sort, Subst, Term};

use super::call::descends;
use super::{Checked, Descent, Executor};
use crate::context::{Cause, Failure};
use crate::state::State;

impl Executor<'_> {
    pub(crate) fn verify_lemma(&mut self, id: LemmaId) -> Checked<()> {
        let statements = self.logic.specs().lemmas[id].body.as_ref().map_or(0, Vec::len);
        self.budgeted(statements, |this| this.prove_lemma(id))
    }

    fn prove_lemma(&mut self, id: LemmaId) -> Checked<()> {
        let lemma = &self.logic.specs().lemmas[id];
        let contract = &lemma.contract;
        self.logic.lemma_limit = Some(id);
        let explain = |this: &mut Self, failure: &Failure| match failure.cause {
            Cause::Leak(_) => this.blame(
                failure,
                Code::Leak,
                lemma.span,
                format!("the lemma `{}` would lose memory", lemma.name),
            ),
            _ => this.blame(
                failure,
                Code::Postcondition,
                lemma.span,
                format!("the lemma `{}` could not be proved", lemma.name),
            ),
        };
        let Some(body) = &lemma.body else {
            return self
                .logic
                .prove_by_induction(contract, &Subst::default())
                .map_err(|failure| explain(self, &failure));
        };
        for (state, names) in self.logic.enter(contract, &Subst::default()) {
            self.descent = Some(Descent::Lemma(id, measure(contract).map(|measure| names.term(&measure))));
            for (state, _) in self.ghosts(vec![(state, names.clone())], body)? {
                self.logic
                    .conclude(state, names.clone(), contract, None, &|_, _| false)
                    .map_err(|failure| explain(self, &failure))?;
            }
        }
        Ok(())
    }

    /// A lemma that failed gives no facts: its use does nothing.
    pub(super) fn use_lemma(
        &mut self,
        state: State,
        id: LemmaId,
        arguments: &[Term],
        sorts: &[Option<Sort>],
        span: Span,
    ) -> Checked<Vec<State>> {
        let (lemma, shared) = (&self.logic.specs().lemmas[id], self.logic.shared);
        let before = match &self.descent {
            Some(Descent::Lemma(current, before)) if *current == id => Some(before.clone()),
            Some(Descent::Lemma(current, _)) if *current < id && !shared.theory.is_pure_lemma(id) => {
                let error = Diagnostic::error(
                    Code::Termination,
                    span,
                    format!("`{}` must stand before the lemmas that use it", lemma.name),
                );
                return Err(error.note("that rules out lemmas that prove each other in a circle").into());
            }
            _ if !shared.is_lemma_proved(id) => return Ok(vec![state]),
            _ => None,
        };
        let entered = self
            .logic
            .entail(|logic| logic.consume_precondition(state.clone(), &lemma.contract, arguments, sorts));
        let entered = entered.map_err(|failure| {
            self.blame(
                &failure,
                Code::Precondition,
                span,
                format!("the precondition of `{}` may not hold", lemma.name),
            )
        })?;
        let mut states = Vec::new();
        for (mut state, names) in entered {
            if let Some(before) = &before {
                let after = measure(&lemma.contract).map(|measure| names.term(&measure));
                let goal = before
                    .as_ref()
                    .zip(after)
                    .map_or(Term::bool(false), |(before, after)| descends(before, &after));
                let checked = self.require(state, &goal, Code::Termination, span, || {
                    "this use of the lemma in its own proof may not be on a smaller case".into()
                });
                state = checked.map_err(|error| error.note("a `decreases` clause says what gets smaller"))?;
            }
            states.extend(self.logic.produce_postcondition(state, names, &lemma.contract, &Term::unit()));
        }
        Ok(states)
    }
}

/// The lemma's `decreases`, or else the length of the first sequence that it is about.
fn measure(contract: &Contract) -> Option<Term> {
    let binders =
        contract.pre.iter().flat_map(|clause| &clause.assertion).flat_map(|conjunct| &conjunct.binds);
    let sequence = || {
        binders
            .chain(&contract.parameters)
            .find(|var| matches!(var.sort, Sort::Seq(_)))
            .map(|var| var.term().length())
    };
    contract.decreases.as_ref().map(|measure| measure.term.clone()).or_else(sequence)
}
