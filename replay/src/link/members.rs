//! Which units of a run one of them needs: a run may hold several programs.

use std::collections::BTreeSet;
use std::path::Path;

use rustc_hash::FxHashMap;
use sepal_memmodel::ir::{Callee, Definition, Expr, ExprKind};
use sepal_memmodel::source::Origin;
use sepal_memmodel::walk::{Node, walk_block};
use sepal_specs::{TypeKind, Unit};

use super::{is_defined, is_external};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Symbol<'u> {
    /// A function or an object.
    C(&'u str),
    OpaqueType(&'u str),
}

/// The units of a run, and what each defines for the others.
pub struct Exports<'u> {
    units: Vec<(&'u Path, &'u Unit)>,
    definers: FxHashMap<Symbol<'u>, Vec<usize>>,
}

impl<'u> Exports<'u> {
    pub fn new(units: Vec<(&'u Path, &'u Unit)>) -> Self {
        let mut definers = FxHashMap::<_, Vec<_>>::default();
        for (index, (_, unit)) in units.iter().enumerate() {
            defined(unit).for_each(|symbol| definers.entry(symbol).or_default().push(index));
        }
        Self { units, definers }
    }

    /// The units that define what `first` leaves open, and what they do in turn. Of several that define
    /// one name, that whose path is nearest is taken.
    pub fn needed_by(&self, first: usize) -> Vec<usize> {
        let (mut members, mut next) = (vec![first], 0);
        while let Some(&member) = members.get(next) {
            let (path, unit) = self.units[member];
            let distance = |other: &&usize| {
                let shared = path.iter().zip(self.units[**other].0).take_while(|(a, b)| a == b);
                std::cmp::Reverse(shared.count())
            };
            for definers in undefined(unit).iter().filter_map(|symbol| self.definers.get(symbol)) {
                if definers.iter().all(|definer| !members.contains(definer)) {
                    members.extend(definers.iter().min_by_key(distance));
                }
            }
            next += 1;
        }
        members.split_off(1)
    }
}

fn defined(unit: &Unit) -> impl Iterator<Item = Symbol<'_>> {
    let functions = unit.program.functions.iter().map(|(_, it)| it);
    let functions = functions
        .filter(|it| !it.is_static && is_defined(it) && unit.sources[it.span.file].origin == Origin::User);
    let globals = unit.program.globals.iter().filter(|(_, it)| is_external(it) && it.initial.is_some());
    let types = unit.specs.types.iter().filter(|(_, it)| it.kind == TypeKind::Completed);
    functions
        .map(|it| Symbol::C(&it.name))
        .chain(globals.map(|(_, it)| Symbol::C(&it.name)))
        .chain(types.map(|(_, it)| Symbol::OpaqueType(&it.name)))
}

fn undefined(unit: &Unit) -> BTreeSet<Symbol<'_>> {
    let (functions, mut used) = (&unit.program.functions, BTreeSet::new());
    for (id, function) in functions.iter() {
        used.extend(function.address_taken.then_some(id));
        let Definition::Body(body) = &function.definition else { continue };
        walk_block(&body.block, &mut |node| {
            if let Node::Expr(Expr { kind: ExprKind::Call(Callee::Direct(callee), _), .. }) = node {
                used.insert(*callee);
            }
        });
    }
    let functions = used.into_iter().map(|id| &functions[id]).filter(|it| !it.is_static && !is_defined(it));
    let globals = unit.program.globals.iter().filter(|(_, it)| it.initial.is_none());
    let types = unit.specs.types.iter().filter(|(_, it)| it.kind == TypeKind::Declared);
    functions
        .map(|it| Symbol::C(&it.name))
        .chain(globals.map(|(_, it)| Symbol::C(&it.name)))
        .chain(types.map(|(_, it)| Symbol::OpaqueType(&it.name)))
        .collect()
}
