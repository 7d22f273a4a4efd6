//! The scout against Z3, on random formulas in random scopes.

use fastrand::Rng;
use num_rational::BigRational;

use super::formula::Shape;
use super::scout::{Finding, Model, Scout};
use super::z3::{Z3, refutes};
use super::{Answer, Builtin, CORE_LIMIT, Expr, Formulas, Function, Reading, Smt, SmtSort};

const THING: SmtSort = SmtSort::Uninterpreted(0);
const SORTS: [SmtSort; 3] = [SmtSort::Bool, SmtSort::Int, THING];

struct Generator {
    random: Rng,
    formulas: Formulas,
    /// Equal applications are one expression, as they are in a prover.
    applications: Vec<(Function, Vec<Expr>, Expr)>,
}

impl Generator {
    fn number(&mut self, most: i64) -> Expr {
        self.formulas.number(BigRational::from_integer(self.random.i64(-most..=most).into()), SmtSort::Int)
    }

    /// One of three constants, or a function of one argument.
    fn application(&mut self, sort: SmtSort, depth: u32) -> Expr {
        let choice = self.random.usize(..if depth == 0 { 3 } else { 6 });
        let arguments: Vec<_> =
            choice.checked_sub(3).map(|at| self.expr(SORTS[at], depth - 1)).into_iter().collect();
        let function = Function((6 * SORTS.iter().position(|it| *it == sort).unwrap() + choice) as u32);
        if let Some((.., known)) = self.applications.iter().find(|it| (it.0, &it.1) == (function, &arguments))
        {
            return *known;
        }
        let expr = self.formulas.apply(function, &arguments, sort);
        self.applications.push((function, arguments, expr));
        expr
    }

    fn expr(&mut self, sort: SmtSort, depth: u32) -> Expr {
        use SmtSort::{Bool, Int};
        let any = SORTS[self.random.usize(..3)];
        let (builtin, sorts) = match (sort, if depth == 0 { 11 } else { self.random.u8(..12) }) {
            (_, 0) => (Builtin::Ite, vec![Bool, sort, sort]),
            (Bool, 1) => (Builtin::Not, vec![Bool]),
            (Bool, 2) => (Builtin::And, vec![Bool; 2]),
            (Bool, 3) => (Builtin::Or, vec![Bool; 3]),
            (Bool, 4) => (Builtin::Implies, vec![Bool; 2]),
            (Bool, 5..=7) => (Builtin::Eq, vec![any; 2]),
            (Bool, 8) => (Builtin::Distinct, vec![any; 3]),
            (Bool, 9) => (Builtin::Lt, vec![Int; 2]),
            (Bool, 10) => (Builtin::Le, vec![Int; 2]),
            (Int, 1 | 2) => (Builtin::Add, vec![Int; 2]),
            (Int, 3) => {
                let operands = [self.number(3), self.expr(Int, depth - 1)];
                return self.formulas.builtin(Builtin::Mul, &operands);
            }
            (Int, 4) => return self.number(2),
            _ => return self.application(sort, depth),
        };
        let operands: Vec<_> = sorts.into_iter().map(|sort| self.expr(sort, depth - 1)).collect();
        self.formulas.builtin(builtin, &operands)
    }
}

/// Works out an expression from what the model says of the applications.
fn evaluate(formulas: &Formulas, expr: Expr, read: &dyn Fn(Expr) -> Reading) -> Reading {
    use Reading::{Bool, Int};
    let (builtin, operands) = match formulas.shape(expr) {
        Shape::Truth(value) => return Bool(*value),
        Shape::Number(value) => return Int(value.to_integer().try_into().unwrap()),
        Shape::Apply(..) => return read(expr),
        Shape::Builtin(builtin, operands) => (builtin, operands),
    };
    match (builtin, &operands.iter().map(|it| evaluate(formulas, *it, read)).collect::<Vec<_>>()[..]) {
        (Builtin::Not, [Bool(a)]) => Bool(!a),
        (Builtin::And, all) => Bool(!all.contains(&Bool(false))),
        (Builtin::Or, all) => Bool(all.contains(&Bool(true))),
        (Builtin::Implies, [Bool(a), Bool(b)]) => Bool(!a || *b),
        (Builtin::Ite, [Bool(condition), a, b]) => *(if *condition { a } else { b }),
        (Builtin::Eq, [a, b]) => Bool(a == b),
        (Builtin::Distinct, [a, b, c]) => Bool(a != b && b != c && a != c),
        (Builtin::Lt, [Int(a), Int(b)]) => Bool(a < b),
        (Builtin::Le, [Int(a), Int(b)]) => Bool(a <= b),
        (Builtin::Add, [Int(a), Int(b)]) => Int(a + b),
        (Builtin::Mul, [Int(a), Int(b)]) => Int(a * b),
        other => panic!("the model leaves {other:?} open"),
    }
}

fn satisfies(scout: &Scout, model: &Model, formulas: &Formulas, assertions: &[Expr]) -> bool {
    assertions
        .iter()
        .all(|it| evaluate(formulas, *it, &|expr| scout.read(model, expr)) == Reading::Bool(true))
}

#[test]
fn the_scout_agrees_with_z3() {
    let (mut models, mut cores, mut checks) = (0, 0, 0);
    for seed in 0..std::env::var("SEPAL_CASES").map_or(1, |it| it.parse().unwrap()) * 40 {
        let mut generator = Generator {
            random: Rng::with_seed(seed),
            formulas: Formulas::default(),
            applications: Vec::new(),
        };
        let (mut scout, mut z3) = (Scout::new(seed as u32), Z3::new(0).unwrap());
        let (mut assertions, mut scopes) = (Vec::new(), Vec::new());
        for _ in 0..40 {
            scout.push();
            z3.push();
            scopes.push(assertions.len());
            for _ in 0..generator.random.u8(1..4) {
                let formula = generator.expr(SmtSort::Bool, 3);
                scout.assert(&generator.formulas, formula);
                z3.assert(&generator.formulas, formula);
                assertions.push(formula);
            }
            let answer = z3.check(CORE_LIMIT);
            checks += 1;
            match scout.check(100_000) {
                Finding::Satisfiable => {
                    assert_eq!(answer, Answer::Sat, "seed {seed}");
                    assert!(
                        satisfies(&scout, &scout.model(), &generator.formulas, &assertions),
                        "seed {seed}"
                    );
                    models += 1;
                }
                Finding::Core(core) => {
                    assert!(core.iter().all(|it| assertions.contains(it)), "seed {seed}");
                    assert!(refutes(&generator.formulas, &core, CORE_LIMIT), "seed {seed}");
                    cores += 1;
                }
                Finding::GaveUp => {}
            }
            for _ in 0..generator.random.u8(..if answer == Answer::Sat { 2 } else { 4 }) {
                let Some(kept) = scopes.pop() else { break };
                scout.pop();
                z3.pop();
                assertions.truncate(kept);
            }
        }
    }
    assert!(models > checks / 5 && cores > checks / 5, "{models} models and {cores} cores");
    assert!(models + cores > checks * 97 / 100, "{models} models and {cores} cores in {checks} checks");
}

#[test]
fn a_core_counts_only_if_it_is_asserted_and_z3_refutes_it() {
    let mut smt = Smt::new(0);
    let (falsehood, atom) = (smt.formulas.truth(false), smt.formulas.fresh_constant(SmtSort::Bool));
    smt.assert(atom);
    assert!(!smt.is_refuted(&[atom]) && !smt.is_refuted(&[falsehood]));
    smt.push();
    smt.assert(falsehood);
    assert!(smt.is_refuted(&[falsehood]));
    smt.pop();
    assert!(!smt.is_refuted(&[falsehood]));
}

#[test]
fn z3_takes_over_for_reals_and_keeps_in_step_with_the_scopes() {
    let mut smt = Smt::new(0);
    let [a, b] = [(); 2].map(|()| smt.formulas.fresh_constant(SmtSort::Real));
    let [below, above] = [[a, b], [b, a]].map(|sides| smt.formulas.builtin(Builtin::Lt, &sides));
    smt.push();
    smt.assert(below);
    smt.push();
    smt.assert(above);
    assert_eq!(smt.check(CORE_LIMIT), Answer::Unsat);
    smt.pop();
    assert_eq!(smt.check(CORE_LIMIT), Answer::Sat);
    smt.pop();
    smt.assert(above);
    assert_eq!(smt.check(CORE_LIMIT), Answer::Sat);
}
