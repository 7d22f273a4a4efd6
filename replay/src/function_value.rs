//! Logical functions as values: those that name a spec function, and those made up for a `?less`.
//!
//! The evaluator knows neither. Terms are lowered to calls of two uninterpreted functions, which its oracle
//! answers.

use num_traits::ToPrimitive;
use sepal_memmodel::Handle;
use sepal_memmodel::source::{FileId, Span};
use sepal_specs::eval::Value;
use sepal_specs::{Binding, Domain, Kind, Op, Sort, SpecFunction, SpecFunctionId, Specs, Term};

use crate::element::Element;
use crate::heap::FIRST_DYNAMIC;
use crate::tape::Tape;

/// Constructor indices that no datatype has.
const NAMED: u32 = u32::MAX;
const MADE_UP: u32 = u32::MAX - 1;

/// A formula in `x` and `y`, which are numbers for the first argument and the last.
type Formula = (&'static str, fn(i128, i128) -> Value);

/// Each list starts with what most contracts can use.
const RELATIONS: &[Formula] = &[
    ("x < y", |x, y| Value::Bool(x < y)),
    ("x > y", |x, y| Value::Bool(x > y)),
    ("x / 2 < y / 2", |x, y| Value::Bool(x / 2 < y / 2)),
    ("x <= y", |x, y| Value::Bool(x <= y)),
    ("x == y", |x, y| Value::Bool(x == y)),
];
const PROPERTIES: &[Formula] = &[
    ("x > 0", |x, _| Value::Bool(x > 0)),
    ("x % 2 == 0", |x, _| Value::Bool(x % 2 == 0)),
    ("x < 3", |x, _| Value::Bool(x < 3)),
];
const MAPPINGS: &[Formula] = &[
    ("abs(x) + 1", |x, _| Value::int(x.abs() + 1)),
    ("x", |x, _| Value::int(x)),
    ("abs(x) % 2", |x, _| Value::int(x.abs() % 2)),
    ("5 * x * x", |x, _| Value::int(5 * x * x)),
];
const OPERATIONS: &[Formula] = &[
    ("2 * x + y", |x, y| Value::int(2 * x + y)),
    ("x + y", |x, y| Value::int(x + y)),
    ("max(x, y)", |x, y| Value::int(x.max(y))),
];
const FAMILIES: [&[Formula]; 4] = [RELATIONS, PROPERTIES, MAPPINGS, OPERATIONS];

pub enum FunctionValue {
    Named(SpecFunctionId),
    MadeUp(MadeUp),
}

pub struct MadeUp {
    rule: Rule,
    /// For each parameter and then the result, whether its sort is that of an [`Element`].
    finite: Vec<bool>,
}

enum Rule {
    /// A position in [`FAMILIES`], and one in that family.
    Formula(usize, usize),
    Constant(Value),
}

impl FunctionValue {
    pub fn of(value: &Value) -> Option<Self> {
        let Value::Data(tag @ (NAMED | MADE_UP), fields) = value else { return None };
        let (rule, flags) = match (*tag, &fields[..]) {
            (NAMED, [Value::Int(id)]) => {
                return Some(Self::Named(SpecFunctionId::from_index(id.to_usize()?)));
            }
            (_, [Value::Int(family), Value::Int(index), Value::Seq(flags)]) => {
                (Rule::Formula(family.to_usize()?, index.to_usize()?), flags)
            }
            (_, [result, Value::Seq(flags)]) => (Rule::Constant(result.clone()), flags),
            _ => return None,
        };
        Some(Self::MadeUp(MadeUp { rule, finite: flags.iter().map(|it| *it == Value::Bool(true)).collect() }))
    }
}

impl From<MadeUp> for Value {
    fn from(MadeUp { rule, finite }: MadeUp) -> Value {
        let mut fields = match rule {
            Rule::Formula(family, index) => vec![Value::int(family), Value::int(index)],
            Rule::Constant(result) => vec![result],
        };
        fields.push(Value::Seq(finite.into_iter().map(Value::Bool).collect()));
        Value::Data(MADE_UP, fields)
    }
}

impl MadeUp {
    /// A function with these sorts of parameters and result. Gives `finite` back if it is to be a constant.
    pub fn choose(tape: &mut Tape, sorts: &[Sort], finite: Vec<bool>) -> Result<Self, Vec<bool>> {
        let is_number = sorts.last() == Some(&Sort::Int) || finite.last() == Some(&true);
        let family = match sorts {
            [_, _, .., Sort::Bool] => 0,
            [_, Sort::Bool] => 1,
            [_, _] if is_number => 2,
            [_, _, _, ..] if is_number => 3,
            _ => return Err(finite),
        };
        let count = FAMILIES[family].len();
        match tape.choose(count + 1, |random| if random.rng.bool() { 0 } else { random.rng.usize(..=count) })
        {
            index if index < count => Ok(Self { rule: Rule::Formula(family, index), finite }),
            _ => Err(finite),
        }
    }

    pub fn constant(result: Value, finite: Vec<bool>) -> Self {
        Self { rule: Rule::Constant(result), finite }
    }

    pub fn apply(self, arguments: &[Value]) -> Option<Value> {
        let (family, index) = match self.rule {
            Rule::Constant(result) => return Some(result),
            Rule::Formula(family, index) => (family, index),
        };
        let result = FAMILIES[family][index].1(number(arguments.first()?), number(arguments.last()?));
        Some(match self.finite.last() {
            Some(true) => Value::int(number(&result).rem_euclid(Element::COUNT)),
            _ => result,
        })
    }

    pub fn show(&self, show_result: impl FnOnce(&Value) -> String) -> String {
        let mut names = vec!["_"; self.finite.len() - 1];
        let body = match &self.rule {
            Rule::Constant(result) => show_result(result),
            Rule::Formula(family, index) => {
                names.last_mut().into_iter().for_each(|name| *name = "y");
                names[0] = "x";
                let text = FAMILIES[*family][*index].0;
                if self.finite.last() == Some(&true) {
                    format!("({text}) % {}", Element::COUNT)
                } else {
                    text.into()
                }
            }
        };
        format!("({}) => {body}", names.join(", "))
    }
}

/// A number for any value, small enough to be squared. An `int` of C is its own.
fn number(value: &Value) -> i128 {
    let sum = |parts: &mut dyn Iterator<Item = &Value>| parts.map(|part| number(part) + 1).sum();
    let number: i128 = match value {
        Value::Bool(truth) => (*truth).into(),
        Value::Int(number) => number.to_i128().unwrap_or(0),
        Value::Rat(number) => number.to_integer().to_i128().unwrap_or(0),
        Value::Ptr { block, offset } => (block % FIRST_DYNAMIC + offset).to_i128().unwrap_or(0),
        Value::Opaque(bits) => (*bits).into(),
        Value::Seq(all) | Value::Bag(all) | Value::Record(all) | Value::Data(_, all) => sum(&mut all.iter()),
        Value::Set(all) => sum(&mut all.iter()),
        Value::Map(all) => sum(&mut all.values()),
    };
    number % (1 << 60)
}

/// The two uninterpreted functions.
pub struct Hooks {
    /// `(f, x, ..)`, as [`Op::Apply`]. With `f` alone, `f` is a spec function's number, and it makes a value of it.
    apply: SpecFunctionId,
    /// `(f, i)`: all values of the sort of `f`'s parameter `i`, if they are few.
    domain: SpecFunctionId,
}

impl Hooks {
    pub fn after(specs: &Specs) -> Self {
        let [apply, domain] = [0, 1].map(|index| SpecFunctionId::from_index(specs.functions.len() + index));
        Self { apply, domain }
    }

    /// `specs` holds as many functions as those that the hooks come after.
    pub fn declare(&self, specs: &mut Specs) {
        for name in ["apply", "domain"] {
            specs.functions.push(SpecFunction {
                name: name.into(),
                params: Vec::new(),
                parameters: Vec::new(),
                result: Sort::unit(),
                body: None,
                decreases: None,
                span: Span { file: FileId(0), start: 0, end: 0 },
            });
        }
    }

    pub fn lower(&self, term: &Term) -> Term {
        if term.has(|part| matches!(part.sort(), Sort::Function(_))) {
            self.lowered(term)
        } else {
            term.clone()
        }
    }

    fn lowered(&self, term: &Term) -> Term {
        let call = |hook, operands| Kind::App(Op::Call(hook, [].into()), operands);
        let all = |operands: &[Term]| operands.iter().map(|operand| self.lowered(operand)).collect();
        let kind = match term.kind() {
            Kind::App(Op::Apply, operands) => call(self.apply, all(operands)),
            Kind::App(Op::Closure(id), _) => call(self.apply, vec![Term::int(id.0)]),
            Kind::App(op, operands) => Kind::App(op.clone(), all(operands)),
            Kind::Bind(binding) => {
                // A function that takes the variable's sort knows whether that is an element's.
                let witness = term.free_vars().into_iter().find_map(|var| {
                    let Sort::Function(sorts) = &var.sort else { return None };
                    Some(vec![var.term(), Term::int(sorts.iter().position(|it| *it == binding.var.sort)?)])
                });
                let domain = match (&binding.domain, &binding.var.sort, witness) {
                    (Domain::All, sort @ Sort::Param(_), Some(witness)) => {
                        Domain::Set(Term::raw(call(self.domain, witness), Sort::Set(sort.clone().into())))
                    }
                    (domain, ..) => domain.map(|bound| self.lowered(bound)),
                };
                Kind::Bind(Binding { domain, body: self.lowered(&binding.body), ..binding.clone() })
            }
            _ => return term.clone(),
        };
        Term::raw(kind, term.sort().clone())
    }

    pub fn answer(
        &self,
        op: &Op,
        operands: &[Value],
        apply: impl Fn(&Value, &[Value]) -> Option<Value>,
    ) -> Option<Value> {
        match (op, operands) {
            (Op::Call(id, _), [Value::Int(_)]) if *id == self.apply => {
                Some(Value::Data(NAMED, operands.to_vec()))
            }
            (Op::Call(id, _), [function, arguments @ ..]) if *id == self.apply => apply(function, arguments),
            (Op::Call(id, _), [function, Value::Int(position)]) if *id == self.domain => {
                let FunctionValue::MadeUp(made_up) = FunctionValue::of(function)? else { return None };
                let is_finite = *made_up.finite.get(position.to_usize()?)?;
                is_finite.then(|| Value::Set((0..Element::COUNT).map(Value::int).collect()))
            }
            _ => None,
        }
    }
}
