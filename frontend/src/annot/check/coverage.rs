//! A `match` must cover every value, and each of its arms some.

use num_bigint::BigInt;
use sepal_memmodel::source::Span;
use sepal_specs::ConstructorId;

use super::Checker;
use crate::error::{Result, ill_typed};

/// A pattern without its names.
#[derive(Clone)]
pub(super) enum Shape {
    Any,
    Made(Form, Vec<Shape>),
}

#[derive(Clone, PartialEq)]
pub(super) enum Form {
    Bool(bool),
    Int(BigInt),
    Tuple(usize),
    Constructor(ConstructorId),
}

/// Patterns for several values, the first value's last.
type Row = Vec<Shape>;

impl Checker<'_> {
    pub(super) fn check_coverage(&self, arms: &[(Shape, Span)], span: Span) -> Result<()> {
        let mut rows = Vec::new();
        for (shape, span) in arms {
            if self.uncovered(&rows, vec![shape.clone()]).is_none() {
                return Err(ill_typed(
                    *span,
                    "this arm is never reached: the arms before it match all that it does",
                )
                .note("a name that is no constructor is a variable, and matches anything"));
            }
            rows.push(vec![shape.clone()]);
        }
        match self.uncovered(&rows, vec![Shape::Any]).and_then(|mut witness| witness.pop()) {
            Some(missing) => {
                Err(ill_typed(span, format!("this `match` has no arm for `{}`", self.show_shape(&missing))))
            }
            None => Ok(()),
        }
    }

    /// Some values that `row` matches and none of `rows` does.
    fn uncovered(&self, rows: &[Row], mut row: Row) -> Option<Row> {
        let Some(first) = row.pop() else { return rows.is_empty().then(Vec::new) };
        if !(self.sorts.step() && rows.iter().flatten().all(|_| self.sorts.step())) {
            return None;
        }
        let seen: Vec<_> = rows
            .iter()
            .filter_map(|row| if let Some(Shape::Made(form, _)) = row.last() { Some(form) } else { None })
            .collect();
        let (missing, forms) = match (&first, seen.first().and_then(|form| self.siblings(form))) {
            (Shape::Made(form, _), _) => (None, vec![form.clone()]),
            (Shape::Any, None) => (Some(Shape::Any), Vec::new()),
            (Shape::Any, Some(all)) => {
                let unseen = all.iter().find(|form| !seen.contains(form));
                (unseen.map(|form| Shape::Made(form.clone(), vec![Shape::Any; self.arity(form)])), all)
            }
        };
        if let Some(missing) = missing {
            let general = rows
                .iter()
                .filter_map(|row| row.split_last().filter(|(first, _)| matches!(first, Shape::Any)));
            let mut witness =
                self.uncovered(&general.map(|(_, rest)| rest.to_vec()).collect::<Vec<_>>(), row)?;
            witness.push(missing);
            return Some(witness);
        }
        row.push(first);
        forms.into_iter().find_map(|form| {
            let rows: Vec<_> = rows.iter().filter_map(|row| self.opened(row, &form)).collect();
            let mut witness = self.uncovered(&rows, self.opened(&row, &form)?)?;
            let parts = witness.split_off(witness.len() - self.arity(&form));
            witness.push(Shape::Made(form, parts.into_iter().rev().collect()));
            Some(witness)
        })
    }

    /// The row for a first value of this form, with patterns for its parts in its place.
    fn opened(&self, row: &Row, form: &Form) -> Option<Row> {
        let (first, rest) = row.split_last()?;
        let parts = match first {
            Shape::Any => vec![Shape::Any; self.arity(form)],
            Shape::Made(found, parts) => (found == form).then(|| parts.iter().rev().cloned().collect())?,
        };
        Some([rest, &parts].concat())
    }

    /// All the forms of this one's sort, if they are finitely many.
    fn siblings(&self, form: &Form) -> Option<Vec<Form>> {
        Some(match form {
            Form::Int(_) => return None,
            Form::Bool(_) => vec![Form::Bool(false), Form::Bool(true)],
            Form::Tuple(_) => vec![form.clone()],
            Form::Constructor(ConstructorId { datatype, .. }) => {
                let count = self.specs.datatypes[*datatype].constructors.len() as u32;
                (0..count)
                    .map(|index| Form::Constructor(ConstructorId { datatype: *datatype, index }))
                    .collect()
            }
        })
    }

    fn arity(&self, form: &Form) -> usize {
        match form {
            Form::Bool(_) | Form::Int(_) => 0,
            Form::Tuple(count) => *count,
            Form::Constructor(id) => self.specs.constructor(*id).fields.len(),
        }
    }

    fn show_shape(&self, shape: &Shape) -> String {
        let Shape::Made(form, parts) = shape else { return "_".into() };
        let head = match form {
            Form::Bool(value) => value.to_string(),
            Form::Int(value) => value.to_string(),
            Form::Tuple(_) => String::new(),
            Form::Constructor(id) => self.specs.constructor(*id).name.to_string(),
        };
        let parts: Vec<_> = parts.iter().map(|part| self.show_shape(part)).collect();
        if parts.is_empty() { head } else { format!("{head}({})", parts.join(", ")) }
    }
}
