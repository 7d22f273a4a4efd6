//! Random well-sorted terms over every operator, built without the simplifier.

use std::hash::{DefaultHasher, Hash, Hasher};

use num_bigint::BigInt;
use num_rational::BigRational;
use sepal_memmodel::ctype::{CType, FieldId, IntType, RecordId};
use sepal_memmodel::ir::{FunctionId, GlobalId};
use sepal_memmodel::source::{FileId, Span};
use sepal_specs::eval::Value;
use sepal_specs::{
    Binder, Binding, Constructor, ConstructorId, Datatype, DatatypeId, Domain, Kind, Op, Sort, Term, Unit,
    Var, VarId,
};

const NIL: ConstructorId = ConstructorId { datatype: DatatypeId(0), index: 0 };
const CONS: ConstructorId = ConstructorId { index: 1, ..NIL };

fn list() -> Sort {
    Sort::Data(NIL.datatype, [].into())
}

fn record() -> Sort {
    Sort::Record([("a".into(), Sort::Int), ("b".into(), Sort::Int.seq())].into())
}

fn set() -> Sort {
    Sort::Set(Sort::Int.into())
}

fn bag() -> Sort {
    Sort::Bag(Sort::Int.into())
}

fn map() -> Sort {
    Sort::Map(Sort::Int.into(), Sort::Int.into())
}

pub fn sorts() -> [Sort; 11] {
    [
        Sort::Bool,
        Sort::Int,
        Sort::Rat,
        Sort::Ptr,
        Sort::Int.seq(),
        Sort::Int.seq().seq(),
        set(),
        bag(),
        map(),
        record(),
        list(),
    ]
}

pub fn unit() -> Unit {
    let mut unit = Unit::default();
    let constructors = vec![
        Constructor { name: "Nil".into(), fields: vec![] },
        Constructor {
            name: "Cons".into(),
            fields: vec![("head".into(), Sort::Int), ("tail".into(), list())],
        },
    ];
    let span = Span { file: FileId(0), start: 0, end: 0 };
    unit.specs.datatypes.push(Datatype { name: "list".into(), params: vec![], constructors, span });
    unit
}

/// Two of each sort.
pub fn variables() -> Vec<Var> {
    let var = |(id, sort)| Var { id: VarId(id), name: format!("v{id}").into(), sort };
    (0..).zip(sorts().into_iter().chain(sorts())).map(var).collect()
}

/// Each operator at each of its signatures: operands, then result.
fn signatures() -> Vec<(Op, Vec<Sort>, Sort)> {
    let (b, i, q, p, s) = (&Sort::Bool, &Sort::Int, &Sort::Rat, &Sort::Ptr, &Sort::Int.seq());
    let (set, bag, map, record, list) = (&set(), &bag(), &map(), &record(), &list());
    let mut all = Vec::new();
    let mut add = |ops: &[Op], operands: &[&Sort], result: &Sort| {
        all.extend(
            ops.iter()
                .map(|op| (op.clone(), operands.iter().map(|&it| it.clone()).collect(), result.clone())),
        );
    };
    for sort in &sorts() {
        add(&[Op::Eq], &[sort, sort], b);
        add(&[Op::Ite], &[b, sort, sort], sort);
    }
    add(&[Op::Not], &[b], b);
    add(&[Op::And, Op::Or, Op::Implies], &[b, b], b);
    [i, p, s].into_iter().for_each(|sort| add(&[Op::AllDifferent], &[sort, sort, sort], b));
    for number in [i, i, q] {
        add(&[Op::Lt, Op::Le], &[number, number], b);
        add(&[Op::Add, Op::Add, Op::Mul, Op::Div], &[number, number], number);
    }
    add(&[Op::Rem, Op::BitAnd, Op::BitOr, Op::BitXor, Op::Shl, Op::Shr], &[i, i], i);
    add(&[IntType::UChar, IntType::SChar, IntType::UInt].map(Op::Wrap), &[i], i);
    add(&[Op::ToRat], &[i], q);
    add(&[Op::Null, Op::Global(GlobalId(0)), Op::Global(GlobalId(1)), Op::Function(FunctionId(0))], &[], p);
    add(&[0, 1, 4].map(|size| Op::PtrAdd { element: CType::INT, size }), &[p, i], p);
    let field = FieldId { record: RecordId(0), index: 0 };
    add(
        &[Op::FieldPtr { field, offset: 0 }, Op::FieldPtr { field, offset: 4 }, Op::Decay(CType::INT)],
        &[p],
        p,
    );
    add(&[Op::Block, Op::Offset], &[p], i);
    for element in [i, s] {
        let seq = &element.clone().seq();
        (0..4).for_each(|count| add(&[Op::SeqLit], &vec![element; count], seq));
        add(&[Op::Concat, Op::Concat], &[seq, seq], seq);
        add(&[Op::Len], &[seq], i);
        add(&[Op::Index], &[seq, i], element);
        add(&[Op::Slice, Op::Slice], &[seq, i, i], seq);
        add(&[Op::Update], &[seq, i, element], seq);
        add(&[Op::Member], &[element, seq], b);
        add(&[Op::Rev], &[seq], seq);
        add(&[Op::Repeat], &[element, i], seq);
        add(&[Op::Distinct], &[seq], b);
        add(&[Op::Perm], &[seq, seq], b);
    }
    add(&[Op::Sum], &[s], i);
    add(&[Op::Sorted], &[s], b);
    add(&[Op::SetOf], &[s], set);
    add(&[Op::BagOf], &[s], bag);
    for collection in [set, bag, map] {
        add(&[Op::Empty], &[], collection);
        add(&[Op::Member], &[i, collection], b);
        add(&[Op::Remove], &[collection, i], collection);
        add(&[Op::Union], &[collection, collection], collection);
        add(&[Op::Size], &[collection], i);
    }
    [set, bag].into_iter().for_each(|sort| add(&[Op::Insert], &[sort, i], sort));
    [set, map].into_iter().for_each(|sort| add(&[Op::Difference], &[sort, set], sort));
    [bag, map].into_iter().for_each(|sort| add(&[Op::Index], &[sort, i], i));
    add(&[Op::Update], &[map, i, i], map);
    add(&[Op::Dom], &[map], set);
    add(&[Op::Record], &[i, s], record);
    for (index, sort) in [(0, i), (1, s)] {
        add(&[Op::Field(index)], &[record], sort);
        add(&[Op::WithField(index)], &[record, sort], record);
    }
    add(&[Op::Construct(NIL)], &[], list);
    add(&[Op::Construct(CONS)], &[i, list], list);
    add(&[Op::Is(NIL), Op::Is(CONS)], &[list], b);
    add(&[Op::Select(CONS, 0)], &[list], i);
    add(&[Op::Select(CONS, 1)], &[list], list);
    all
}

/// A stream of choices that depends only on what it was seeded with.
pub struct Dice(DefaultHasher);

impl Dice {
    pub fn new(seed: impl Hash) -> Dice {
        let mut hasher = DefaultHasher::new();
        seed.hash(&mut hasher);
        Dice(hasher)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0.write_u8(0);
        (self.0.finish() % limit as u64) as usize
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    fn number(&mut self) -> BigInt {
        let edges = [7, 8, -8, 127, 128, 255, 256, -129, 300];
        if self.below(8) == 0 { self.pick(&edges) } else { self.pick(&[-2, -1, 0, 0, 1, 1, 2, 2, 3, 4]) }
            .into()
    }

    pub fn value(&mut self, sort: &Sort) -> Value {
        let count = self.below(4);
        let mut some = |sort: &Sort| (0..count).map(|_| self.value(sort)).collect::<Vec<_>>();
        match sort {
            Sort::Seq(element) => Value::Seq(some(element)),
            Sort::Set(element) => Value::Set(some(element).into_iter().collect()),
            Sort::Bag(element) => Value::bag(some(element)),
            Sort::Map(key, value) => Value::Map(some(key).into_iter().zip(some(value)).collect()),
            Sort::Data(..) => some(&Sort::Int)
                .into_iter()
                .fold(Value::Data(0, vec![]), |tail, head| Value::Data(1, vec![head, tail])),
            Sort::Record(fields) => Value::Record(fields.iter().map(|(_, sort)| self.value(sort)).collect()),
            Sort::Bool => Value::Bool(count < 2),
            Sort::Rat => Value::Rat(BigRational::new(self.number(), (count + 1).into())),
            Sort::Ptr => Value::Ptr { block: count.into(), offset: self.pick(&[0, 0, 4, -1]).into() },
            _ => Value::Int(self.number()),
        }
    }
}

pub struct Generator {
    pub dice: Dice,
    signatures: Vec<(Op, Vec<Sort>, Sort)>,
    variables: Vec<Var>,
    /// Earlier terms, used again so that rules about equal operands apply.
    made: Vec<Term>,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator {
            dice: Dice::new(seed),
            signatures: signatures(),
            variables: variables(),
            made: Vec::new(),
        }
    }

    /// A term whose root is picked from all the operators alike.
    pub fn any(&mut self, depth: u32) -> Term {
        self.made.clear();
        let (op, operands, sort) = self.dice.pick(&self.signatures);
        self.apply(op, &operands, &sort, depth)
    }

    /// A matrix or the sum of a comprehension, which the prover first tries to rewrite.
    pub fn pointwise(&mut self, depth: u32) -> Term {
        self.made.clear();
        if self.dice.below(2) == 0 {
            return self.term(&Sort::Int.seq().seq(), depth);
        }
        Term::raw(Kind::App(Op::Sum, vec![self.binding(&Sort::Int.seq(), depth)]), Sort::Int)
    }

    fn apply(&mut self, op: Op, operands: &[Sort], sort: &Sort, depth: u32) -> Term {
        let operands = operands.iter().map(|sort| self.term(sort, depth - 1)).collect();
        Term::raw(Kind::App(op, operands), sort.clone())
    }

    fn term(&mut self, sort: &Sort, depth: u32) -> Term {
        let earlier: Vec<_> = self.made.iter().filter(|term| term.sort() == sort).cloned().collect();
        let term = match self.dice.below(10) {
            0 | 1 if !earlier.is_empty() => return self.dice.pick(&earlier),
            2..=4 if *sort == Sort::Int => Term::int(self.dice.number()),
            2 if matches!(sort, Sort::Bool | Sort::Rat) => written(&self.dice.value(sort), sort),
            5 if depth > 0 && (*sort == Sort::Bool || sort.element().is_some()) => self.binding(sort, depth),
            choice if depth > 0 && choice != 6 => {
                let fitting: Vec<_> = self.signatures.iter().filter(|it| it.2 == *sort).collect();
                let (op, operands, _) = self.dice.pick(&fitting).clone();
                self.apply(op, &operands, sort, depth)
            }
            _ => self.variable(sort).term(),
        };
        self.made.push(term.clone());
        term
    }

    fn variable(&mut self, sort: &Sort) -> Var {
        self.dice.pick(&self.variables.iter().filter(|var| var.sort == *sort).collect::<Vec<_>>()).clone()
    }

    /// The bound variable is one of the free ones, so shadowing and capture are tested too.
    fn binding(&mut self, sort: &Sort, depth: u32) -> Term {
        let binder = if *sort == Sort::Bool {
            self.dice.pick(&[Binder::Forall, Binder::Exists])
        } else {
            Binder::Collect
        };
        let domain = if *sort == map() || *sort == Sort::Bool && self.dice.below(3) == 0 {
            Domain::Set(self.term(&set(), depth - 1))
        } else {
            Domain::Range(self.term(&Sort::Int, 0), self.term(&Sort::Int, depth - 1))
        };
        let (var, body) = (self.variable(&Sort::Int), self.term(sort.element().unwrap_or(sort), depth));
        Term::raw(Kind::Bind(Binding { binder, var, domain, body }), sort.clone())
    }
}

/// A term for the value. There is none for a pointer, so use `has_value`.
fn written(value: &Value, sort: &Sort) -> Term {
    let build = |op, operands| Term::app(op, operands, sort.clone());
    let number = |value: &Value| written(value, &Sort::Int);
    let insert = |so_far, element| build(Op::Insert, vec![so_far, number(element)]);
    match (value, sort) {
        (Value::Bool(value), _) => Term::bool(*value),
        (Value::Int(value), _) => Term::int(value.clone()),
        (Value::Rat(value), _) => Term::rat(value.clone()),
        (Value::Seq(all), Sort::Seq(element)) => {
            build(Op::SeqLit, all.iter().map(|it| written(it, element)).collect())
        }
        (Value::Set(all), _) => all.iter().fold(build(Op::Empty, vec![]), insert),
        (Value::Bag(all), _) => all.iter().fold(build(Op::Empty, vec![]), insert),
        (Value::Map(all), _) => all
            .iter()
            .fold(build(Op::Empty, vec![]), |map, (key, value)| map.updated(&number(key), &number(value))),
        (Value::Record(all), Sort::Record(fields)) => build(
            Op::Record,
            all.iter().zip(fields.iter()).map(|(value, (_, sort))| written(value, sort)).collect(),
        ),
        (Value::Data(0, _), _) => build(Op::Construct(NIL), vec![]),
        (Value::Data(_, fields), _) => {
            build(Op::Construct(CONS), vec![number(&fields[0]), written(&fields[1], sort)])
        }
        _ => panic!("no term for {value:?}"),
    }
}

pub fn has_value(term: &Term, value: &Value) -> Term {
    match value {
        Value::Ptr { block, offset } => term
            .block()
            .equals(&Term::int(block.clone()))
            .and(&term.offset().equals(&Term::int(offset.clone()))),
        _ => term.equals(&written(value, term.sort())),
    }
}

/// The same term, built through the simplifier.
pub fn simplified(term: &Term) -> Term {
    match term.kind() {
        Kind::App(op, operands) => {
            Term::app(op.clone(), operands.iter().map(simplified).collect(), term.sort().clone())
        }
        Kind::Bind(Binding { binder, var, domain, body }) => {
            Term::bind(*binder, var.clone(), domain.map(simplified), simplified(body))
        }
        _ => term.clone(),
    }
}
