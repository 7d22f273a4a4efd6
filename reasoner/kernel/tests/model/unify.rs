//! Takes apart an equation in which some symbol has no value yet.

use sepal_specs::eval::Value;
use sepal_specs::{Binder, Binding, Domain, Kind, Op, Term};

use crate::matching::{Attempt, Locals, Task, guesses};
use crate::scope::as_number;

impl Attempt {
    /// Simpler tasks that stand for `term == value`, where the term has no value yet. It may bind a symbol instead.
    pub fn unify(&mut self, term: &Term, locals: &Locals, value: &Value) -> Option<Vec<Task>> {
        let known = |term: &Term| self.scope.value_with(term, locals);
        let equal = |term: &Term, value: &Value| Task::Equal(term.clone(), locals.clone(), value.clone());
        let (yes, no) = (Value::Bool(true), Value::Bool(false));
        let (op, operands) = match term.kind() {
            Kind::Var(var) => {
                self.scope.bind(var, value.clone());
                return Some(Vec::new());
            }
            Kind::Bind(binding) => return self.instances(binding, locals, value),
            _ => term.as_app()?,
        };
        Some(match (op, operands, value) {
            (Op::Not, [inner], Value::Bool(truth)) => vec![equal(inner, &Value::Bool(!truth))],
            (Op::And, _, Value::Bool(true)) | (Op::Or, _, Value::Bool(false)) => {
                operands.iter().map(|it| equal(it, value)).collect()
            }
            (Op::And | Op::Or, _, _) => {
                match operands.iter().filter(|it| known(it).is_none()).collect::<Vec<_>>()[..] {
                    [last] => vec![equal(last, value)],
                    _ => return None,
                }
            }
            (Op::Implies, [premise, conclusion], Value::Bool(true)) => match known(premise) {
                Some(_) => vec![equal(conclusion, &yes)],
                None if known(conclusion)? == yes => Vec::new(),
                None => vec![equal(premise, &no)],
            },
            (Op::Ite, [condition, then, otherwise], _) => {
                vec![equal(if known(condition)? == yes { then } else { otherwise }, value)]
            }
            (Op::Eq, [left, right], Value::Bool(true)) => match known(left) {
                Some(left) => vec![equal(right, &left)],
                None => vec![equal(left, &known(right)?)],
            },
            (Op::Add, _, Value::Int(sum)) => {
                let (open, rest): (Vec<_>, Vec<_>) = operands.iter().partition(|it| known(it).is_none());
                let rest = rest.into_iter().map(|it| as_number(&known(it)?)).sum::<Option<i64>>()?;
                let [open] = open[..] else { return None };
                vec![equal(open, &Value::int(sum - rest))]
            }
            (Op::Construct(id), _, Value::Data(index, _)) if id.index != *index => {
                vec![Task::fact(Term::bool(false))]
            }
            (Op::SeqLit, _, Value::Seq(all)) if all.len() != operands.len() => {
                vec![Task::fact(Term::bool(false))]
            }
            (
                Op::Record | Op::SeqLit | Op::Construct(_),
                _,
                Value::Record(all) | Value::Seq(all) | Value::Data(_, all),
            ) => operands.iter().zip(all).map(|(term, value)| equal(term, value)).collect(),
            (Op::Index, [whole, key], _) => {
                let (var, key) = (whole.as_var().filter(|var| !self.scope.has(var))?, known(key)?);
                self.scope.bind_element(var, key, value.clone());
                Vec::new()
            }
            _ => return None,
        })
    }

    /// One task for each point. Over all integers, a few stand for the rest: that may miss a fault, but can't make one up.
    fn instances(&self, binding: &Binding, locals: &Locals, value: &Value) -> Option<Vec<Task>> {
        let known = |term| self.scope.value_with(term, locals);
        let points: Vec<_> = match &binding.domain {
            Domain::All => guesses(&binding.var.sort),
            Domain::Range(low, high) => {
                (as_number(&known(low)?)?..as_number(&known(high)?)?).map(Value::int).collect()
            }
            Domain::Set(set) => {
                if let Value::Set(all) = known(set)? {
                    all.into_iter().collect()
                } else {
                    return None;
                }
            }
        };
        let values = match (binding.binder, value) {
            (Binder::Forall, Value::Bool(true)) => vec![value.clone(); points.len()],
            (Binder::Collect, Value::Seq(all)) if all.len() == points.len() => all.clone(),
            (Binder::Collect, Value::Map(all)) if all.keys().eq(&points) => all.values().cloned().collect(),
            (Binder::Collect, _) => return Some(vec![Task::fact(Term::bool(false))]),
            _ => return None,
        };
        let inside = |point| [&locals[..], &[(binding.var.clone(), point)]].concat();
        Some(
            points
                .into_iter()
                .zip(values)
                .map(|(point, value)| Task::Equal(binding.body.clone(), inside(point), value))
                .collect(),
        )
    }
}
