//! What the text of an annotation says, as tasks for the matcher.

use sepal_kernel::{Content, Family, Height, Leaf, Operator, Scalar, Ty};
use sepal_memmodel::ctype::CType;
use sepal_specs::{self as specs, Atom, Conjunct, Domain, Place, Step, Term};

use crate::bench::{int, ratio, records};
use crate::matching::{Role, Task, Wanted};

/// `shares` are those that stand around the assertion.
pub fn tasks_of(assertion: &[Conjunct], role: &Role, shares: &[Operator]) -> Vec<Task> {
    assertion.iter().flat_map(|conjunct| tasks_of_atom(&conjunct.atom, role, shares)).collect()
}

fn tasks_of_atom(atom: &Atom, role: &Role, shares: &[Operator]) -> Vec<Task> {
    let task = |ops: Vec<Operator>, leaf, value| {
        let ty = Ty { ops: [shares, &ops].concat(), leaf };
        Task::Atom(Wanted { ty, value, role: role.clone(), height: Height::Unknown, cases: None }.into())
    };
    match atom {
        Atom::Pure(fact) => vec![Task::fact(fact.clone())],
        Atom::Share { fraction, atom } => {
            let is_proper = ratio(0, 1).below(fraction).and(&fraction.at_most(&ratio(1, 1)));
            let shares = [shares, &[Operator::share(fraction.clone())]].concat();
            [vec![Task::fact(is_proper)], tasks_of_atom(atom, role, &shares)].concat()
        }
        Atom::If { condition, then, otherwise } => {
            let branches = [(condition.clone(), then), (condition.negated(), otherwise)];
            vec![Task::Choice(branches.map(|(condition, it)| (condition, tasks_of(it, role, shares))).into())]
        }
        Atom::Refines { value, ty, subject } => {
            assert!(
                subject.as_app().is_none_or(|it| !matches!(it.0, specs::Op::FieldPtr { .. })),
                "a subject's claims are not modelled"
            );
            vec![task(Vec::new(), Leaf::Refines(ty.clone(), subject.clone()), Some(value.clone()))]
        }
        Atom::Freeable { pointer, count, size } => {
            vec![task(Vec::new(), Leaf::Freeable(pointer.clone()), Some(count.times(&Term::int(*size))))]
        }
        Atom::Each { value, var, domain, ty, subject } => {
            let scalar = match domain.clone() {
                Domain::Range(low, high) => Scalar::Interval(low, high),
                Domain::Set(keys) => Scalar::Set(keys),
                Domain::All => unreachable!("`each` has a finite domain"),
            };
            let each = Operator { family: Family::Each(var.clone()), scalar };
            vec![task(vec![each], Leaf::Refines(ty.clone(), subject.clone()), Some(value.clone()))]
        }
        Atom::PointsTo { place, content } => {
            let (content, value) = match content {
                specs::Content::Any => (Content::Any, None),
                specs::Content::Value { value, ty } => (Content::Refined(ty.clone()), Some(value.clone())),
            };
            let (ops, bounds) = way_to(place);
            vec![Task::fact(bounds), task(ops, Leaf::Cell(place.ty(records()), content), value)]
        }
    }
}

/// Also that its ranges are in order, and that it is empty or stays inside the declared arrays.
fn way_to(place: &Place) -> (Vec<Operator>, Term) {
    let mut ops = vec![Operator::reference(place.pointer.clone(), place.pointee.clone())];
    let (mut is_ordered, mut is_empty, mut is_inside) = (Vec::new(), Vec::new(), Vec::new());
    for (depth, step) in place.steps.iter().enumerate() {
        let (op, low, high) = match step.clone() {
            Step::Field(field) => {
                ops.push(Operator::field(field));
                continue;
            }
            Step::Index(index) => (Operator::index(index.clone()), index.clone(), index.plus(&int(1))),
            Step::Range(low, high) => (Operator::slice(low.clone(), high.clone()), low, high),
        };
        let outer = Place { steps: place.steps[..depth].to_vec(), ..place.clone() };
        if let (CType::Array(_, Some(length)), 1..) = (outer.ty(records()), depth) {
            is_inside.extend([int(0).at_most(&low), high.at_most(&Term::int(length))]);
        }
        is_ordered.push(low.at_most(&high));
        is_empty.push(low.equals(&high));
        ops.push(op);
    }
    (ops, Term::all(is_ordered).and(&Term::any(is_empty).or(&Term::all(is_inside))))
}
