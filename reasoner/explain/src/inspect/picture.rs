//! A state as a graph: a node for each object and folded type, and an edge for each pointer.

use sepal_kernel::{Atom, Leaf, Operator};
use sepal_search::{ShowTy, TyExt};
use sepal_specs::{Op, RType, Sort, Term};

use super::describe::Scene;
use super::scope::unbound;
use super::{Node, Picture, Row, Shape};

/// A node whose pointers are not yet followed.
struct Draft {
    /// The pointer that leads to it.
    address: Option<Term>,
    node: Node,
    /// The value of each row.
    values: Vec<Option<Term>>,
}

impl Scene<'_> {
    pub(super) fn picture(&self, facts: &[String]) -> Picture {
        let mut drafts = Vec::new();
        for (atom, is_lent) in &self.atoms {
            self.draw(atom, *is_lent, &mut drafts);
        }
        let targets =
            |value: Option<&Term>| value.map(|value| self.targets(value, &drafts)).unwrap_or_default();
        let local = |variable: &super::scope::Variable| Row {
            targets: targets(variable.value.as_ref()),
            ..self.row(variable.name.to_string(), variable.value.as_ref())
        };
        let finish = |(position, draft): (usize, &Draft)| {
            let mut node = draft.node.clone();
            for (row, value) in node.rows.iter_mut().zip(&draft.values) {
                row.targets = targets(value.as_ref());
                row.targets.retain(|target| node.shape != Shape::Folded || *target != position);
            }
            node
        };
        Picture {
            locals: self.scope.variables.iter().map(local).collect(),
            nodes: drafts.iter().enumerate().map(finish).collect(),
            facts: facts.iter().map(|fact| unbound(fact)).collect(),
        }
    }

    fn row(&self, place: String, value: Option<&Term>) -> Row {
        let value = value.map_or("_".into(), |value| unbound(&self.term(value)));
        Row { place: unbound(&place), value, targets: Vec::new() }
    }

    fn draw(&self, atom: &Atom, is_lent: bool, drafts: &mut Vec<Draft>) {
        let Atom { ty, value } = atom;
        let address = match &ty.leaf {
            Leaf::Refines(refinement, _) => return drafts.push(self.folded(atom, refinement, is_lent)),
            _ => ty.anchor(),
        };
        if let Some(fields) = ty.leaf.fields(&self.unit.program.records).filter(|_| !ty.has_container()) {
            for (position, field) in fields.into_iter().enumerate() {
                let component = ty.leaf.component(position, field, &self.unit.program.records);
                let part = component.wrapped_in(&ty.ops);
                let part = match ty.leaf.is_any() {
                    true => Atom::any(part, self.unit),
                    false => Atom { ty: part, value: value.field(position as u32) },
                };
                self.draw(&part, is_lent, drafts);
            }
            return;
        }
        let is_it = |draft: &Draft| {
            draft.node.shape != Shape::Folded
                && draft.address.as_ref() == address
                && draft.node.is_lent == is_lent
        };
        let position = drafts.iter().position(is_it).unwrap_or_else(|| {
            let title = address.map(|address| unbound(&self.term(address))).unwrap_or_default();
            let title = title.trim_start_matches('&').to_owned();
            let node = Node { shape: Shape::Object { is_freeable: false }, title, rows: Vec::new(), is_lent };
            drafts.push(Draft { address: address.cloned(), node, values: Vec::new() });
            drafts.len() - 1
        });
        let Draft { node, values, .. } = &mut drafts[position];
        if matches!(ty.leaf, Leaf::Freeable(_)) {
            node.shape = Shape::Object { is_freeable: true };
        } else {
            let value = (!ty.leaf.is_any()).then_some(value);
            let mut row = self.row(self.scope.naming.ty(ty).show(self.unit), value);
            row.place = within(&row.place, &node.title, &ty.ops);
            if let Some((_, refined)) = unbound(&self.atom(atom)).split_once(" |-> ") {
                row.value = refined.to_owned();
            }
            node.rows.push(row);
            values.push(value.cloned());
        }
    }

    fn folded(&self, atom: &Atom, refinement: &RType, is_lent: bool) -> Draft {
        let mut pointers: Vec<_> = match refinement {
            RType::Named { arguments, .. } => arguments.iter().filter(|it| *it.sort() == Sort::Ptr).collect(),
            _ => Vec::new(),
        };
        pointers.dedup();
        let rows = pointers.iter().map(|pointer| self.row(String::new(), Some(pointer))).collect();
        let Leaf::Refines(_, subject) = &atom.ty.leaf else { unreachable!("it has a refinement") };
        // The elements of `each (i in ..) T(s[i])` are reached through whatever holds `s`.
        let address = match subject.as_app() {
            Some((Op::Index, [all, _])) if atom.ty.has_container() => all,
            _ => subject,
        };
        Draft {
            address: Some(address.clone()),
            node: Node { shape: Shape::Folded, title: unbound(&self.atom(atom)), rows, is_lent },
            values: pointers.into_iter().map(|pointer| Some(pointer.clone())).collect(),
        }
    }

    /// The nodes at a pointer, or else those of the object that it points into.
    fn targets(&self, value: &Term, drafts: &[Draft]) -> Vec<usize> {
        let at = |is_there: &dyn Fn(&Term) -> bool| -> Vec<usize> {
            (0..drafts.len()).filter(|&index| drafts[index].address.as_ref().is_some_and(is_there)).collect()
        };
        if value.var_limit() == 0 && !matches!(value.base().as_app(), Some((Op::Global(_), _))) {
            return Vec::new();
        }
        let is_equal = |address: &Term| address == value || self.facts.contains(&address.equals(value));
        let exact = at(&|address| address.sort() == value.sort() && is_equal(address));
        if exact.is_empty() && *value.sort() == Sort::Ptr {
            at(&|address| address.base() == value.base())
        } else {
            exact
        }
    }
}

/// A place without the object that its box is named for: `next` for `p->next`, `[0..n]` for `a[0..n]`.
fn within(place: &str, title: &str, ops: &[Operator]) -> String {
    let rest = place.strip_prefix(title).filter(|_| ops.len() > 1);
    let step = rest.and_then(|rest| {
        rest.strip_prefix("->").or(rest.strip_prefix('.')).or(rest.starts_with('[').then_some(rest))
    });
    step.unwrap_or(place).to_owned()
}
