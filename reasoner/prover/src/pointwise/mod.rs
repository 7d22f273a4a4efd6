//! Proves equations between matrices, and between sums, by rewriting.
//!
//! Two sequences are compared at an arbitrary index, and two integers by their normal forms. The
//! search would get there too, but each level of nesting multiplies its instances. Here the solver
//! sees only small conditions on indices, and what is left when the normal forms differ.

mod polynomial;
mod reading;
mod setting;

use rustc_hash::FxHashMap;
use sepal_specs::{Binder, Binding, Kind, Op, Sort, Term, Var, VarId};
use setting::Setting;

use super::definitions::{Definitions, calls};
use super::symbols::{between, operands, zero};
use super::{Effort, Facts, Prover, Verdict};

/// How many terms one goal may rewrite, and how deeply.
const MOST_STEPS: u32 = 50_000;
const MOST_DEPTH: u32 = 400;
const MOST_NESTED_CASES: u32 = 8;
/// How many calls deep a goal is searched for sums.
const CALL_DEPTH: u32 = 3;
/// A condition that `Quick` misses gets this fraction of the budget.
const CONDITION_SHARE: u32 = 10;

/// Why a term has no normal form.
enum Stop {
    /// It has one in each case of this condition.
    Cases(Term),
    Stuck,
}

type Rewritten<T = Term> = Result<T, Stop>;

/// What a term is rewritten to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Form {
    Head,
    Length,
    /// With a number of bits, a polynomial that is equal only in those.
    Polynomial(Option<u32>),
}

/// What is known in one case of the proof.
#[derive(Clone, Default)]
struct Case {
    facts: Facts,
    /// By the ranges of the enclosing sums' variables, on which each rewrite may rely.
    rewritten: FxHashMap<(Term, Form, Term), Term>,
    /// One of each class of integers that are provably equal, and what stands for each one met.
    sizes: Vec<Term>,
    representatives: FxHashMap<Term, Term>,
    /// The lengths of the sums met, at which longer ones are cut.
    cuts: Vec<Term>,
    nesting: u32,
}

struct Rewriter<'r, 't> {
    prover: &'r mut Prover<'t>,
    rlimit: u32,
    values: FxHashMap<Var, Term>,
    case: Case,
    /// Ids from here on are the rewriter's own.
    first_var: u32,
    next_var: u32,
    /// The variable of each enclosing sum, with the range of it and of those outside.
    enclosing: Vec<(Var, Term)>,
    /// The variable that every sum at each depth is written with.
    counters: Vec<Var>,
    steps: u32,
    depth: u32,
}

/// Whether the goal equates sequences of sequences, or sums of comprehensions.
pub fn is_suited(goal: &Term, definitions: &Definitions) -> bool {
    match goal.kind() {
        Kind::Bind(Binding { binder: Binder::Forall, body, .. }) => is_suited(body, definitions),
        Kind::App(Op::Eq, sides) if matches!(sides[0].sort(), Sort::Seq(_) | Sort::Int) => {
            is_nested(sides[0].sort()) || has_sum(goal, definitions, CALL_DEPTH)
        }
        _ => false,
    }
}

/// Whether the goal does both.
pub fn is_matrix_of_sums(goal: &Term, definitions: &Definitions) -> bool {
    operands(goal, &Op::Eq).is_some_and(|sides| is_nested(sides[0].sort()))
        && has_sum(goal, definitions, CALL_DEPTH)
}

fn is_nested(sort: &Sort) -> bool {
    matches!(sort, Sort::Seq(element) if matches!(**element, Sort::Seq(_)))
}

fn has_sum(term: &Term, definitions: &Definitions, depth: u32) -> bool {
    let found =
        term.has(|part| operands(part, &Op::Sum).is_some_and(|it| matches!(it[0].kind(), Kind::Bind(_))));
    let in_body =
        |call: &Term| definitions.plain_body(call).is_some_and(|body| has_sum(body, definitions, depth - 1));
    found || depth > 0 && calls(term).iter().any(in_body)
}

impl Prover<'_> {
    pub(super) fn proves_pointwise(&mut self, facts: &Facts, goal: &Term, rlimit: u32) -> bool {
        let limits = facts.iter().chain([goal]).map(Term::var_limit);
        let first_var = limits.fold(self.definitions.specs().var_limit, u32::max);
        let Setting { mut facts, goal, values, sizes } = Setting::of(facts, goal);
        // `Quick` doesn't look into a recursive predicate, which may relate the sizes.
        for call in facts.clone().iter() {
            self.definitions.unfold(call).into_iter().for_each(|unfolding| facts.push(unfolding.law));
        }
        let mut rewriter = Rewriter {
            prover: self,
            rlimit: rlimit / CONDITION_SHARE,
            values,
            case: Case { facts, sizes: vec![zero()], ..Case::default() },
            first_var,
            next_var: first_var,
            enclosing: Vec::new(),
            counters: Vec::new(),
            steps: 0,
            depth: 0,
        };
        sizes.iter().for_each(|size| drop(rewriter.representative(size)));
        rewriter.proves(&goal)
    }
}

impl Rewriter<'_, '_> {
    fn proves(&mut self, goal: &Term) -> bool {
        match self.reduce(goal) {
            Ok(is_proved) => is_proved,
            Err(Stop::Cases(condition)) if self.case.nesting < MOST_NESTED_CASES => {
                [condition.negated(), condition].into_iter().all(|it| self.proves_given(it, goal))
            }
            Err(_) => false,
        }
    }

    fn proves_given(&mut self, premise: Term, goal: &Term) -> bool {
        let outer = self.case.clone();
        self.case.facts.push(premise);
        self.case.nesting += 1;
        let is_proved = self.proves(goal);
        self.case = outer;
        is_proved
    }

    fn reduce(&mut self, goal: &Term) -> Rewritten<bool> {
        if let Kind::Bind(Binding { binder: Binder::Forall, var, domain, body }) = goal.kind() {
            let any = self.fresh(var.sort.clone()).term();
            return Ok(self.proves_given(domain.contains(&any), &body.with(var, &any)));
        }
        match operands(goal, &Op::Eq) {
            Some([left, right]) if matches!(left.sort(), Sort::Seq(_)) => {
                let (length, other) = (self.length(left)?, self.length(right)?);
                self.require(&length.equals(&other))?;
                let index = self.fresh(Sort::Int).term();
                let elements = left.at(&index).equals(&right.at(&index));
                Ok(self.proves_given(between(&zero(), &index, &length), &elements))
            }
            Some([left, right]) if *left.sort() == Sort::Int => {
                let cuts = self.case.cuts.len();
                let rest = self.polynomial(left, None)?.equals(&self.polynomial(right, None)?);
                if rest.is_true() || self.case.cuts.len() == cuts {
                    return Ok(self.require(&rest).is_ok());
                }
                // The earlier sums did not know where the later ones end.
                self.case.rewritten.retain(|(_, form, _), _| !matches!(form, Form::Polynomial(_)));
                let rest = self.polynomial(left, None)?.equals(&self.polynomial(right, None)?);
                Ok(self.require(&rest).is_ok())
            }
            Some([left, right]) => {
                let rest = self.head(left)?.equals(&self.head(right)?);
                Ok(self.require(&rest).is_ok())
            }
            _ => Ok(self.require(goal).is_ok()),
        }
    }

    fn fresh(&mut self, sort: Sort) -> Var {
        self.next_var += 1;
        Var { id: VarId(self.next_var - 1), name: "at".into(), sort }
    }

    fn ranges(&self) -> Term {
        self.enclosing.last().map_or_else(|| Term::bool(true), |(_, ranges)| ranges.clone())
    }

    fn follows(&mut self, condition: &Term, effort: Effort) -> bool {
        let rlimit = self.rlimit * if effort == Effort::Quick { CONDITION_SHARE } else { 1 };
        self.prover.search(&self.case.facts, condition, effort, rlimit) == Verdict::Proved
    }

    /// Whether the condition is evidently true wherever the enclosing sums' variables are in range.
    fn holds(&mut self, condition: &Term) -> bool {
        self.follows(&self.ranges().implies(condition), Effort::Quick)
    }

    fn require(&mut self, condition: &Term) -> Rewritten<()> {
        if self.follows(&self.ranges().implies(condition), Effort::Full) { Ok(()) } else { Err(Stop::Stuck) }
    }

    fn decide(&mut self, condition: &Term) -> Rewritten<bool> {
        if self.holds(condition) {
            Ok(true)
        } else if self.holds(&condition.negated()) {
            Ok(false)
        } else if self.enclosing.iter().any(|(var, _)| condition.mentions(var.id)) {
            Err(Stop::Stuck)
        } else {
            Err(Stop::Cases(condition.clone()))
        }
    }

    /// Runs `rewrite` once for each term and form, within the budget.
    fn remembering(
        &mut self,
        term: &Term,
        form: Form,
        rewrite: impl FnOnce(&mut Self) -> Rewritten,
    ) -> Rewritten {
        let key = (self.ranges(), form, term.clone());
        if let Some(known) = self.case.rewritten.get(&key) {
            return Ok(known.clone());
        }
        if self.steps >= MOST_STEPS || self.depth >= MOST_DEPTH {
            return Err(Stop::Stuck);
        }
        self.steps += 1;
        self.depth += 1;
        let result = rewrite(self);
        self.depth -= 1;
        result.inspect(|result| drop(self.case.rewritten.insert(key, result.clone())))
    }
}
