//! Types in annotation syntax.

use sepal_kernel::{Content, Family, Leaf, Operator, Scalar, Ty};
use sepal_memmodel::ctype::Records;
use sepal_specs::{Term, Unit, Var};

pub trait ShowTy {
    /// The place, or the type at its subject, without the abstraction.
    fn show(&self, unit: &Unit) -> String;

    /// A whole assertion, with `value` for the abstraction.
    fn show_with(&self, value: &str, unit: &Unit) -> String;

    /// The name of the field that the place ends in.
    fn field_name<'u>(&self, unit: &'u Unit) -> Option<&'u str>;

    /// The variables of its `each`es.
    fn points(&self) -> impl Iterator<Item = &Var>;
}

impl ShowTy for Ty {
    fn show(&self, unit: &Unit) -> String {
        let body = match &self.leaf {
            Leaf::Cell(..) => place(&self.unshared().ops, unit),
            Leaf::Freeable(pointer) => format!("freeable({})", unit.show(pointer)),
            Leaf::Refines(ty, subject) => {
                format!("{}{}", iteration(self, unit), unit.show_applied(ty, subject))
            }
        };
        format!("{}{body}", share_prefix(self, unit))
    }

    fn show_with(&self, value: &str, unit: &Unit) -> String {
        let (share, body) = (share_prefix(self, unit), self.unshared().show(unit));
        match &self.leaf {
            Leaf::Cell(_, Content::Any) => format!("{share}{body} |-> _"),
            Leaf::Cell(_, Content::Value) => format!("{share}{body} |-> {value}"),
            Leaf::Cell(_, Content::Refined(ty)) => {
                format!("{share}{body} |-> {value} :: {}", unit.show_type(ty))
            }
            Leaf::Freeable(_) => format!("{share}{body}"),
            Leaf::Refines(..) => format!("{share}{value} :: {body}"),
        }
    }

    fn field_name<'u>(&self, unit: &'u Unit) -> Option<&'u str> {
        let Scalar::Path(fields) = &self.ops.last()?.scalar else { return None };
        unit.program.records.field(*fields.last()?).name.as_deref()
    }

    fn points(&self) -> impl Iterator<Item = &Var> {
        self.ops.iter().filter_map(|op| if let Family::Each(var) = &op.family { Some(var) } else { None })
    }
}

fn share_prefix(ty: &Ty, unit: &Unit) -> String {
    ty.fraction().map(|fraction| format!("share({}) ", unit.show(fraction))).unwrap_or_default()
}

fn iteration(ty: &Ty, unit: &Unit) -> String {
    let show = |op: &Operator| match &op.family {
        Family::Each(var) => {
            let bounds: Vec<_> = op.scalar.terms().into_iter().map(|term| unit.show(term)).collect();
            Some(format!("each ({} in {}) ", var.name, bounds.join("..")))
        }
        _ => None,
    };
    ty.ops.iter().filter_map(show).collect()
}

fn place(ops: &[Operator], unit: &Unit) -> String {
    let records = &unit.program.records;
    let (mut text, rest) = match ops {
        [Operator { family: Family::Ref(_), scalar: Scalar::Point(address) }, rest @ ..] => {
            let pointer = unit.show(address);
            let is_first = rest.first() == Some(&Operator::index(Term::int(0)));
            let operand = unit.show_operand(address);
            match (pointer.strip_prefix('&'), rest) {
                (Some(object), [_, rest @ ..]) if is_first => (object.to_string(), rest),
                (None, [_]) if is_first => {
                    return format!("*{}", if pointer.starts_with('*') { pointer } else { operand });
                }
                (None, [_, Operator { scalar: Scalar::Path(_), .. }, ..]) if is_first => {
                    (format!("{operand}->"), &rest[1..])
                }
                _ => (operand, rest),
            }
        }
        _ => (String::new(), ops),
    };
    for op in rest {
        match &op.scalar {
            Scalar::Path(_) => push_fields(&mut text, op, records),
            scalar => {
                let bounds: Vec<_> = scalar.terms().into_iter().map(|term| unit.show(term)).collect();
                text += &format!("[{}]", bounds.join(".."));
            }
        }
    }
    text
}

fn push_fields(text: &mut String, op: &Operator, records: &Records) {
    let Scalar::Path(fields) = &op.scalar else { return };
    for name in fields.iter().filter_map(|field| records.field(*field).name.as_deref()) {
        if !text.ends_with("->") {
            text.push('.');
        }
        text.push_str(name);
    }
}
