//! Automatic induction.
//!
//! A scheme splits the statement into cases. Each case may assume the statement at other values of
//! the variables, but only under the condition that the scheme's measure is smaller there. So a
//! badly chosen scheme fails, and proves nothing false.

use sepal_specs::{Binder, Binding, ConstructorId, Kind, Op, Sort, Subst, Term, Var, VarId};

use super::definitions::{callee, calls, instance};
use super::symbols::{between, is_natural, one, operands, quantify, zero};
use super::{Effort, Facts, Prover, Verdict};
use crate::budget::{Activity, Doing};

const MOST_SCHEMES: usize = 12;
/// All but the likeliest scheme get this fraction of the budget.
const SMALL_SHARE: u32 = 8;
/// And the first attempt, with no induction, this.
const DIRECT_SHARE: u32 = 32;

struct Case {
    /// Fixes the shape of a variable.
    shape: Subst,
    /// Each hypothesis: the values at which the statement is assumed, and the condition.
    smaller: Vec<(Subst, Term)>,
    /// The variables of the measure. The hypotheses hold for all values of the others.
    measured: Vec<Var>,
}

struct Statement {
    facts: Vec<Term>,
    goal: Term,
    vars: Vec<Var>,
    next_var: u32,
}

impl Statement {
    fn new(facts: &Facts, goal: &Term) -> Statement {
        let facts: Vec<_> = facts.since(&Facts::default()).iter().flat_map(Term::conjuncts).collect();
        let mut vars = Vec::new();
        for var in [goal].into_iter().chain(&facts).flat_map(Term::free_vars) {
            if !vars.contains(&var) {
                vars.push(var);
            }
        }
        // Substitution goes by id alone, so it can't tell apart variables that share one.
        if vars.iter().any(|var| vars.iter().any(|other| other.id == var.id && other != var)) {
            vars.clear();
        }
        let next_var = facts.iter().chain([goal]).map(Term::var_limit).max().unwrap_or(0);
        Statement { facts, goal: goal.clone(), vars, next_var }
    }

    /// The statement with its defined variables replaced, and only the facts about the goal's own
    /// variables. Any other fact would have to hold again at each use of the hypothesis.
    fn pruned(&self) -> Option<Statement> {
        let (mut facts, mut goal) = (self.facts.clone(), self.goal.clone());
        while let Some((var, value)) = facts.iter().find_map(definition).filter(|_| !self.vars.is_empty()) {
            facts = facts.iter().map(|fact| fact.with(&var, &value)).collect();
            goal = goal.with(&var, &value);
        }
        let (own, mut kept) = (goal.free_vars(), Facts::default());
        facts.retain(|fact| fact.free_vars().iter().all(|var| own.contains(var)));
        facts.into_iter().for_each(|fact| kept.push(fact));
        (kept.len() < self.facts.len()).then(|| Statement::new(&kept, &goal))
    }

    /// Frees the variables of a leading `forall`, to induct on them. False if there is none.
    fn open_goal(&mut self) -> bool {
        let goal = self.goal.clone();
        let Kind::Bind(binding @ Binding { binder: Binder::Forall, .. }) = goal.kind() else { return false };
        let value = self.fresh(binding.var.sort.clone());
        self.facts.push(binding.domain.contains(&value));
        self.goal = binding.body.with(&binding.var, &value);
        self.vars.splice(0..0, value.as_var().cloned());
        self.open_goal();
        true
    }

    fn fresh(&mut self, sort: Sort) -> Term {
        self.next_var += 1;
        Var { id: VarId(self.next_var - 1), name: "part".into(), sort }.term()
    }

    /// The implication, without the facts that have none of these variables.
    fn about(&self, changed: &[Var]) -> Term {
        let facts = self.facts.iter().filter(|fact| changed.iter().any(|var| fact.mentions(var.id)));
        Term::all(facts.cloned()).implies(&self.goal)
    }
}

/// The variable that the fact gives as the result of a call, and that call.
fn definition(fact: &Term) -> Option<(Var, Term)> {
    let [left, right] = operands(fact, &Op::Eq)? else { return None };
    [(left, right), (right, left)].into_iter().find_map(|(name, value)| {
        let var = name.as_var().filter(|var| callee(value).is_some() && !value.mentions(var.id))?;
        Some((var.clone(), value.clone()))
    })
}

/// Whether the step makes the measure smaller, lexicographically.
fn decreases(measure: &[Term], step: &Subst) -> Term {
    measure.iter().rev().fold(Term::bool(false), |later, before| {
        let after = step.term(before);
        is_natural(before).and(&after.below(before)).or(&after.at_most(before).and(&later))
    })
}

impl Prover<'_> {
    pub(super) fn prove_by_induction(&mut self, facts: &Facts, goal: &Term) -> Verdict {
        let rlimit = self.definitions.theory.options.rlimit;
        // With such a call, the search would only unfold it deeper and deeper.
        let is_open_ended = calls(goal).iter().any(|call| self.recurses_on_a_variable(call));
        let (effort, budget) =
            if is_open_ended { (Effort::Quick, rlimit) } else { (Effort::Full, rlimit / DIRECT_SHARE) };
        if self.prove_within(facts, goal, effort, budget) == Verdict::Proved {
            return Verdict::Proved;
        }
        let whole = Statement::new(facts, goal);
        for mut statement in whole.pruned().into_iter().chain([whole]) {
            if self.try_schemes(&mut statement, rlimit)
                || statement.open_goal() && self.try_schemes(&mut statement, rlimit)
            {
                return Verdict::Proved;
            }
        }
        self.prove_within(facts, goal, Effort::Full, rlimit)
    }

    /// Whether the call is to a traversal that the theory has made, on a datatype variable.
    fn recurses_on_a_variable(&self, call: &Term) -> bool {
        let is_whole = |it: &&Term| it.as_var().is_some() && matches!(it.sort(), Sort::Data(..));
        let local = callee(call).filter(|id| self.definitions.specs().functions.get(*id).is_none());
        local.and_then(|id| self.definitions.function(id)).is_some_and(|(_, is_recursive)| is_recursive)
            && call.children().iter().any(is_whole)
    }

    fn try_schemes(&mut self, statement: &mut Statement, rlimit: u32) -> bool {
        let _doing = Doing(Activity::Induction);
        let schemes = self.schemes(statement);
        let mut attempts = [false, true]
            .into_iter()
            .flat_map(|generalises| schemes.iter().map(move |it| (it, generalises)))
            .enumerate();
        attempts.any(|(number, (scheme, generalises))| {
            let is_repeat = generalises && statement.vars.iter().all(|var| scheme[0].measured.contains(var));
            let rlimit = if number == 0 { rlimit } else { rlimit / SMALL_SHARE };
            !is_repeat && scheme.iter().all(|case| self.proves_case(statement, case, generalises, rlimit))
        })
    }

    /// The schemes, likeliest first.
    fn schemes(&self, statement: &mut Statement) -> Vec<Vec<Case>> {
        let mut all_calls = calls(&statement.goal);
        all_calls.extend(statement.facts.iter().flat_map(calls));
        // A plain function may stand for calls of recursive ones.
        for _ in 0..2 {
            let plain = all_calls
                .iter()
                .filter_map(|call| self.definitions.unfold(call))
                .filter(|it| !it.is_recursive);
            let inner: Vec<_> = plain.flat_map(|unfolding| calls(&unfolding.law)).collect();
            all_calls.extend(inner);
        }
        let (mut schemes, mut measures, mut favoured) = (Vec::new(), Vec::new(), Vec::new());
        for call in &all_calls {
            if let Some((measure, _)) = self.recursion(call, statement)
                && !measures.contains(&measure)
            {
                let alike = all_calls.iter().filter_map(|other| self.recursion(other, statement));
                let steps = alike.filter(|(other, _)| *other == measure).flat_map(|(_, steps)| steps);
                let measured: Vec<_> = measure.iter().flat_map(Term::free_vars).collect();
                favoured.extend(measured.clone());
                let guard = |step: Subst| {
                    let condition = decreases(&measure, &step);
                    (step, condition)
                };
                schemes.push(vec![Case {
                    shape: Subst::default(),
                    smaller: steps.map(guard).collect(),
                    measured,
                }]);
                measures.push(measure);
            }
        }
        let mut vars = statement.vars.clone();
        vars.sort_by_key(|var| (!favoured.contains(var), var.sort == Sort::Int));
        for var in &vars {
            schemes.extend(self.structural(var, statement));
        }
        schemes.truncate(MOST_SCHEMES);
        schemes
    }

    /// The measure of a recursive call, and how its own recursive calls change the variables.
    fn recursion(&self, call: &Term, statement: &Statement) -> Option<(Vec<Term>, Vec<Subst>)> {
        let id = callee(call)?;
        let (function, true) = self.definitions.function(id)? else { return None };
        let is_closed = |term: &Term| term.free_vars().iter().all(|var| statement.vars.contains(var));
        self.definitions.specs().functions.get(id).filter(|_| is_closed(call))?;
        let subst = instance(function, call);
        let measure: Vec<_> =
            self.definitions.theory.checked(id).measures_of(id).map(|it| subst.term(it)).collect();
        let is_own = |inner: &&Term| inner.free_vars().iter().all(|var| function.parameters.contains(var));
        let step = |inner: &Term| {
            let mut step = Subst::default();
            for (old, new) in call.children().into_iter().zip(subst.term(inner).children()) {
                if let Some(var) = old.as_var().filter(|var| old != new && var.sort == *new.sort()) {
                    step.bind(var, new.clone());
                }
            }
            Some(step).filter(|step| !decreases(&measure, step).is_false())
        };
        let inner = calls(function.body.as_ref()?);
        let steps: Vec<_> =
            inner.iter().filter(|it| callee(it) == Some(id)).filter(is_own).filter_map(step).collect();
        (!steps.is_empty()).then_some((measure, steps))
    }

    /// Induction on the variable's own structure.
    fn structural(&self, var: &Var, statement: &mut Statement) -> Vec<Vec<Case>> {
        let case = |shape: &Term, parts: Vec<Term>| Case {
            shape: Subst::single(var, shape),
            smaller: parts.iter().map(|part| (Subst::single(var, part), Term::bool(true))).collect(),
            measured: vec![var.clone()],
        };
        match &var.sort {
            Sort::Int => {
                let step = (Subst::single(var, &var.term().minus(&one())), zero().below(&var.term()));
                let any = statement.fresh(Sort::Int);
                let strong = (Subst::single(var, &any), between(&zero(), &any, &var.term()));
                let scheme = |step| {
                    vec![Case { shape: Subst::default(), smaller: vec![step], measured: vec![var.clone()] }]
                };
                vec![scheme(step), scheme(strong)]
            }
            Sort::Seq(element) => {
                let (end, rest) =
                    (statement.fresh(Sort::clone(element)).singleton(), statement.fresh(var.sort.clone()));
                let empty = Term::seq(Vec::new(), Sort::clone(element));
                let scheme = |shape: Term| vec![case(&empty, Vec::new()), case(&shape, vec![rest.clone()])];
                vec![scheme(end.concat(&rest)), scheme(rest.concat(&end))]
            }
            Sort::Data(datatype, arguments) => {
                let definition = &self.definitions.specs().datatypes[*datatype];
                let sorts = Subst::of_sorts(&definition.params, arguments);
                let mut cases = Vec::new();
                for (index, constructor) in (0..).zip(&definition.constructors) {
                    let fields: Vec<_> = constructor
                        .fields
                        .iter()
                        .map(|(_, sort)| statement.fresh(sorts.sort(sort)))
                        .collect();
                    let parts = fields.iter().filter(|field| *field.sort() == var.sort).cloned().collect();
                    let op = Op::Construct(ConstructorId { datatype: *datatype, index });
                    cases.push(case(&Term::app(op, fields, var.sort.clone()), parts));
                }
                vec![cases]
            }
            _ => Vec::new(),
        }
    }

    fn proves_case(&mut self, statement: &Statement, case: &Case, generalises: bool, rlimit: u32) -> bool {
        let mut facts = Facts::default();
        statement.facts.iter().for_each(|fact| facts.push(case.shape.term(fact)));
        for (step, condition) in &case.smaller {
            let is_free = |var: &&Var| !case.measured.contains(var);
            let free: Vec<_> =
                statement.vars.iter().filter(is_free).filter(|_| generalises).cloned().collect();
            let is_changed = |var: &&Var| step.get(var.id).is_some() || free.contains(var);
            let changed: Vec<_> = statement.vars.iter().filter(is_changed).cloned().collect();
            let hypothesis = quantify(Binder::Forall, &free, statement.about(&changed));
            // A variable that only the condition has stands for every value that meets it.
            let mut any = condition.free_vars();
            any.retain(|var| !statement.vars.contains(var));
            facts.push(quantify(Binder::Forall, &any, condition.implies(&step.term(&hypothesis))));
        }
        self.prove_within(&facts, &case.shape.term(&statement.goal), Effort::Full, rlimit) == Verdict::Proved
    }
}
