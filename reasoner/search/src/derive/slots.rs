//! Finding the scalar among a type's parameters.

use sepal_specs::survey::{is_spatial, walk};
use sepal_specs::{self as specs, Op, RType, Sort, Term, TypeDef, TypeId};

/// Which of a type's parameters, counted from its subject, make up a scalar.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Slots {
    /// Pairs of a parameter that the recursion moves and the one that it stops at, and lengths (App. I).
    Arrow {
        ends: Vec<(usize, usize)>,
        counts: Vec<usize>,
    },
    Interval {
        low: usize,
        high: usize,
    },
    /// The subject is an array's start, and this its length.
    Extent(usize),
    Fraction(usize),
    Set(usize),
}

/// The scalars that a definition's parameters could make up, the likeliest first.
pub(super) fn candidates(definition: &TypeDef, id: TypeId) -> Vec<Slots> {
    let parameters: Vec<_> = [&definition.subject].into_iter().chain(&definition.parameters).collect();
    let of_sort = |test: fn(&Sort) -> bool| -> Vec<usize> {
        (1..parameters.len()).filter(|slot| test(&parameters[*slot].sort)).collect()
    };
    let mut found = Vec::new();
    match definition.sort {
        Sort::Seq(_) => {
            let integers = of_sort(|sort| *sort == Sort::Int);
            let pairs = integers.iter().flat_map(|low| {
                integers.iter().filter(move |high| low < high).map(move |high| (*low, *high))
            });
            found.extend(pairs.map(|(low, high)| Slots::Interval { low, high }));
            found.extend(arrow(definition, id, &parameters));
            found.extend(
                integers
                    .iter()
                    .filter(|_| definition.subject.sort == Sort::Ptr)
                    .map(|slot| Slots::Extent(*slot)),
            );
        }
        Sort::Map(..) => {
            found.extend(of_sort(|sort| matches!(sort, Sort::Set(_))).into_iter().map(Slots::Set))
        }
        _ => {}
    }
    found.extend(of_sort(|sort| *sort == Sort::Rat).into_iter().map(Slots::Fraction));
    found
}

/// The base case says where the recursion stops.
fn arrow(definition: &TypeDef, id: TypeId, parameters: &[&specs::Var]) -> Option<Slots> {
    let mut moved = vec![false; parameters.len()];
    for case in &definition.cases {
        walk(&case.assertion, &mut |atom| {
            let (arguments, subject) =
                match atom {
                    specs::Atom::Refines {
                        ty: RType::Named { id: inner, arguments, .. }, subject, ..
                    } if *inner == id => (arguments, Some(subject)),
                    specs::Atom::PointsTo {
                        content: specs::Content::Value { ty: RType::Named { id: inner, arguments, .. }, .. },
                        ..
                    } if *inner == id => (arguments, None),
                    _ => return,
                };
            for (slot, term) in [subject].into_iter().chain(arguments.iter().map(Some)).enumerate() {
                moved[slot] |= term != Some(&parameters[slot].term());
            }
        });
    }
    let slot = |term: &Term| parameters.iter().position(|var| var.term() == *term);
    let (mut ends, mut counts) = (Vec::new(), Vec::new());
    for conjunct in &definition.cases.iter().find(|case| !is_spatial(&case.assertion))?.assertion {
        let specs::Atom::Pure(fact) = &conjunct.atom else { continue };
        for equation in fact.conjuncts() {
            let Some((Op::Eq, [a, b])) = equation.as_app() else { continue };
            for (a, b) in [(a, b), (b, a)] {
                match (slot(a).filter(|slot| moved[*slot]), slot(b)) {
                    (Some(tail), Some(head)) if !moved[head] => ends.push((tail, head)),
                    (Some(count), None) if *b == Term::int(0) => counts.push(count),
                    _ => {}
                }
            }
        }
    }
    ends.sort_unstable();
    (!ends.is_empty()).then_some(Slots::Arrow { ends, counts })
}
