//! Statements. Each takes the goals that reach it, and gives those that reach its end.

use sepal_memmodel::ir::{Block, Case, Stmt, StmtKind};
use sepal_memmodel::survey::labels_in;

use super::*;

const MOST_STEPS: usize = 200_000;

/// The cases of a `switch`, and its `default`.
type Labels<'l> = (&'l [Case], Option<LabelId>);

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    pub fn block(&mut self, block: &'u Block, goals: Vec<Goal>) -> Goals<'u, S> {
        self.run_block(block, None, goals).map(goals_of)
    }

    /// Gives the value of `last`, as in a statement expression. Also runs the paths that are jumping to a label inside the block.
    pub fn run_block(&mut self, block: &'u Block, last: Option<&'u Expr>, goals: Vec<Goal>) -> Values<'u, S> {
        let is_jumping = self.jumps[self.activation().jumps..].iter().any(|it| matches!(it.0, Jump::Goto(_)));
        let labels = if is_jumping { labels_in(block) } else { Default::default() };
        let entering = self.take_jumps(|jump| matches!(jump, Jump::Goto(label) if labels.contains(label)));
        if goals.is_empty() && entering.is_empty() {
            return Ok(Vec::new());
        }
        // Taking jumps shifts the stack, so those of the outer constructs are told apart by being set aside.
        let outer = self.jumps.split_off(self.activation().jumps);
        let mut goals = map_all(goals, |goal| self.allocate(goal, &block.locals))?;
        let entering = map_all(entering, |(jump, goal)| Ok((jump, self.allocate(goal, &block.locals)?)))?;
        self.jumps.extend(entering);
        for stmt in &block.statements {
            goals = self.statement(stmt, goals)?;
            goals = self.join_goals(goals, Juncture::Branches)?;
        }
        let paths = match last {
            Some(value) => for_all(goals, |goal| self.full_expression(goal, value))?,
            None => paths_of(goals, &Term::unit()),
        };
        let leaving = self.jumps.split_off(self.activation().jumps);
        let returned = leaving.iter().filter_map(|(jump, goal)| match jump {
            Jump::Return(value, span) => Some((goal, value.clone(), *span)),
            _ => None,
        });
        self.strategy.notice(Event::End(block, &paths, returned.collect()));
        self.jumps.extend(outer);
        for (jump, goal) in leaving {
            let span = if let Jump::Return(_, span) = jump { span } else { block.end };
            let goals = self.deallocate(goal, &block.locals, span)?;
            self.jump(jump, goals)?;
        }
        for_all(paths, |(goal, value)| Ok(paths_of(self.deallocate(goal, &block.locals, block.end)?, &value)))
    }

    /// Sets the goals aside until the construct that they jump to. None goes on from here.
    fn jump(&mut self, jump: Jump, goals: Vec<Goal>) -> Goals<'u, S> {
        self.jumps.extend(goals.into_iter().map(|goal| (jump.clone(), goal)));
        Ok(Vec::new())
    }

    /// Removes the chosen jumps of the running function.
    pub fn take_jumps(&mut self, is_chosen: impl Fn(&Jump) -> bool) -> Vec<(Jump, Goal)> {
        let start = self.activation().jumps;
        self.jumps.extract_if(start.., |(jump, _)| is_chosen(jump)).collect()
    }

    /// The same, where they have arrived.
    pub fn land(&mut self, is_chosen: impl Fn(&Jump) -> bool) -> Vec<Goal> {
        self.take_jumps(is_chosen).into_iter().map(|(_, goal)| goal).collect()
    }

    fn statement(&mut self, stmt: &'u Stmt, mut goals: Vec<Goal>) -> Goals<'u, S> {
        self.span = Some(stmt.span);
        self.strategy.notice(Event::Before(stmt, &goals));
        self.steps += goals.len();
        if self.steps > MOST_STEPS {
            let message = "this function takes too many steps to check";
            let help = "give its `static` helpers contracts, so that they are not inlined";
            return Err(Diagnostic::error(Code::Limit, stmt.span, message).help(help).into());
        }
        match &stmt.kind {
            StmtKind::Eval(expr) => for_all(goals, |goal| self.discard_value(goal, expr)),
            StmtKind::Declare(local, initial) => {
                let declared =
                    for_all(goals, |goal| self.declare(goal, *local, initial.as_ref(), stmt.span))?;
                // A local is `const` also on the paths that jump over its declaration, or out of it.
                for (target, goal) in self.take_jumps(|jump| matches!(jump, Jump::Goto(_))) {
                    let goals = self.freeze(goal, *local, stmt.span)?;
                    self.jump(target, goals)?;
                }
                Ok(declared)
            }
            StmtKind::Block(block) => self.block(block, goals),
            StmtKind::If { condition, then, otherwise } => {
                let [taken, skipped] = self.test(condition, goals)?;
                Ok(self.block(then, taken)?.into_iter().chain(self.block(otherwise, skipped)?).collect())
            }
            StmtKind::Loop(repeat) => {
                let goals = self.join_goals(goals, Juncture::BeforeLoop)?;
                for_all(goals, |goal| self.repeat(goal, repeat, stmt.span))
            }
            StmtKind::Switch { value, cases, default, body } => {
                let paths = for_all(goals, |goal| self.full_expression(goal, value))?;
                self.switch(paths, (cases, *default), body)
            }
            StmtKind::Label(label) => {
                goals.extend(self.land(|jump| matches!(jump, Jump::Goto(target) if target == label)));
                Ok(goals)
            }
            StmtKind::Goto(label) => self.jump(Jump::Goto(*label), goals),
            StmtKind::Break => self.jump(Jump::Break, goals),
            StmtKind::Continue => self.jump(Jump::Continue, goals),
            StmtKind::Return(None) => self.jump(Jump::Return(None, stmt.span), goals),
            StmtKind::Return(Some(expr)) => {
                let paths = for_all(goals, |goal| self.full_expression(goal, expr))?;
                for_all(paths, |(goal, value)| self.jump(Jump::Return(Some(value), stmt.span), vec![goal]))
            }
            StmtKind::Ghost(id) => for_all(goals, |goal| self.ghost_code(goal, *id, stmt.span)),
        }
    }

    pub fn discard_value(&mut self, goal: Goal, expr: &'u Expr) -> Goals<'u, S> {
        match self.full_expression(goal.clone(), expr) {
            Ok(paths) => Ok(goals_of(paths)),
            Err(error) => self.assign_part(goal, expr, error),
        }
    }

    /// The goals in which a condition is true, and those in which it is false.
    pub fn test(&mut self, condition: &'u Expr, goals: Vec<Goal>) -> Checked<'u, [Vec<Goal>; 2], S> {
        let mut outcomes = [Vec::new(), Vec::new()];
        for (goal, value) in for_all(goals, |goal| self.full_expression(goal, condition))? {
            for (goal, is_true) in self.turn(goal, &value, condition)? {
                outcomes[usize::from(!is_true)].push(goal);
            }
        }
        // Paths that parted earlier, as at a `malloc`, show that only here.
        if outcomes.iter().all(|goals| !goals.is_empty()) {
            for (goals, is_true) in outcomes.iter_mut().zip([true, false]) {
                *goals = map_all(std::mem::take(goals), |goal| self.turned(goal, condition, is_true))?;
            }
        }
        Ok(outcomes)
    }

    /// Branches on a C value.
    pub fn turn(&mut self, goal: Goal, value: &Term, condition: &Expr) -> Forked<'u, bool, S> {
        let paths = self.branch(goal, &is_nonzero(value));
        if paths.len() == 1 {
            return Ok(paths);
        }
        map_all(paths, |(goal, is_true)| Ok((self.turned(goal, condition, is_true)?, is_true)))
    }

    fn turned(&mut self, goal: Goal, condition: &Expr, is_true: bool) -> Next<'u, S> {
        self.offer(goal, |strategy, goal| strategy.turned(goal, condition.span, is_true))
    }

    fn switch(&mut self, paths: Paths<Term>, (cases, default): Labels, body: &'u Block) -> Goals<'u, S> {
        let mut past = Vec::new();
        // An enclosing loop's `break`s must not be taken for this statement's.
        let outer = self.take_jumps(|jump| matches!(jump, Jump::Break));
        for (goal, value) in paths {
            let value = as_integer(&value);
            let matches = |case: &Case| match case.low == case.high {
                true => value.equals(&Term::int(case.low)),
                false => value.lies_between(&Term::int(case.low), &Term::int(case.high)),
            };
            let targets = cases.iter().map(|case| (Some(case.label), matches(case)));
            let other = (default, Term::any(cases.iter().map(matches)).negated());
            for (label, condition) in targets.chain([other]) {
                match label {
                    _ if self.holds(&goal.facts, &condition.negated()) => {}
                    Some(label) => self.jumps.push((Jump::Goto(label), goal.clone().assuming(condition))),
                    None => past.push(goal.clone().assuming(condition)),
                }
            }
        }
        past.extend(self.block(body, Vec::new())?);
        past.extend(self.land(|jump| matches!(jump, Jump::Break)));
        self.jumps.extend(outer);
        Ok(past)
    }
}
