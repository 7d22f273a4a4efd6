//! The solver against the meaning of its answers: on concrete memory, `T * Z` must be `U * R`.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use sepal_memmodel::ctype::{CType, FieldId};
use sepal_specs::eval::{Evaluator, Value};
use sepal_specs::{Property, RType, Sort, Term, Unit, Var};

use super::{Mode, Problem, Solution};
use crate::algebra::{Atom, Content, Family, Leaf, Operator, Scalar, Ty};
use crate::context::{Reasoner, Shared};
use crate::{Options, Rule};
use sepal_prover::Facts;

thread_local! {
    /// The template that is broken on purpose.
    pub(super) static BROKEN: Cell<Option<Property>> = const { Cell::new(None) };
}

const SOURCE: &str = "
    struct inner { int b, c; };
    struct outer { struct inner a, e; int d[3]; };
    //@ type Shifted(int v, int by) : int { case emp => v + by; }
    //@ type Run<T>(struct outer *p, int lo, int hi) : seq<T> { case p[lo..hi].a |-> ?s :: T => s; }
";
const ROWS: u8 = 4;
const TEMPLATES: [Property; 6] =
    [Property::Functor, Property::SepHom, Property::Dist, Property::Assoc, Property::Unit, Property::Zero];

/// The choices that make one type.
#[derive(Clone, Debug)]
struct Recipe {
    quarters: u8,
    rows: (u8, u8),
    columns: (u8, u8),
    place: u8,
    content: u8,
    /// Which of the bounds are symbols, which only the facts relate to the others.
    symbolic: u8,
}

fn recipe() -> impl Strategy<Value = Recipe> {
    let range = |end: u8| (0..=end, 0..=end).prop_map(|(a, b)| (a.min(b), a.max(b)));
    (prop_oneof![3 => Just(4), 1 => 1..4u8], range(ROWS), range(3), 0..8u8, 0..6u8, 0..16u8).prop_map(
        |(quarters, rows, columns, place, content, symbolic)| Recipe {
            quarters,
            rows,
            columns,
            place,
            content,
            symbolic,
        },
    )
}

/// An `int` in memory: its row, then its field indices or column.
type Address = Vec<i64>;

/// Concrete memory, and the values of the symbols.
struct World<'u> {
    unit: &'u Unit,
    root: Term,
    symbols: Vec<(Var, Value)>,
    facts: Facts,
    uninitialised: BTreeSet<Address>,
}

impl World<'_> {
    fn eval(&self, term: &Term) -> Option<Value> {
        let mut evaluator = Evaluator::new(&self.unit.specs, 1_000_000);
        self.symbols.iter().for_each(|(var, value)| evaluator.bind(var, value.clone()));
        evaluator.eval(term).ok()
    }

    fn number(&self, term: &Term) -> i64 {
        let Some(Value::Int(number)) = self.eval(term) else { panic!("{term:?} is no number") };
        number.to_i64().unwrap()
    }

    fn named(&self, name: &str, types: Vec<RType>, arguments: Vec<Term>) -> RType {
        RType::Named {
            id: self.unit.specs.types.iter().find(|(_, ty)| &*ty.name == name).unwrap().0,
            types,
            arguments,
        }
    }

    fn field(&self, record: &str, index: u32) -> FieldId {
        FieldId {
            record: self
                .unit
                .program
                .records
                .iter()
                .find(|(_, it)| it.name.as_deref() == Some(record))
                .unwrap()
                .0,
            index,
        }
    }

    fn build(&mut self, logic: &mut Reasoner, recipe: &Recipe, is_wrapped: bool) -> Ty {
        let mut bound = |number: u8, bit: u8| {
            if recipe.symbolic >> bit & 1 == 0 {
                return Term::int(number);
            }
            let var = logic.fresh("i", Sort::Int);
            self.facts.push(var.term().equals(&Term::int(number)));
            self.symbols.push((var.clone(), Value::int(number)));
            var.term()
        };
        let (rows, columns) = (
            [bound(recipe.rows.0, 0), bound(recipe.rows.1, 1)],
            [bound(recipe.columns.0, 2), bound(recipe.columns.1, 3)],
        );
        let range = |[low, high]: [Term; 2], (from, to): (u8, u8)| {
            if to == from + 1 && !recipe.symbolic.is_multiple_of(3) {
                Operator::index(low)
            } else {
                Operator::slice(low, high)
            }
        };
        let (outer, inner) = (|index| self.field("outer", index), |index| self.field("inner", index));
        let shifted = self.named("Shifted", vec![], vec![Term::int(recipe.content % 2 + 1)]);
        let pair = match recipe.content {
            0..=2 => RType::Val(Sort::of(&CType::Record(inner(0).record), &self.unit.program.records)),
            3 => RType::Record(vec![(inner(recipe.place as u32 % 2), RType::Val(Sort::Int))]),
            _ => RType::Record(vec![(inner(0), shifted.clone()), (inner(1), RType::Val(Sort::Int))]),
        };
        let share = Term::rat(BigRational::new(recipe.quarters.into(), 4.into()));
        if is_wrapped {
            return Ty::refines(self.named("Run", vec![pair], rows.to_vec()), self.root.clone())
                .scaled(Some(&share));
        }
        let content = |refined: RType| match recipe.content {
            0 => Content::Any,
            1 | 2 => Content::Value,
            _ => Content::refined(refined),
        };
        let (path, leaf) = match recipe.place {
            0 => (vec![], Ty::cell(&CType::Record(outer(0).record), content(RType::Val(Sort::Int)))),
            1 | 2 => {
                (vec![Operator::field(outer(0))], Ty::cell(&CType::Record(inner(0).record), content(pair)))
            }
            3..=5 => {
                let path = [outer(u32::from(recipe.place == 5)), inner(u32::from(recipe.place == 4))];
                (path.map(Operator::field).into(), Ty::cell(&CType::INT, content(shifted)))
            }
            _ => (
                vec![Operator::field(outer(2)), range(columns, recipe.columns)],
                Ty::cell(&CType::INT, content(shifted)),
            ),
        };
        let root = Operator::reference(self.root.clone(), CType::Record(outer(0).record));
        leaf.wrapped_in(&path).wrapped_in(&[root, range(rows, recipe.rows)]).scaled(Some(&share))
    }

    /// The meaning of a type: adds the shares that it owns, and gives its abstraction. Absent if it
    /// claims that an uninitialised cell has a value.
    fn meaning(
        &self,
        ty: &Ty,
        at: &Address,
        share: &BigRational,
        owned: &mut BTreeMap<Address, BigRational>,
    ) -> Option<Value> {
        let (records, below) = (&self.unit.program.records, |steps: &[i64]| [&at[..], steps].concat());
        if let Some((op, inner)) = ty.split() {
            return match (&op.family, &op.scalar) {
                (Family::Ref(_), _) => self.meaning(&inner, at, share, owned),
                (_, Scalar::Fraction(part)) => {
                    let Some(Value::Rat(part)) = self.eval(part) else { panic!("a share is a fraction") };
                    assert!(part > BigRational::zero());
                    self.meaning(&inner, at, &(share * part), owned)
                }
                (_, Scalar::Point(index)) => {
                    self.meaning(&inner, &below(&[self.number(index)]), share, owned)
                }
                (_, Scalar::Path(fields)) => self.meaning(
                    &inner,
                    &below(&fields.iter().map(|field| field.index.into()).collect::<Vec<_>>()),
                    share,
                    owned,
                ),
                (_, Scalar::Interval(low, high)) => {
                    let (low, high) = (self.number(low), self.number(high));
                    (low <= high).then_some(())?;
                    Some(Value::Seq(
                        (low..high)
                            .map(|index| self.meaning(&inner, &below(&[index]), share, owned))
                            .collect::<Option<_>>()?,
                    ))
                }
                _ => unreachable!(),
            };
        }
        if let Some(fields) = ty.leaf.fields(records) {
            let parts = fields.iter().enumerate().map(|(position, field)| {
                self.meaning(&ty.leaf.component(position, *field, records), at, share, owned)
            });
            let parts: Vec<_> = parts.collect::<Option<_>>()?;
            return Some(Value::Record(if ty.leaf.is_any() { Vec::new() } else { parts }));
        }
        match &ty.leaf {
            Leaf::Refines(RType::Named { types, arguments, .. }, _) => {
                let field = self.field("outer", 0);
                let cell = Ty::cell(&records.field(field).ty, Content::refined(types[0].clone()));
                self.meaning(
                    &cell.wrapped_in(&[
                        Operator::slice(arguments[0].clone(), arguments[1].clone()),
                        Operator::field(field),
                    ]),
                    at,
                    share,
                    owned,
                )
            }
            Leaf::Cell(_, content) => {
                *owned.entry(at.clone()).or_insert_with(BigRational::zero) += share;
                let stored = at.iter().fold(1, |code, step| code * 7 + step);
                match content {
                    Content::Any => Some(Value::Record([].into())),
                    _ if self.uninitialised.contains(at) => None,
                    Content::Refined(RType::Named { arguments, .. }) => {
                        Some(Value::int(stored + self.number(&arguments[0])))
                    }
                    _ => Some(Value::int(stored)),
                }
            }
            _ => unreachable!(),
        }
    }

    fn read(&self, ty: &Ty, owned: &mut BTreeMap<Address, BigRational>) -> Option<Value> {
        self.meaning(ty, &Vec::new(), &BigRational::from_integer(1.into()), owned)
    }

    /// Whether the answer is true of this memory. A value over symbols that the solver made up is only
    /// known to exist, so just its memory is compared.
    fn agrees(&mut self, source: &Atom, target: &Ty, solution: &Solution) -> bool {
        let (mut before, mut after) = (BTreeMap::new(), BTreeMap::new());
        self.read(&source.ty, &mut before);
        if source.ty.leaf.is_any() {
            self.uninitialised = before.keys().cloned().collect();
        }
        for demand in &solution.missing {
            // A demand on no memory at all is for a pure type of a value that was read.
            let value = match &demand.ty.leaf {
                Leaf::Refines(RType::Named { types, arguments, .. }, subject) if types.is_empty() => {
                    self.eval(&subject.plus(&arguments[0]))
                }
                _ => self.read(&demand.ty, &mut before),
            };
            // No memory has both the source and this, so the entailment holds.
            let Some(value) = value else { return true };
            self.symbols.push((demand.hole.clone(), value));
        }
        let is_known = |term: &Term| {
            term.free_vars().iter().all(|var| self.symbols.iter().any(|(known, _)| known == var))
        };
        let results =
            solution.frame.iter().map(|atom| (&atom.ty, &atom.value)).chain([(target, &solution.value)]);
        for (ty, value) in results {
            let Some(expected) = self.read(ty, &mut after) else { return false };
            if !ty.leaf.is_any() && is_known(value) && self.eval(value) != Some(expected) {
                return false;
            }
        }
        before == after
            && solution
                .learned
                .iter()
                .filter(|fact| is_known(fact))
                .all(|fact| self.eval(fact) == Some(Value::Bool(true)))
    }
}

#[derive(Debug, Default)]
struct Tally {
    answers: u32,
    /// Which sides the top-level overlap had spare and lacking parts on.
    overlaps: BTreeSet<[std::cmp::Ordering; 2]>,
    rules: BTreeSet<Rule>,
    wrong: Option<String>,
}

fn run(cases: u32, broken: Option<Property>) -> Tally {
    let test = move || {
        BROKEN.set(broken);
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("types.c"), SOURCE).unwrap();
        let loaded = sepal_frontend::load(&folder.path().join("types.c"), &Default::default());
        assert_eq!(loaded.diagnostics, []);
        let (unit, mut runner, mut tally) = (&loaded.unit, TestRunner::deterministic(), Tally::default());
        let shared = Shared::new(unit, Options::default(), crate::exec::CallGraph::new(unit).into());
        let mut logic = Reasoner::new(&shared, unit.specs.types.iter().last().unwrap().1.span);
        for case in 0..cases {
            let (from, mut to) = (recipe(), recipe()).new_tree(&mut runner).unwrap().current();
            // Unrelated places are the dull majority otherwise.
            to.place = if case % 2 == 0 { from.place } else { to.place };
            let mut world = World {
                unit,
                root: logic.symbol("p", Sort::Ptr),
                symbols: Vec::new(),
                facts: Facts::default(),
                uninitialised: BTreeSet::new(),
            };
            let (ty, target) =
                (world.build(&mut logic, &from, case % 5 == 0), world.build(&mut logic, &to, case % 5 == 0));
            let x = logic.fresh("x", ty.sort(unit));
            world.symbols.push((x.clone(), world.read(&ty, &mut BTreeMap::new()).unwrap()));
            let source = if ty.leaf.is_any() { Atom::any(ty, unit) } else { Atom { ty, value: x.term() } };
            let problem = Problem { facts: world.facts.clone(), mode: Mode::Take, is_generic: false };
            let answer = logic.entail(|logic| {
                let empty = logic
                    .zero_value(&problem.facts, &target)
                    .map(|value| Solution { frame: vec![source.clone()], ..Solution::of(value) });
                Ok(empty.or_else(|| logic.solve(&problem, &source, &target).ok()))
            });
            let Ok(Some(solution)) = answer else { continue };
            tally.answers += 1;
            tally.overlaps.extend(
                (!solution.frame.contains(&source))
                    .then(|| [from.rows.0.cmp(&to.rows.0), from.rows.1.cmp(&to.rows.1)]),
            );
            if !world.agrees(&source, &target, &solution) {
                tally.wrong = Some(format!(
                    "case {case}: `{}` to `{}`",
                    source.ty.show_with("x", unit),
                    target.show_with("_", unit)
                ));
                break;
            }
        }
        tally.rules = logic.finish().0.rules.into_keys().collect();
        tally
    };
    std::thread::Builder::new().stack_size(256 << 20).spawn(test).unwrap().join().unwrap()
}

const CASES: u32 = 3000;

#[test]
fn every_answer_is_a_true_entailment() {
    let tally = run(CASES, None);
    assert_eq!(tally.wrong, None);
    assert!(tally.answers > CASES / 4, "{tally:?}");
    assert_eq!(tally.overlaps.len(), 9, "each end of the source may be before, at or after the target's");
    for template in TEMPLATES {
        assert!(tally.rules.contains(&Rule::Template(template)), "{template:?} was never applied");
    }
}

#[test]
fn a_broken_template_is_caught() {
    for template in TEMPLATES {
        assert!(run(CASES, Some(template)).wrong.is_some(), "nothing notices that {template:?} is broken");
    }
}
