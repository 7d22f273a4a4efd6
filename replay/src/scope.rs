//! The variables of one contract or case, and how matching a term against a value binds them.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::Zero;
use sepal_memmodel::ctype::FieldId;
use sepal_specs::eval::Value;
use sepal_specs::{Domain, Kind, Op, ParamId, RType, Term, TypeDef, TypeId};

use crate::element::Element;
use crate::logic::{Env, Logic};

/// A value, if it is known.
pub type Known = Option<Rc<Value>>;

/// A refinement type with its arguments evaluated.
#[derive(Clone, PartialEq)]
pub enum Ty {
    Val,
    Named {
        id: TypeId,
        types: Rc<[Ty]>,
        arguments: Vec<Known>,
    },
    Record(Vec<(FieldId, Ty)>),
    /// Made up, to stand for a `?T`.
    Element(Element),
}

/// `term` should be `wanted`, but is `found`; without that, no values of its variables would do.
#[derive(Clone)]
pub struct Mismatch {
    pub term: Term,
    pub found: Known,
    pub wanted: Rc<Value>,
}

pub type Unified = Result<(), Mismatch>;

#[derive(Clone, Default)]
pub struct Scope {
    pub env: Env,
    /// A parameter that is absent stands for `Val`.
    pub types: Vec<(ParamId, Ty)>,
    /// Terms that must have these values, and wait for their variables.
    pub goals: Vec<(Term, Rc<Value>)>,
    /// Whether something that must hold could not be evaluated.
    pub is_doubtful: bool,
}

impl Scope {
    /// The scope of a type's cases. `arguments` starts with the subject.
    pub fn of_type(definition: &TypeDef, types: &[Ty], arguments: &[Known]) -> Scope {
        let types = definition.params.iter().copied().zip(types.iter().cloned()).collect();
        let mut scope = Scope { types, ..Scope::default() };
        for (var, value) in [&definition.subject].into_iter().chain(&definition.parameters).zip(arguments) {
            scope.env.set(var, value.clone());
        }
        scope
    }

    pub fn without_doubt(self) -> Scope {
        Scope { is_doubtful: false, ..self }
    }

    pub fn known(&self, logic: &Logic, term: &Term) -> Known {
        logic.is_closed(term, &self.env).then(|| logic.eval(term, &self.env)).flatten()
    }

    pub fn type_of(&self, param: ParamId) -> &Ty {
        self.types.iter().find(|(id, _)| *id == param).map_or(&Ty::Val, |(_, ty)| ty)
    }

    pub fn resolve(&self, logic: &Logic, ty: &RType) -> Ty {
        match ty {
            RType::Val(_) => Ty::Val,
            RType::Param(param) => self.type_of(*param).clone(),
            RType::Named { id, types, arguments } => Ty::Named {
                id: *id,
                types: types.iter().map(|ty| self.resolve(logic, ty)).collect(),
                arguments: arguments.iter().map(|term| self.known(logic, term)).collect(),
            },
            RType::Record(fields) => {
                Ty::Record(fields.iter().map(|(id, ty)| (*id, self.resolve(logic, ty))).collect())
            }
        }
    }

    pub fn require(&mut self, logic: &Logic, fact: &Term) -> Unified {
        self.unify(logic, fact, Rc::new(Value::Bool(true)))
    }

    /// Makes `term` have the value, now or once more variables are bound.
    pub fn unify(&mut self, logic: &Logic, term: &Term, wanted: Rc<Value>) -> Unified {
        let mut waiting = vec![(term.clone(), wanted)];
        loop {
            let bound = self.env.len();
            waiting.into_iter().try_for_each(|(term, wanted)| self.solve(logic, &term, wanted))?;
            if self.env.len() == bound || self.goals.is_empty() {
                return Ok(());
            }
            waiting = std::mem::take(&mut self.goals);
        }
    }

    /// Gives the terms of a type's use what its case found for them. `found` starts with the subject.
    pub fn unify_arguments(&mut self, logic: &Logic, subject: &Term, ty: &RType, found: &[Known]) -> Unified {
        let others = if let RType::Named { arguments, .. } = ty { &arguments[..] } else { &[] };
        for (term, value) in [subject].into_iter().chain(others).zip(found) {
            if let Some(value) = value.clone().filter(|_| !logic.is_closed(term, &self.env)) {
                self.unify(logic, term, value)?;
            }
        }
        Ok(())
    }

    /// No more variables will be bound. A goal may still have a value, as `false && x` has.
    pub fn close(&mut self, logic: &Logic) -> Unified {
        std::mem::take(&mut self.goals)
            .into_iter()
            .try_for_each(|(term, wanted)| self.compare(logic, &term, wanted))
    }

    fn compare(&mut self, logic: &Logic, term: &Term, wanted: Rc<Value>) -> Unified {
        match logic.eval(term, &self.env) {
            Some(found) if found != wanted => {
                return Err(Mismatch { term: term.clone(), found: Some(found), wanted });
            }
            found => self.is_doubtful |= found.is_none(),
        }
        Ok(())
    }

    fn solve(&mut self, logic: &Logic, term: &Term, wanted: Rc<Value>) -> Unified {
        logic.spend(1);
        if logic.is_closed(term, &self.env) {
            return self.compare(logic, term, wanted);
        }
        let parts = match term.kind() {
            Kind::Var(var) => {
                self.env.set(var, Some(wanted));
                return Ok(());
            }
            Kind::App(op, operands) => self.invert(logic, op, operands, &wanted),
            _ => Inverse::Open,
        };
        match parts {
            Inverse::Parts(parts) => {
                parts.into_iter().try_for_each(|(part, value)| self.solve(logic, part, Rc::new(value)))
            }
            Inverse::Impossible => Err(Mismatch { term: term.clone(), found: None, wanted }),
            Inverse::Open => {
                self.goals.push((term.clone(), wanted));
                Ok(())
            }
        }
    }

    /// What the operands must be for the operator to give `wanted`.
    fn invert<'t>(&self, logic: &Logic, op: &Op, operands: &'t [Term], wanted: &Value) -> Inverse<'t> {
        let each = |values: &[Value]| match values.len() == operands.len() {
            true => Inverse::Parts(operands.iter().zip(values.iter().cloned()).collect()),
            false => Inverse::Impossible,
        };
        let mut open = operands.iter().filter(|operand| !logic.is_closed(operand, &self.env));
        let only_open = open.next().filter(|_| open.next().is_none());
        let others = |open: &Term| {
            let closed = operands.iter().filter(|operand| !std::ptr::eq(*operand, open));
            closed.map(|operand| logic.eval(operand, &self.env)).collect::<Option<Vec<_>>>()
        };
        match (op, wanted) {
            (Op::And, Value::Bool(true)) | (Op::Or, Value::Bool(false)) => {
                each(&vec![wanted.clone(); operands.len()])
            }
            (Op::Not, Value::Bool(truth)) => each(&[Value::Bool(!truth)]),
            (Op::Construct(id), Value::Data(index, _)) if id.index != *index => Inverse::Impossible,
            (Op::Construct(_), Value::Data(_, values))
            | (Op::Record, Value::Record(values))
            | (Op::SeqLit, Value::Seq(values)) => each(values),
            (Op::Concat, Value::Seq(values)) => self.split(logic, operands, values),
            (Op::Eq, Value::Bool(true)) | (Op::Add | Op::Mul, Value::Int(_)) => {
                let Some((open, others)) = only_open.and_then(|open| Some((open, others(open)?))) else {
                    return Inverse::Open;
                };
                let numbers =
                    others.iter().filter_map(|it| if let Value::Int(n) = &**it { Some(n) } else { None });
                let value = match (op, wanted) {
                    (Op::Add, Value::Int(total)) => Value::Int(total - numbers.sum::<BigInt>()),
                    (Op::Mul, Value::Int(total)) => match numbers.product::<BigInt>() {
                        factor if factor.is_zero() => return Inverse::Open,
                        factor if (total % &factor).is_zero() => Value::Int(total / factor),
                        _ => return Inverse::Impossible,
                    },
                    _ => Value::clone(&others[0]),
                };
                Inverse::Parts(vec![(open, value)])
            }
            _ => Inverse::Open,
        }
    }

    /// Cuts a sequence among the operands of `++`, if at most one of their lengths is unknown.
    fn split<'t>(&self, logic: &Logic, operands: &'t [Term], mut values: &[Value]) -> Inverse<'t> {
        let length = |operand: &Term| match (operand.as_app(), self.known(logic, operand).as_deref()) {
            (Some((Op::SeqLit, elements)), _) => Some(elements.len()),
            (_, Some(Value::Seq(elements))) => Some(elements.len()),
            _ => None,
        };
        let lengths: Vec<_> = operands.iter().map(length).collect();
        let Some(rest) = values.len().checked_sub(lengths.iter().flatten().sum()) else {
            return Inverse::Impossible;
        };
        match lengths.iter().filter(|length| length.is_none()).count() {
            0 if rest > 0 => Inverse::Impossible,
            0 | 1 => {
                let mut cut = |length: Option<usize>| {
                    let part;
                    (part, values) = values.split_at(length.unwrap_or(rest));
                    Value::Seq(part.to_vec())
                };
                Inverse::Parts(
                    operands.iter().zip(lengths).map(|(operand, length)| (operand, cut(length))).collect(),
                )
            }
            _ => Inverse::Open,
        }
    }
}

enum Inverse<'t> {
    Parts(Vec<(&'t Term, Value)>),
    Impossible,
    /// More variables must be known first.
    Open,
}

/// A field, an element, or the value at a map's key of that rank.
pub fn part(whole: &Known, index: usize) -> Known {
    let part = match whole.as_deref()? {
        Value::Record(parts) | Value::Seq(parts) => parts.get(index),
        Value::Map(map) => map.values().nth(index),
        _ => None,
    };
    part.cloned().map(Rc::new)
}

/// The value of an `each`.
pub fn collected(domain: &Domain, keys: &[Value], values: Vec<Value>) -> Value {
    match domain {
        Domain::Set(_) => Value::Map(keys.iter().cloned().zip(values).collect()),
        _ => Value::Seq(values),
    }
}
