//! Annotations between statements, and lemmas with a body.

use sepal_memmodel::ir::GhostId;
use sepal_specs::{Capture, CaptureKind, Ghost, GhostKind, Lemma};

use super::*;

impl<'u> Kernel<'u> {
    /// Proves a lemma by its body. The body may use the lemma itself, at a smaller measure.
    pub fn verify_lemma<S: Strategy<'u>>(&self, id: LemmaId, strategy: &mut S) -> Checked<'u, Theorem, S> {
        let (lemma, mut claim) = (&self.specs().lemmas[id], self.claim(&Statement::Lemma(id))?);
        let (contract, mut executor) = (&lemma.contract, Executor::new(self, strategy, &lemma.name));
        for (mut goal, names) in executor.adopt_all(self.enter(&claim, executor.blank.clone())?)? {
            executor.descent = Some(Descent::Lemma(id, contract.lemma_measure().map(|it| names.term(&it))));
            goal.frame.names = names.clone();
            let end = End { contract, names: &names, may_stay: &|_| false };
            for goal in executor.ghosts(vec![goal], lemma.body.as_deref().unwrap_or_default())? {
                executor.leave((goal, Term::unit()), end, (Check::LemmaPostcondition(lemma), lemma.span))?;
            }
        }
        claim.basis = executor.rests_on().clone();
        Ok(claim)
    }
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// `names`, with those of the locals that an annotation mentions. The value of a local in memory is left open.
    pub fn capture(&self, goal: &Goal, mut names: Subst, captures: &[Capture]) -> Subst {
        for Capture { var, local, kind } in captures {
            match (kind, goal.locals().get(local)) {
                (CaptureKind::Value, Some(Slot::Register { value, .. })) => names.bind(var, value.clone()),
                (CaptureKind::Address, Some(Slot::Memory { address: at, .. })) => names.bind(var, at.clone()),
                (CaptureKind::Entry, _) => {
                    let Activation { body, entries, .. } = self.activation();
                    let entry = body.parameters.iter().zip(entries).find(|(id, _)| *id == local);
                    entry.into_iter().for_each(|(_, value)| names.bind(var, value.clone()));
                }
                _ => names.unbind(var),
            }
        }
        names
    }

    pub fn ghost_code(&mut self, mut goal: Goal, id: GhostId, span: Span) -> Goals<'u, S> {
        let code = &self.specs().ghosts[id];
        goal.frame.names = self.capture(&goal, goal.names().clone(), &code.captures);
        let mut goals = vec![goal];
        for capture in code.captures.iter().filter(|capture| capture.kind == CaptureKind::Value) {
            goals = for_all(goals, |goal| {
                let Some(address) = goal.address(capture.local) else { return Ok(vec![goal]) };
                let mut paths = self.read(goal, &address, &self.local(capture.local).ty, span)?;
                paths.iter_mut().for_each(|(goal, value)| goal.frame.names.bind(&capture.var, value.clone()));
                Ok(goals_of(paths))
            })?;
        }
        self.ghosts(goals, &code.statements)
    }

    fn ghosts(&mut self, mut goals: Vec<Goal>, ghosts: &'u [Ghost]) -> Goals<'u, S> {
        for (done, ghost) in ghosts.iter().enumerate() {
            self.strategy.notice(Event::At(ghost.span));
            self.strategy.notice(Event::Ghosts(ghosts, done, &goals));
            goals = for_all(goals, |goal| self.ghost(goal, ghost))?;
        }
        self.strategy.notice(Event::Ghosts(ghosts, ghosts.len(), &goals));
        Ok(goals)
    }

    fn ghost(&mut self, goal: Goal, Ghost { kind, span }: &'u Ghost) -> Goals<'u, S> {
        let (names, span) = (goal.names().clone(), *span);
        let mut paths = match kind {
            GhostKind::Assume(fact) => {
                self.rests_on().note(&self.item, Reason::Assume, span);
                return Ok(vec![goal.assuming(names.term(fact))]);
            }
            GhostKind::If { condition, then, otherwise } => {
                return for_all(self.branch(goal, &names.term(condition)), |(goal, is_true)| {
                    self.ghosts(vec![goal], if is_true { then } else { otherwise })
                });
            }
            GhostKind::Use { lemma, sorts, arguments } => {
                let arguments: Vec<_> = arguments.iter().map(|argument| names.term(argument)).collect();
                let sorts: Vec<_> = sorts.iter().map(|sort| Some(names.sort(sort.as_ref()?))).collect();
                return self.use_lemma(goal, *lemma, (&arguments, &sorts), span);
            }
            GhostKind::Assert(assertion) => self.assert(goal, assertion, &names, (Check::Assertion, span))?,
            GhostKind::Fold(hint) => {
                self.assert(goal, std::slice::from_ref(hint), &names, (Check::Fold, span))?
            }
            GhostKind::Unfold(hint) => {
                self.assert(goal, std::slice::from_ref(hint), &names, (Check::Unfold, span))?
            }
        };
        paths.iter_mut().for_each(|(goal, names)| goal.frame.names = names.clone());
        Ok(goals_of(paths))
    }

    /// **assert.** An assertion holds of memory that can be read. Gives `names` with its binders.
    pub fn assert(&mut self, goal: Goal, all: &[Conjunct], names: &Subst, duty: Duty<'u>) -> Named<'u, S> {
        let check = duty.0.clone();
        let paths = self.ask(goal, duty, |strategy, goal| strategy.assertion(goal, all, names, &check))?;
        map_all(paths, |(mut goal, witness)| {
            let mut found = Found::new(names.clone(), &witness);
            self.check(&mut goal, &mut found, all, Manner::default())?;
            goal.take(&found.given, Lent)?;
            Ok((goal, found.names))
        })
    }

    /// A lemma that failed gives no facts: its use does nothing.
    fn use_lemma(&mut self, goal: Goal, id: LemmaId, arguments: Arguments, span: Span) -> Goals<'u, S> {
        let lemma @ Lemma { name, contract, .. } = &self.specs().lemmas[id];
        let before = match &self.descent {
            Some(Descent::Lemma(current, before)) if *current == id => Some(before.clone()),
            Some(Descent::Lemma(current, _)) if *current < id && !self.theory().is_pure_lemma(id) => {
                let message = format!("`{name}` must stand before the lemmas that use it");
                let error = Diagnostic::error(Code::Termination, span, message);
                return Err(error.note("that rules out lemmas that prove each other in a circle").into());
            }
            _ => {
                let Some(theorem) = self.strategy.lemma(id) else { return Ok(vec![goal]) };
                ensure(theorem.lemma == Some(id), Mismatch)?;
                self.rely(&goal, &theorem.basis, Height::Unknown)?;
                None
            }
        };
        let duty = (Check::LemmaPrecondition(lemma), span);
        for_all(self.pass((goal, Subst::default()), contract, arguments, duty)?, |(mut goal, names)| {
            if let Some(before) = &before {
                let measures = before.as_ref().zip(contract.lemma_measure());
                let is_smaller = Term::any(measures.map(|(before, it)| descends(before, &names.term(&it))));
                goal = self.require(goal, &is_smaller, Check::LemmaDescent, span)?;
            }
            let site = Site { name, callee: None, result: &CType::Void, span };
            self.receive((goal, names), contract, site).map(goals_of)
        })
    }
}
