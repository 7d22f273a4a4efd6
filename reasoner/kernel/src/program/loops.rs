//! Loops: the invariant holds on entry, and one arbitrary round keeps it.
//!
//! What the invariant doesn't take is the loop's frame. A round may use the frame, and must give it back as it was
//! before the next one; a path that leaves the loop need not.

use sepal_memmodel::survey::assigned_in;
use sepal_specs::{LoopSpec, Measure};

use super::*;

/// What is taken to hold at the head of every round, besides the invariant. The end of a round checks each.
#[derive(Default)]
struct Standing {
    /// The atoms of the frame that the invariant's views may depend on.
    lenders: Vec<HeldId>,
    /// The structs and unions that earlier rounds may have retyped.
    retyped: BTreeSet<Option<RecordId>>,
    is_retry: bool,
}

/// The start of an arbitrary round.
struct Head {
    /// What annotations before the loop have bound.
    names: Subst,
    frame: Vec<Framed>,
    /// A copy of each view that depends on the frame, with its type and its lenders.
    outer_views: Vec<(HeldId, Ty, Vec<HeldId>)>,
    /// Each with the value of its witness before the loop.
    guesses: Vec<(Guess, Term)>,
    time: HeldId,
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// **loop.** Gives the paths that leave the loop normally.
    pub fn repeat(&mut self, goal: Goal, repeat: &'u Loop, span: Span) -> Goals<'u, S> {
        let keyword = self.unit().sources.first_word(span);
        if matches!(self.descent, Some(Descent::Function(..))) && self.measure(repeat).is_none() {
            return self.refute(goal, Check::LoopMeasure(repeat, keyword, false), keyword);
        }
        let (mut clauses, more) =
            (self.owning_locals(&goal, repeat), self.strategy.more_invariant(&goal, repeat));
        for clause in more {
            self.admit_assertion(&clause.assertion)?;
            ensure(
                survey::bound_by(&clause.assertion).iter().all(|var| var.id > self.each_point()),
                IllFormed,
            )?;
            clauses.push(clause);
        }
        let names = self.names_at(&goal, goal.names(), repeat);
        let named: Vec<_> = names.vars().map(|(var, _)| var).collect();
        survey::free_in(clauses.iter().flat_map(|clause| &clause.assertion), &named).ok_or(IllFormed)?;
        clauses.extend(self.spec(repeat).iter().flat_map(|spec| spec.clauses.iter().cloned()));
        let (annotated, duty) = (&Annotated { repeat, keyword, clauses }, (Check::LoopEntry, keyword));
        let entered = self.ask(goal, duty, |strategy, goal| strategy.enter_loop(goal, annotated, &names))?;
        for_all(entered, |(mut goal, witness)| {
            let mut found = Found::new(names.clone(), &witness);
            self.check_all(&mut goal, &mut found, &annotated.clauses, Manner::default())?;
            goal.give_up(&found.given)?;
            let lenders = goal.take(&found.lent, Lent)?.linked;
            self.settle(goal, annotated, Standing { lenders, ..Standing::default() })
        })
    }

    /// An invariant that names the value of a local in memory holds that local, and that is where the value comes from.
    fn owning_locals(&self, goal: &Goal, repeat: &Loop) -> Vec<Clause> {
        let Some(spec) = self.spec(repeat) else { return Vec::new() };
        let clause = |capture: &specs::Capture| {
            let Slot::Memory { address, is_frozen } = goal.locals().get(&capture.local)? else { return None };
            let place = specs::Place::at(address, &self.local(capture.local).ty);
            Some(Clause { is_lent: *is_frozen, assertion: vec![place.binding(&capture.var, spec.span)] })
        };
        spec.captures.iter().filter(|it| it.kind == specs::CaptureKind::Value).filter_map(clause).collect()
    }

    /// Tries a round until what stands at its head is enough, and is kept.
    fn settle(&mut self, goal: Goal, annotated: &Annotated<'u>, mut standing: Standing) -> Goals<'u, S> {
        let all: Vec<_> = goal.owned().map(|(id, _)| id).collect();
        let (jumps, stack, mut first_fault) = (self.jumps.clone(), self.stack.clone(), None);
        loop {
            match self.round(goal.clone(), annotated, &mut standing) {
                Ok(Some(exits)) => return Ok(exits),
                Ok(None) => {}
                Err(fault) if standing.lenders.len() < all.len() && self.lacks_lenders(&fault, annotated) => {
                    (standing.lenders, first_fault) = (all.clone(), Some(fault));
                }
                Err(fault) if matches!(*fault, Fault::Guesses(..)) => return Err(fault),
                Err(fault) => return Err(first_fault.unwrap_or(fault)),
            }
            (self.jumps, self.stack, standing.is_retry) = (jumps.clone(), stack.clone(), true);
            self.strategy.notice(Event::Running(&self.stack));
        }
    }

    fn lacks_lenders(&self, fault: &Fault<S::Failure>, annotated: &Annotated) -> bool {
        let Fault::Unmet { check: Check::Round, span, failure } = fault else { return false };
        let has_views = annotated.clauses.iter().any(|clause| clause.is_lent);
        *span == annotated.keyword && self.strategy.lacks_memory(failure) && has_views
    }

    fn spec(&self, repeat: &Loop) -> Option<&'u LoopSpec> {
        repeat.spec.map(|id| &self.specs().loops[id])
    }

    fn measure(&self, repeat: &Loop) -> Option<&'u Measure> {
        self.spec(repeat)?.decreases.as_ref()
    }

    fn names_at(&self, goal: &Goal, names: &Subst, repeat: &Loop) -> Subst {
        self.capture(goal, names.clone(), self.spec(repeat).map_or(&[], |spec| &spec.captures))
    }

    /// Forgets what earlier rounds may have changed: the locals that the loop assigns, and how the frame is built.
    fn head(&mut self, goal: &mut Goal, of: &Annotated<'u>, standing: &Standing) -> Checked<'u, Head, S> {
        let (before, guesses) = (goal.clone(), self.strategy.guesses(goal, of));
        for id in assigned_in(of.repeat) {
            let Some((_, is_initialised)) = before.register(id) else { continue };
            let value = self.arbitrary(goal, &self.local(id).name, &self.local(id).ty);
            goal.set_register(id, value, is_initialised.clone());
        }
        let with_old = |guess: Guess| Some((guess, before.register(guess.witness)?.0.clone()));
        let guesses: Vec<_> = guesses.into_iter().filter_map(with_old).collect();
        for (guess, old) in &guesses {
            let has_moved = Term::any(goal.register(guess.witness).map(|(value, _)| value.differs(old)));
            if let Some(Slot::Register { is_initialised, .. }) = goal.frame.locals.get_mut(&guess.local) {
                *is_initialised = is_initialised.or(&has_moved);
            }
        }
        let (mut frame, mut reopened) = (Vec::new(), Vec::new());
        for (id, held) in before.owned() {
            if held.cases.is_some() {
                goal.heap.insert(id, held.with_cases(None));
                reopened.push(id);
            }
            frame.push((id, goal.held(id)?, standing.lenders.contains(&id)));
        }
        let time = self.tick();
        goal.retyped.extend(standing.retyped.iter().map(|record| (*record, time)));
        let views: BTreeSet<_> = before.loans.iter().map(|loan| loan.view).collect();
        let copy = |id| Ok((self.look(goal, id)?, before.held(id)?.atom.ty.clone(), before.lenders(id)));
        let outer_views = views.into_iter().map(copy).collect::<Ruled<_>>()?;
        *goal = self.adopt(goal.clone(), &reopened)?;
        self.strategy.notice(Event::Head(of, [&before, goal], standing.is_retry));
        Ok(Head { names: before.names().clone(), frame, outer_views, guesses, time })
    }

    /// Runs an arbitrary round. Absent if that relied on a struct which a round retypes, and must be done again.
    fn round(&mut self, mut goal: Goal, of: &Annotated<'u>, standing: &mut Standing) -> Attempted<'u, S> {
        let (head, repeat) = (self.head(&mut goal, of, standing)?, of.repeat);
        let (base, relied_before) = (self.activation().jumps, goal.attempt.relied_on.borrow().len());
        let (outer, mut exits, mut retyped) = (self.jumps.split_off(base), Vec::new(), BTreeSet::new());
        let given = Witness::of(self.names_at(&goal, &head.names, repeat));
        let starts = self.grant((goal, given), &of.clauses, &standing.lenders, Manner::default())?;
        for (mut goal, names) in self.adopt_all(starts)? {
            let measure = self.measure(repeat).map(|measure| names.term(&measure.term));
            goal.frame.names = names;
            let mut goals = vec![goal];
            self.strategy.notice(Event::Round(repeat, &goals));
            if repeat.tests_first {
                goals = self.leave_unless(repeat, goals, &mut exits)?;
            }
            goals = self.block(&repeat.body, goals)?;
            goals.extend(self.land(|jump| matches!(jump, Jump::Continue)));
            exits.extend(self.land(|jump| matches!(jump, Jump::Break)));
            if let Some(step) = &repeat.step {
                goals = for_all(goals, |goal| self.discard_value(goal, step))?;
            }
            if !repeat.tests_first {
                goals = self.leave_unless(repeat, goals, &mut exits)?;
            }
            let is_stray = |(jump, _): &(Jump, _)| matches!(jump, Jump::Break | Jump::Continue);
            assert!(!self.jumps[base..].iter().any(is_stray), "the front end refuses these in a loop's head");
            for goal in goals {
                self.strategy.notice(Event::At(of.keyword));
                for goal in self.end_round(goal, of, &head, measure.as_ref())? {
                    retyped.extend(goal.retyped.into_iter().filter(|it| it.1 > head.time).map(|it| it.0));
                }
            }
        }
        let is_undermined = |(records, time): &(BTreeSet<_>, HeldId)| {
            let mut new = retyped.difference(&standing.retyped);
            *time < head.time && new.any(|it| it.is_none_or(|it| records.contains(&it)))
        };
        if self.blank.attempt.relied_on.borrow()[relied_before..].iter().any(is_undermined) {
            standing.retyped.extend(retyped);
            return Ok(None);
        }
        let copies: Vec<_> = head.outer_views.iter().map(|(copy, ..)| *copy).collect();
        let jumps = self.jumps.split_off(base);
        let mut leave = |mut goal: Goal| {
            for record in &retyped {
                let time = goal.retyped.entry(*record).or_insert(head.time);
                *time = head.time.max(*time);
            }
            self.offer(goal, |strategy, goal| strategy.leave_loop(goal, head.time, &copies))
        };
        let jumps = map_all(jumps, |(jump, goal)| Ok((jump, leave(goal)?)))?;
        let exits = map_all(exits, leave)?;
        self.jumps.extend(jumps.into_iter().chain(outer));
        Ok(Some(exits))
    }

    fn leave_unless(&mut self, repeat: &'u Loop, goals: Vec<Goal>, exits: &mut Vec<Goal>) -> Goals<'u, S> {
        let Some(condition) = &repeat.condition else { return Ok(goals) };
        let [staying, leaving] = self.test(condition, goals)?;
        exits.extend(leaving);
        Ok(staying)
    }

    /// At the end of a round: all that its head took for granted holds again, and nothing else is owned. `was` is the
    /// measure at the head.
    fn end_round(&mut self, goal: Goal, of: &Annotated<'u>, head: &Head, was: Option<&Term>) -> Goals<'u, S> {
        let (&Annotated { repeat, keyword, ref clauses }, frame) = (of, &head.frame);
        let is_broken = |(guess, old): &&(Guess, Term)| {
            let registers = goal.register(guess.witness).zip(goal.register(guess.local));
            let is_kept = registers.map(|((value, _), (_, is_set))| value.differs(old).implies(is_set));
            is_kept.is_none_or(|is_kept| !self.holds(&goal.facts, &is_kept))
        };
        let broken: Vec<_> = head.guesses.iter().filter(is_broken).map(|(guess, _)| *guess).collect();
        if !broken.is_empty() {
            return Err(Box::new(Fault::Guesses(keyword, broken)));
        } else if let Some((_, ty, _)) = head.outer_views.iter().find(|(id, ..)| goal.held(*id).is_err()) {
            return self.refute(goal, Check::OuterView(ty.clone()), keyword);
        }
        let (names, duty) = (self.names_at(&goal, &head.names, repeat), (Check::Round, keyword));
        let paths = self.ask(goal, duty, |strategy, goal| strategy.end_round(goal, of, &names, frame))?;
        for_all(paths, |(mut goal, (restored, witness))| {
            ensure(restored.len() == frame.len(), Mismatch)?;
            for ((_, old, _), id) in frame.iter().zip(&restored) {
                self.matches(&mut goal, *id, &old.atom.ty, Some(&old.atom.value))?;
            }
            let mut found = Found::new(names.clone(), &witness);
            self.check_all(&mut goal, &mut found, clauses, Manner::default())?;
            let depends_only_on = |view: HeldId, is_lender: &dyn Fn(&Framed) -> bool| {
                let allowed = || frame.iter().zip(&restored).filter(|(old, _)| is_lender(old));
                goal.held(view).is_ok() && goal.lenders(view).iter().all(|id| allowed().any(|it| it.1 == id))
            };
            ensure(found.lent.iter().all(|view| depends_only_on(*view, &|old| old.2)), Refusal::Access)?;
            let is_lost = |id, lenders: &[HeldId]| !depends_only_on(id, &|old| lenders.contains(&old.0));
            if let Some((_, ty, _)) = head.outer_views.iter().find(|view| is_lost(view.0, &view.2)) {
                return self.refute(goal, Check::OuterView(ty.clone()), keyword);
            }
            goal.take(&found.lent, Lent)?;
            goal.give_up(&[restored, found.given].concat())?;
            ensure(goal.owned().next().is_none(), Leftover)?;
            let Some((before, after)) = was.zip(self.measure(repeat)) else { return Ok(vec![goal]) };
            let is_smaller = descends(before, &found.names.term(&after.term));
            let check = Check::LoopMeasure(repeat, keyword, true);
            Ok(vec![self.require(goal, &is_smaller, check, after.span)?])
        })
    }
}
