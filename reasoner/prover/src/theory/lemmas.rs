//! Proves pure lemmas, by their bodies or by automatic induction.

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;
use sepal_specs::{
    Assertion, Atom, Binder, Conjunct, Contract, Ghost, GhostKind, Lemma, LemmaId, Sort, Subst, Term, Var,
};

use super::Theory;
use super::termination::{self, Call};
use crate::budget;
use crate::definitions::Definitions;
use crate::symbols::quantify;
use crate::{Effort, Facts, Prover, Verdict};

/// For all `parameters` and `bound`, `premise` implies `conclusion`.
pub struct Statement {
    pub parameters: Vec<Var>,
    /// What the precondition binds.
    pub bound: Vec<Var>,
    pub premise: Term,
    pub conclusion: Term,
}

impl Statement {
    pub fn of(contract: &Contract) -> Statement {
        let mut bound = Vec::new();
        let premise = Term::all(contract.pre.iter().map(|clause| formula(&clause.assertion, &mut bound)));
        Statement {
            parameters: contract.parameters.clone(),
            bound,
            premise,
            conclusion: closed(&contract.post),
        }
    }
}

/// A pure assertion as a formula. The variables that it binds are left free, and listed.
fn formula(assertion: &[Conjunct], bound: &mut Vec<Var>) -> Term {
    let conjunct = |conjunct: &Conjunct| {
        for var in &conjunct.binds {
            if !bound.contains(var) {
                bound.push(var.clone());
            }
        }
        match &conjunct.atom {
            Atom::Pure(term) => term.clone(),
            Atom::If { condition, then, otherwise } => {
                condition.ite(&formula(then, bound), &formula(otherwise, bound))
            }
            _ => Term::bool(false),
        }
    };
    Term::all(assertion.iter().map(conjunct))
}

fn closed(assertion: &[Conjunct]) -> Term {
    let mut bound = Vec::new();
    let body = formula(assertion, &mut bound);
    quantify(Binder::Exists, &bound, body)
}

fn is_pure_assertion(assertion: &Assertion) -> bool {
    assertion.iter().all(|conjunct| match &conjunct.atom {
        Atom::Pure(_) => true,
        Atom::If { then, otherwise, .. } => is_pure_assertion(then) && is_pure_assertion(otherwise),
        _ => false,
    })
}

/// The statements of a body, those in branches included.
fn statements(body: &[Ghost]) -> Vec<&GhostKind> {
    let mut found = Vec::new();
    for ghost in body {
        found.push(&ghost.kind);
        if let GhostKind::If { then, otherwise, .. } = &ghost.kind {
            found.extend(statements(then).into_iter().chain(statements(otherwise)));
        }
    }
    found
}

/// Whether the lemma's own text is pure, whatever it uses.
pub fn is_pure(lemma: &Lemma) -> bool {
    let is_pure_step = |kind: &GhostKind| match kind {
        GhostKind::Assert(assertion) => is_pure_assertion(assertion),
        GhostKind::Fold(_) | GhostKind::Unfold(_) => false,
        GhostKind::Assume(_) | GhostKind::Use { .. } | GhostKind::If { .. } => true,
    };
    lemma.contract.pre.iter().all(|clause| is_pure_assertion(&clause.assertion))
        && is_pure_assertion(&lemma.contract.post)
        && statements(lemma.body.as_deref().unwrap_or(&[])).into_iter().all(is_pure_step)
}

pub fn used_by(lemma: &Lemma) -> Vec<usize> {
    let used = |kind: &GhostKind| {
        if let GhostKind::Use { lemma, .. } = kind { Some(lemma.0 as usize) } else { None }
    };
    statements(lemma.body.as_deref().unwrap_or(&[])).into_iter().filter_map(used).collect()
}

/// Is told what is known after each number of a block's statements.
type Watch<'w> = &'w mut dyn FnMut(&[Ghost], usize, &Facts);

impl Theory<'_> {
    pub(super) fn check_lemma(&self, id: LemmaId) -> Vec<Diagnostic> {
        self.watch_lemma(id, &mut |_, _, _| {})
    }

    /// Checks a pure lemma afresh, and tells `watch` what is known on the way.
    pub fn watch_lemma(&self, id: LemmaId, watch: Watch) -> Vec<Diagnostic> {
        let (lemma, at) = (&self.unit.specs.lemmas[id], id.0 as usize);
        if !self.is_pure_lemma(id) {
            return vec![Diagnostic::error(
                Code::Internal,
                lemma.span,
                "a spatial lemma was checked as a pure one",
            )];
        }
        if self.is_trusted(lemma.span) || lemma.contract.is_trusted {
            return Vec::new();
        }
        if let Some(&other) = self.uses.component(at).iter().find(|&&other| other != at) {
            let other = &self.unit.specs.lemmas[LemmaId(other as u32)];
            let message =
                format!("lemmas `{}` and `{}` prove each other in a circle", lemma.name, other.name);
            return vec![
                Diagnostic::error(Code::Termination, lemma.span, message)
                    .label(other.span, "the other lemma"),
            ];
        }
        let place = self.order.iter().position(|&other| other == at).unwrap_or(0);
        let prover = Prover::new(Definitions::new(self, Vec::new(), place));
        let mut proof =
            Proof { theory: self, id, lemma, prover, recursion: Vec::new(), spans: Vec::new(), watch };
        let size = budget::times_for(statements(lemma.body.as_deref().unwrap_or(&[])).len());
        match budget::within(&self.options, size, || proof.run()).0 {
            Ok(proved) => proved.err().into_iter().collect(),
            Err(overrun) => vec![overrun.error(self.unit, &lemma.name, lemma.span)],
        }
    }
}

struct Proof<'t> {
    theory: &'t Theory<'t>,
    id: LemmaId,
    lemma: &'t Lemma,
    prover: Prover<'t>,
    /// The lemma's uses of itself, and where each is.
    recursion: Vec<Call>,
    spans: Vec<Span>,
    watch: Watch<'t>,
}

impl Proof<'_> {
    fn run(&mut self) -> Result<(), Diagnostic> {
        let contract = &self.lemma.contract;
        let statement = Statement::of(contract);
        let mut facts = Facts::default();
        statement.premise.conjuncts().into_iter().for_each(|fact| facts.push(fact));
        let facts = self.follow(self.lemma.body.as_deref().unwrap_or(&[]), facts)?;
        if !self.recursion.is_empty() {
            self.check_recursion()?;
        }
        let effort = if self.recursion.is_empty() { Effort::Inductive } else { Effort::Full };
        let verdict = self.prover.prove(&facts, &statement.conclusion, effort);
        if verdict == Verdict::Proved {
            return Ok(());
        }
        // Several conjuncts may need different inductions; and if not, one of them is to blame.
        let what = format!("lemma `{}` is not proved", self.lemma.name);
        let mut bound = Vec::new();
        formula(&contract.post, &mut bound);
        if contract.post.len() < 2 || !bound.is_empty() {
            let span = contract.post.first().map_or(self.lemma.span, |conjunct| conjunct.span);
            return Err(self.failure(verdict, Code::Postcondition, span, &what, &statement.conclusion));
        }
        contract.post.iter().try_fold(facts, |facts, conjunct| {
            let goal = closed(std::slice::from_ref(conjunct));
            match self.prover.prove(&facts, &goal, effort) {
                Verdict::Proved => Ok(facts.with(goal)),
                verdict => Err(self.failure(verdict, Code::Postcondition, conjunct.span, &what, &goal)),
            }
        })?;
        Ok(())
    }

    fn failure(&self, verdict: Verdict, code: Code, span: Span, what: &str, goal: &Term) -> Diagnostic {
        let code = if verdict == Verdict::GaveUp { Code::Limit } else { code };
        let error =
            Diagnostic::error(code, span, what).note(format!("needed: `{}`", self.theory.unit.show(goal)));
        match &self.lemma.body {
            None => error.help(
                "if it is true, give it a body of `assert`, `use` and `if`, or prove a more general lemma",
            ),
            Some(_) => error,
        }
    }

    fn demand(
        &mut self,
        facts: &Facts,
        goal: &Term,
        code: Code,
        span: Span,
        what: &str,
    ) -> Result<(), Diagnostic> {
        goal.conjuncts().iter().try_for_each(|part| match self.prover.prove(facts, part, Effort::Full) {
            Verdict::Proved => Ok(()),
            verdict => Err(self.failure(verdict, code, span, what, part)),
        })
    }

    /// Checks the statements, and gives what is known after them.
    fn follow(&mut self, body: &[Ghost], mut facts: Facts) -> Result<Facts, Diagnostic> {
        for (done, ghost) in body.iter().enumerate() {
            (self.watch)(body, done, &facts);
            let _doing = budget::Doing(budget::Activity::Clause(ghost.span));
            let learnt = match &ghost.kind {
                GhostKind::Assert(assertion) => {
                    self.demand(
                        &facts,
                        &closed(assertion),
                        Code::Assertion,
                        ghost.span,
                        "this assertion may not hold",
                    )?;
                    formula(assertion, &mut Vec::new())
                }
                GhostKind::Assume(fact) => fact.clone(),
                GhostKind::Use { lemma, sorts, arguments } => {
                    self.apply(*lemma, sorts, arguments, &facts, ghost.span)?
                }
                GhostKind::If { condition, then, otherwise } => {
                    let mut branch = |body, condition: Term| {
                        let before = facts.with(condition.clone());
                        let after = self.follow(body, before.clone())?;
                        Ok::<_, Diagnostic>(condition.implies(&Term::all(after.since(&before))))
                    };
                    branch(then, condition.clone())?.and(&branch(otherwise, condition.negated())?)
                }
                GhostKind::Fold(_) | GhostKind::Unfold(_) => Term::bool(true),
            };
            facts.push(learnt);
        }
        (self.watch)(body, body.len(), &facts);
        Ok(facts)
    }

    /// Checks a `use`, and gives its conclusion.
    fn apply(
        &mut self,
        id: LemmaId,
        sorts: &[Option<Sort>],
        arguments: &[Term],
        facts: &Facts,
        span: Span,
    ) -> Result<Term, Diagnostic> {
        let used = &self.theory.unit.specs.lemmas[id];
        if id != self.id && !self.theory.holds(id) {
            let message = format!("this uses lemma `{}`, which is not proved", used.name);
            return Err(
                Diagnostic::error(Code::Precondition, span, message).label(used.span, "it is stated here")
            );
        }
        let mut subst = Subst::default();
        for (param, sort) in used.contract.params.iter().zip(sorts) {
            sort.iter().for_each(|sort| subst.bind_sort(*param, sort.clone()));
        }
        let Statement { parameters, bound, premise, conclusion } = Statement::of(&used.contract);
        subst.bind_all(&parameters, arguments);
        let what = format!("the precondition of lemma `{}` may not hold", used.name);
        let needed = subst.term(&quantify(Binder::Exists, &bound, premise.clone()));
        self.demand(facts, &needed, Code::Precondition, span, &what)?;
        let given = if bound.is_empty() {
            conclusion
        } else {
            quantify(Binder::Exists, &bound, premise.and(&conclusion))
        };
        let given = subst.term(&given);
        if id == self.id {
            self.recursion.push(Call { caller: 0, callee: 0, facts: facts.clone(), arguments: subst });
            self.spans.push(span);
        }
        Ok(given)
    }

    fn check_recursion(&mut self) -> Result<(), Diagnostic> {
        let contract = &self.lemma.contract;
        let mut candidates =
            termination::candidates(&contract.parameters, contract.decreases.as_ref(), self.recursion.iter());
        // What the precondition binds may be something else in the recursive use.
        candidates.retain(|measure| measure.free_vars().iter().all(|var| contract.parameters.contains(var)));
        let Err(stuck) = termination::order(&mut self.prover, &[candidates], &self.recursion) else {
            return Ok(());
        };
        let message =
            format!("lemma `{}` uses itself on arguments that are not shown to be smaller", self.lemma.name);
        let error = Diagnostic::error(Code::Termination, self.spans[stuck], message);
        Err(match &contract.decreases {
            Some(measure) => error.label(measure.span, "this must be non-negative and get smaller"),
            None => error.help(
                "guard the `use`, or add `decreases` with an integer that is non-negative and gets smaller",
            ),
        })
    }
}
