//! Finds values for the symbols of a goal or an assertion: by matching memory and equations, and else by trying a few.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use num_rational::BigRational;
use sepal_kernel::{Case, Goal, Height, Held, HeldId, Ty};
use sepal_specs::eval::Value;
use sepal_specs::{Conjunct, Op, Sort, Term, Var};

use crate::meaning::{Meaning, Reading};
use crate::scope::{Scope, default_of};
use crate::text::tasks_of;
use crate::world::{Address, Ledger, State, Token, add};

/// The values of the quantifiers around a term.
pub type Locals = Vec<(Var, Value)>;

#[derive(Clone)]
pub enum Task {
    Equal(Term, Locals, Value),
    Atom(Rc<Wanted>),
    /// The tasks of the one alternative whose condition is true. There must be exactly one.
    Choice(Rc<[(Term, Vec<Task>)]>),
}

impl Task {
    pub fn fact(fact: Term) -> Task {
        Task::Equal(fact, Vec::new(), Value::Bool(true))
    }

    fn terms(&self) -> Vec<&Term> {
        match self {
            Task::Equal(term, ..) => vec![term],
            Task::Atom(atom) => atom.ty.terms(),
            Task::Choice(alternatives) => alternatives.iter().map(|(condition, _)| condition).collect(),
        }
    }
}

#[derive(Clone)]
pub enum Role {
    /// It counts towards this account, and may lend under this id.
    Owned(usize, Option<HeldId>),
    View(Vec<HeldId>),
}

pub struct Wanted {
    pub ty: Ty,
    pub value: Option<Term>,
    pub role: Role,
    pub height: Height,
    pub cases: Option<Rc<[Case]>>,
}

fn held_task(held: &Held, role: Role) -> Task {
    let (ty, cases) = (held.atom.ty.clone(), held.cases.clone());
    let value = Some(held.atom.value.clone()).filter(|_| !ty.leaf.is_any());
    Task::Atom(Wanted { ty, value, role, height: held.height, cases }.into())
}

/// Some atoms' ledgers so far, and what they must add up to.
#[derive(Clone)]
struct Account {
    sum: Ledger,
    total: Option<Rc<Ledger>>,
}

/// A solution in the making.
#[derive(Clone)]
pub struct Attempt {
    pub scope: Scope,
    tasks: Vec<Task>,
    /// The function's, and then one for each preview.
    accounts: Vec<Account>,
    lenders: BTreeMap<HeldId, Rc<Ledger>>,
    views: Vec<(Rc<Ledger>, Vec<HeldId>)>,
    /// Absent if anything may be lent.
    lent: Option<Rc<BTreeSet<Token>>>,
    pub height: u32,
    /// The height of the subject of the induction. The first atom that is `AtMost` sets it.
    pub limit: Option<u32>,
}

impl Attempt {
    /// For finding out what something owns and views.
    pub fn open(scope: Scope) -> Attempt {
        let (accounts, (tasks, lenders, views)) =
            (vec![Account { sum: Ledger::new(), total: None }], Default::default());
        Attempt { scope, tasks, accounts, lenders, views, lent: None, height: 0, limit: None }
    }

    pub fn of_state(state: &State, scope: Scope) -> Attempt {
        let accounts = vec![Account { sum: Ledger::new(), total: Some(state.ledger.clone().into()) }];
        Attempt { accounts, lent: Some(state.lent.clone().into()), ..Attempt::open(scope) }
    }

    pub fn owning(mut self, assertion: &[Conjunct]) -> Attempt {
        self.tasks.extend(tasks_of(assertion, &Role::Owned(0, None), &[]));
        self
    }

    pub fn viewing(mut self, assertion: &[Conjunct]) -> Attempt {
        self.tasks.extend(tasks_of(assertion, &Role::View(Vec::new()), &[]));
        self
    }

    /// Adds a goal's atoms, and these of its facts.
    pub fn meeting(mut self, goal: &Goal, facts: Vec<Term>) -> Attempt {
        for (id, held) in goal.heap() {
            let is_owned = held.access.is_owned();
            self.tasks.push(held_task(
                held,
                if is_owned { Role::Owned(0, Some(*id)) } else { Role::View(goal.lenders(*id)) },
            ));
            if held.is_pure {
                self.accounts.push(Account { sum: Ledger::new(), total: Some(Rc::default()) });
                self.tasks.push(held_task(held, Role::Owned(self.accounts.len() - 1, None)));
            }
        }
        self.tasks.extend(facts.into_iter().map(Task::fact));
        self
    }

    pub fn owned(&self) -> &Ledger {
        &self.accounts[0].sum
    }

    pub fn viewed(&self) -> BTreeSet<Token> {
        self.views.iter().flat_map(|(ledger, _)| ledger.keys().copied()).collect()
    }

    fn is_balanced(&self) -> bool {
        let is_backed = |(view, lenders): &(Rc<Ledger>, Vec<HeldId>)| {
            let is_owned = |token| {
                lenders.iter().any(|id| self.lenders.get(id).is_some_and(|it| it.contains_key(token)))
            };
            view.keys()
                .all(|token| self.lent.as_ref().is_none_or(|lent| lent.contains(token)) || is_owned(token))
        };
        self.accounts.iter().all(|it| it.total.as_deref().is_none_or(|total| *total == it.sum))
            && self.views.iter().all(is_backed)
    }

    /// Takes the atom to hold by this reading, unless that is impossible.
    fn taking(mut self, atom: &Wanted, Reading { ledger, value, height }: Reading) -> Option<Attempt> {
        let is_low_enough = match atom.height {
            Height::Below => self.limit.is_some_and(|limit| height < limit),
            Height::AtMost => height <= *self.limit.get_or_insert(height),
            Height::Unknown => true,
        };
        let ledger = Rc::new(ledger);
        match &atom.role {
            Role::Owned(account, id) => {
                let Account { sum, total } = &mut self.accounts[*account];
                add(sum, &ledger);
                let fits = |total: &Ledger| ledger.keys().all(|token| total.get(token) >= sum.get(token));
                total.as_deref().is_none_or(fits).then_some(())?;
                self.lenders.extend(id.map(|id| (id, ledger.clone())));
            }
            Role::View(lenders) => self.views.push((ledger.clone(), lenders.clone())),
        }
        if let Some(cases) = &atom.cases {
            let role = Role::Owned(self.accounts.len(), None);
            self.accounts.push(Account { sum: Ledger::new(), total: Some(ledger) });
            let part = |part: &Rc<Held>| {
                let mut part = (**part).clone();
                let share = atom.ty.fraction().cloned().map(sepal_kernel::Operator::share);
                part.atom.ty.ops.splice(..0, share);
                held_task(&part, role.clone())
            };
            let case = |case: &Case| (case.selector.clone(), case.parts.iter().map(part).collect());
            self.tasks.push(Task::Choice(cases.iter().map(case).collect()));
        }
        self.tasks.splice(..0, atom.value.clone().map(|term| Task::Equal(term, Vec::new(), value)));
        self.height = self.height.max(height);
        is_low_enough.then_some(self)
    }

    /// A collection, a key and a sort, for an element that some equation waits for.
    fn open_element(&self) -> Option<(Var, Value, Sort)> {
        let mut found = None;
        for task in &self.tasks {
            let Task::Equal(term, locals, _) = task else { continue };
            term.visit(&mut |part| {
                if let Some((Op::Index, [whole, key])) = part.as_app()
                    && let Some(var) = whole.as_var().filter(|var| !self.scope.has(var))
                    && let (Some(key), None) =
                        (self.scope.value_with(key, locals), self.scope.value_with(part, locals))
                {
                    found.get_or_insert((var.clone(), key, part.sort().clone()));
                }
            });
        }
        found
    }

    fn open_symbols(&self) -> Vec<Var> {
        let of_task = |task: &Task| {
            let is_local =
                |var: &Var| matches!(task, Task::Equal(_, locals, _) if locals.iter().any(|it| it.0 == *var));
            let is_point = |var: &Var| matches!(task, Task::Atom(it) if it.ty.ops.iter().any(|op| op.family == sepal_kernel::Family::Each(var.clone())));
            let vars = task.terms().into_iter().flat_map(Term::free_vars);
            vars.filter(|var| !self.scope.has(var) && !is_local(var) && !is_point(var)).collect::<Vec<_>>()
        };
        self.tasks.iter().flat_map(of_task).collect()
    }
}

pub fn guesses(sort: &Sort) -> Vec<Value> {
    match sort {
        Sort::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Sort::Int => (-3..=9).map(Value::int).collect(),
        Sort::Rat => (1..=4).map(|it| Value::Rat(BigRational::new(it.into(), 4.into()))).collect(),
        _ => vec![default_of(sort)],
    }
}

type Found<'f> = &'f mut dyn FnMut(Attempt) -> bool;

impl Meaning<'_> {
    /// Hands solutions to `found` until that says true. Whether it did.
    pub fn solve(&self, mut attempt: Attempt, found: Found) -> bool {
        let Some(steps_left) = self.steps_left.get().checked_sub(1) else {
            self.is_cut_short.set(true);
            return false;
        };
        self.steps_left.set(steps_left);
        // Tasks before `next` are waiting for a value.
        let mut next = 0;
        while let Some(task) = attempt.tasks.get(next).cloned() {
            let simpler = match &task {
                Task::Equal(term, locals, value) => match attempt.scope.value_with(term, locals) {
                    Some(actual) if actual != *value => return false,
                    Some(_) => {
                        attempt.tasks.remove(next);
                        continue;
                    }
                    None => attempt.unify(term, locals, value),
                },
                Task::Choice(alternatives) => {
                    let truths: Option<Vec<_>> =
                        alternatives.iter().map(|it| attempt.scope.value(&it.0)).collect();
                    let chosen = |truths: Vec<Value>| {
                        alternatives.iter().zip(truths).filter(|it| it.1 == Value::Bool(true))
                    };
                    match truths.map(|it| chosen(it).collect::<Vec<_>>()).as_deref() {
                        Some([((_, tasks), _)]) => Some(tasks.clone()),
                        Some(_) => return false,
                        None => None,
                    }
                }
                Task::Atom(atom) => match self.readings(&atom.ty, &attempt.scope) {
                    Some(readings) => {
                        attempt.tasks.remove(next);
                        let mut ways = readings.into_iter().filter_map(|it| attempt.clone().taking(atom, it));
                        return ways.any(|way| self.solve(way, found));
                    }
                    None => None,
                },
            };
            match simpler {
                Some(tasks) => drop(attempt.tasks.splice(next..=next, tasks)),
                None => {
                    next += 1;
                    continue;
                }
            }
            next = 0;
        }
        if attempt.tasks.iter().all(|task| matches!(task, Task::Equal(..))) && !attempt.is_balanced() {
            false
        } else if attempt.tasks.is_empty() {
            attempt.scope.complete();
            found(attempt)
        } else {
            self.guess(attempt, found)
        }
    }

    /// Trying both truth values, or each disjunct, misses nothing. Any other guess may.
    fn guess(&self, mut attempt: Attempt, found: Found) -> bool {
        let open = attempt.open_symbols();
        let disjunction = attempt.tasks.iter().enumerate().find_map(|(at, task)| match task {
            Task::Equal(term, locals, Value::Bool(true)) => {
                Some((at, term.as_app().filter(|it| *it.0 == Op::Or)?.1, locals))
            }
            _ => None,
        });
        let selector = open.iter().find(|var| var.sort == Sort::Bool);
        if let (None, Some((at, disjuncts, locals))) = (selector, disjunction) {
            return disjuncts.iter().any(|disjunct| {
                let mut attempt = attempt.clone();
                attempt.tasks[at] = Task::Equal(disjunct.clone(), locals.clone(), Value::Bool(true));
                self.solve(attempt, found)
            });
        }
        self.is_cut_short.set(self.is_cut_short.get() || selector.is_none());
        if let (None, Some((collection, key, sort))) = (selector, attempt.open_element()) {
            return self.candidates(&sort).into_iter().any(|element| {
                let mut attempt = attempt.clone();
                attempt.scope.bind_element(&collection, key.clone(), element);
                self.solve(attempt, found)
            });
        } else if selector.is_none() && attempt.scope.complete() {
            return self.solve(attempt, found);
        }
        let Some(var) = selector.or(open.first()) else { return false };
        let with = |value| Attempt { scope: attempt.scope.with(var, value), ..attempt.clone() };
        self.candidates(&var.sort).into_iter().any(|value| self.solve(with(value), found))
    }

    /// A pointer that no atom shows any more was stored once, and so is null or the start of a block.
    fn candidates(&self, sort: &Sort) -> Vec<Value> {
        let starts = (*sort == Sort::Ptr).then(|| self.world.block_starts()).into_iter().flatten();
        guesses(sort).into_iter().chain(starts.map(Address::value)).collect()
    }
}
