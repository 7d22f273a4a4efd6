//! Expressions. A value of C's `bool` is a term of sort `bool`; of any other integer type, of sort `int`.

use sepal_memmodel::ctype::{CType, FieldId, IntType};
use sepal_memmodel::ir::{Callee, Expr, ExprKind, Place, PlaceKind};
use sepal_specs::{Op, Sort, Term, work};

use super::join::FEW_PATHS;
use super::survey::Node;
use super::{Checked, Executor};
use crate::entail::{for_paths, map_paths};
use crate::state::{Paths, State};

/// The values of the operands that have been evaluated.
#[derive(Clone, Default)]
pub(super) struct Known<'a> {
    values: im::Vector<(&'a Expr, Term)>,
    /// Assignments of structs that have stored, and whose value is still to be read back.
    pub stored: im::Vector<&'a Expr>,
}

impl<'a> Known<'a> {
    pub fn get(&self, expr: &Expr) -> Option<&Term> {
        self.values.iter().find(|(known, _)| std::ptr::eq(*known, expr)).map(|(_, value)| value)
    }

    pub fn value(&self, expr: &Expr) -> &Term {
        self.get(expr).expect("operands are evaluated before their operator")
    }

    pub fn has_stored(&self, expr: &Expr) -> bool {
        self.stored.iter().any(|stored| std::ptr::eq(*stored, expr))
    }

    pub fn with(&self, expr: &'a Expr, value: Term) -> Known<'a> {
        let mut known = self.clone();
        known.values.push_front((expr, value));
        known
    }
}

pub(super) fn is_nonzero(value: &Term) -> Term {
    match value.sort() {
        Sort::Bool => value.clone(),
        Sort::Ptr => value.differs(&Term::null()),
        _ => value.differs(&Term::int(0)),
    }
}

pub(super) fn as_integer(value: &Term) -> Term {
    if *value.sort() == Sort::Bool { value.ite(&Term::int(1), &Term::int(0)) } else { value.clone() }
}

/// The subexpressions that are evaluated, in no set order, before the expression's own operator.
pub(super) fn operands(expr: &Expr) -> Vec<&Expr> {
    match &expr.kind {
        ExprKind::Load(place) | ExprKind::Address(place) | ExprKind::Decay(place) => place_operands(place),
        ExprKind::Store(place, value) => [place_operands(place), vec![value]].concat(),
        ExprKind::Update { place, value, .. } => [place_operands(place), around_current(value)].concat(),
        ExprKind::Unary(_, a) | ExprKind::Convert(a) | ExprKind::Member(a, _) => vec![a],
        ExprKind::Binary(_, a, b)
        | ExprKind::Compare(_, a, b)
        | ExprKind::Offset { pointer: a, index: b, .. }
        | ExprKind::Distance(a, b) => vec![a, b],
        ExprKind::Call(Callee::Direct(_), arguments) => arguments.iter().collect(),
        ExprKind::Call(Callee::Indirect(callee), arguments) => {
            [&**callee].into_iter().chain(arguments).collect()
        }
        ExprKind::Aggregate(members) => members.iter().map(|(_, member)| member).collect(),
        _ => Vec::new(),
    }
}

/// Indexing belongs to the place, so that it is checked with the access and not as arithmetic.
pub(super) fn place_operands(place: &Place) -> Vec<&Expr> {
    fn base(pointer: &Expr) -> Vec<&Expr> {
        if let ExprKind::Decay(array) = &pointer.kind { place_operands(array) } else { vec![pointer] }
    }
    match &place.kind {
        PlaceKind::Local(_) | PlaceKind::Global(_) => Vec::new(),
        PlaceKind::Field(inner, _) => place_operands(inner),
        PlaceKind::Literal(_, initial) => vec![initial],
        PlaceKind::Deref(Expr { kind: ExprKind::Offset { pointer, index, .. }, .. }) => {
            [base(pointer), vec![index]].concat()
        }
        PlaceKind::Deref(pointer) => base(pointer),
    }
}

fn has_call(expr: &Expr) -> bool {
    Node::Expr(expr).any(|node| {
        work::spend(1);
        matches!(node, Node::Expr(Expr { kind: ExprKind::Call(..) | ExprKind::Statements(..), .. }))
    })
}

/// The places behind pointers that the expression's access goes through, and that may be found before a
/// call among its other operands: `a[i]` in `a[i] = f()` and in `a[i][f()]`.
pub(super) fn found_before_calls(expr: &Expr) -> Vec<&Place> {
    let (ExprKind::Load(place)
    | ExprKind::Address(place)
    | ExprKind::Decay(place)
    | ExprKind::Store(place, _)
    | ExprKind::Update { place, .. }) = &expr.kind
    else {
        return Vec::new();
    };
    let way = std::iter::successors(Some(&**place), |place| super::variables::parent(place));
    let mut found: Vec<_> = way.filter(|place| matches!(place.kind, PlaceKind::Deref(_))).collect();
    found.retain(|place| {
        let own = place_operands(place);
        operands(expr)
            .into_iter()
            .any(|operand| !own.iter().any(|it| std::ptr::eq(*it, operand)) && has_call(operand))
    });
    found
}

fn reads_current(expr: &Expr) -> bool {
    match expr.kind {
        ExprKind::Current => true,
        ExprKind::Unary(..)
        | ExprKind::Convert(_)
        | ExprKind::Binary(..)
        | ExprKind::Compare(..)
        | ExprKind::Offset { .. } => operands(expr).into_iter().any(reads_current),
        _ => false,
    }
}

/// The largest parts of an `Update`'s value that don't read the place. The place is read after them,
/// since a call can't come between the read and the write.
fn around_current(expr: &Expr) -> Vec<&Expr> {
    if reads_current(expr) {
        operands(expr).into_iter().flat_map(around_current).collect()
    } else {
        vec![expr]
    }
}

impl<'a> Executor<'a> {
    /// Evaluates an expression in which the order of evaluation changes no value.
    pub(super) fn evaluate(&mut self, state: State, expr: &'a Expr) -> Checked<Paths<Term>> {
        match &expr.kind {
            ExprKind::Conditional(condition, then, otherwise) => {
                let turns = for_paths(self.evaluate(state, condition)?, |state, value| {
                    Checked::Ok(self.turn(state, &value, condition))
                })?;
                let paths = for_paths(turns, |state, is_true| {
                    self.evaluate(state, if is_true { then } else { otherwise })
                })?;
                self.join(paths, FEW_PATHS)
            }
            ExprKind::Sequence(first, second) => {
                for_paths(self.evaluate(state, first)?, |state, _| self.evaluate(state, second))
            }
            _ => {
                for place in found_before_calls(expr) {
                    for (state, known) in self.evaluate_operands(state.clone(), place_operands(place))? {
                        self.check_found_early(state, place, &known)?;
                    }
                }
                let paths = self.evaluate_operands(state, operands(expr))?;
                let paths = for_paths(paths, |state, known| self.apply(state, expr, &known))?;
                self.join(paths, 4 * FEW_PATHS)
            }
        }
    }

    /// A call may not return, so no operand can rely on what a call beside it ensures.
    pub(super) fn evaluate_operands(
        &mut self,
        state: State,
        mut operands: Vec<&'a Expr>,
    ) -> Checked<Paths<Known<'a>>> {
        let mut calling: Vec<_> = if operands.len() > 1 {
            operands.extract_if(.., |operand| has_call(operand)).collect()
        } else {
            Vec::new()
        };
        for operand in calling.iter().skip(1) {
            self.evaluate(state.clone(), operand)?;
        }
        operands.append(&mut calling);
        let mut paths = vec![(state, Known::default())];
        for operand in operands {
            paths = for_paths(paths, |state, known| {
                Checked::Ok(map_paths(self.evaluate(state, operand)?, |value| known.with(operand, value)))
            })?;
        }
        Ok(paths)
    }

    /// Runs the expression's own operator, on the values of its operands.
    pub(super) fn apply(&mut self, state: State, expr: &'a Expr, known: &Known<'a>) -> Checked<Paths<Term>> {
        work::spend(10 * work::STEPS_PER_VISIT);
        let value = match &expr.kind {
            ExprKind::Int(value) if expr.ty == CType::Int(IntType::Bool) => Term::bool(*value != 0),
            ExprKind::Int(value) => Term::int(*value),
            ExprKind::Float(value) => Term::app(Op::Float(value.to_bits()), vec![], Sort::Opaque),
            ExprKind::Zero => self.zero_value(&expr.ty),
            ExprKind::FunctionAddress(id) => self.function_address(*id, expr)?,
            ExprKind::Load(place) => {
                return for_paths(self.target(state, place, known)?, |state, target| {
                    self.load(state, &target, place, expr)
                });
            }
            ExprKind::Address(place) | ExprKind::Decay(place) => {
                return self.address(state, place, known, expr);
            }
            ExprKind::Store(place, value) => {
                return for_paths(self.target(state, place, known)?, |state, target| {
                    self.store(state, &target, known.value(value), place, expr)
                });
            }
            ExprKind::Update { place, value, yields_old } => {
                return for_paths(self.target(state, place, known)?, |state, target| {
                    for_paths(self.load(state, &target, place, expr)?, |state, old| {
                        let stored = for_paths(self.recompute(state, value, known, &old)?, |state, new| {
                            self.store(state, &target, &new, place, expr)
                        })?;
                        Ok(map_paths(stored, |new| if *yields_old { old.clone() } else { new }))
                    })
                });
            }
            ExprKind::Unary(..)
            | ExprKind::Binary(..)
            | ExprKind::Compare(..)
            | ExprKind::Offset { .. }
            | ExprKind::Distance(..)
            | ExprKind::Convert(_) => {
                return Ok(vec![self.compute(state, expr, known)?]);
            }
            ExprKind::Call(callee, arguments) => {
                let first = self.logic.symbol_mark();
                let paths = self.call(state, expr, callee, arguments, known)?;
                self.history.called(&paths, first, expr.span);
                return Ok(paths);
            }
            ExprKind::Aggregate(members) => self.aggregate(&state, &expr.ty, members, known),
            ExprKind::Member(record, field) => {
                let value = known.value(record).field(field.index);
                return Ok(vec![(state.assuming(self.fits_field(*field, &value)), value)]);
            }
            ExprKind::Statements(block, value) => {
                let touches = state.touches.clone();
                let mut paths = self.block_with_value(block, value.as_deref(), vec![state])?;
                paths.iter_mut().for_each(|(state, _)| state.touches = touches.clone());
                return Ok(paths);
            }
            ExprKind::Current | ExprKind::Conditional(..) | ExprKind::Sequence(..) => {
                unreachable!("the caller takes these apart")
            }
        };
        Ok(vec![(state, value)])
    }

    /// The new value of an `Update`, from the old one.
    fn recompute(
        &mut self,
        state: State,
        expr: &'a Expr,
        known: &Known<'a>,
        old: &Term,
    ) -> Checked<Paths<Term>> {
        if let Some(value) = matches!(expr.kind, ExprKind::Current).then_some(old).or_else(|| known.get(expr))
        {
            return Ok(vec![(state, value.clone())]);
        }
        let mut paths = vec![(state, known.clone())];
        for operand in operands(expr) {
            paths = for_paths(paths, |state, known| {
                Checked::Ok(map_paths(self.recompute(state, operand, &known, old)?, |value| {
                    known.with(operand, value)
                }))
            })?;
        }
        for_paths(paths, |state, known| self.apply(state, expr, &known))
    }

    fn aggregate(&mut self, state: &State, ty: &CType, members: &[(u64, Expr)], known: &Known) -> Term {
        let zero = self.zero_value(ty);
        match (ty, zero.sort()) {
            (CType::Array(_, Some(length)), Sort::Seq(element)) if members.len() as u64 == *length => {
                Term::seq(
                    members.iter().map(|(_, member)| known.value(member).clone()).collect(),
                    (**element).clone(),
                )
            }
            (_, Sort::Seq(_)) => members
                .iter()
                .fold(zero, |array, (index, member)| array.updated(&Term::int(*index), known.value(member))),
            (CType::Record(record), _) => members.iter().fold(zero, |whole, (index, member)| {
                let field = FieldId { record: *record, index: *index as u32 };
                let value = self.stored_in(state, field, known.value(member));
                match self.logic.records()[*record].is_union {
                    true => self.union_holding(field, &value),
                    false => whole.with_field(field.index, &value),
                }
            }),
            _ => zero,
        }
    }
}
