//! Sequences, described by their length and their elements.

use sepal_specs::{Binder, Binding, Domain, Kind, Op, Sort, Term};

use super::Laws;
use crate::symbols::{Symbol, app, is_index, is_natural, larger, one, operands, over_range, raw, same, zero};

/// The length of a sequence that an operator builds.
pub fn length(seq: &Term) -> Option<Term> {
    let Sort::Seq(_) = seq.sort() else { return None };
    let length = raw(Op::Len, &[seq], Sort::Int);
    let value = match seq.kind() {
        Kind::App(Op::Repeat, arguments) => larger(&arguments[1], &zero()),
        Kind::App(Op::Slice, arguments) => {
            let (source, low, high) = (arguments[0].length(), &arguments[1], &arguments[2]);
            larger(&high.at_most(&source).ite(high, &source).minus(&larger(low, &zero())), &zero())
        }
        Kind::Bind(Binding { domain: Domain::Range(low, high), .. }) => larger(&high.minus(low), &zero()),
        _ => Some(seq.length()).filter(|known| *known != length)?,
    };
    Some(same(&length, &value))
}

pub fn add(term: &Term, op: &Op, arguments: &[Term], laws: &mut Laws) {
    if !arguments.iter().any(|argument| matches!(argument.sort(), Sort::Seq(_))) {
        return;
    }
    match (op, arguments) {
        (Op::Len, _) => laws.silent.push(raw(Op::Le, &[&zero(), term], Sort::Bool)),
        (Op::Eq, [left, right])
            if [left, right].iter().any(|side| operands(side, &Op::SeqLit) == Some(&[])) =>
        {
            laws.silent.push(left.length().equals(&right.length()).implies(term));
        }
        (Op::Index, [seq, index]) if matches!(seq.sort(), Sort::Seq(_)) => {
            laws.eager.extend(element(term, seq, index).map(|law| is_index(index, seq).implies(&law)));
        }
        (Op::Member, [value, seq]) if matches!(seq.sort(), Sort::Seq(_)) => {
            laws.silent.push(term.implies(&zero().below(&seq.length())));
            laws.eager.extend(membership(value, seq).map(|meaning| same(term, &meaning)));
        }
        (Op::BagOf, [seq]) => laws.silent.push(same(term, &bag_of(seq))),
        (Op::Perm, [left, right]) => {
            laws.silent.push(term.implies(&left.length().equals(&right.length())));
        }
        _ => {}
    }
}

/// What `read`, which is `seq[index]`, equals if the index is in range.
fn element(read: &Term, seq: &Term, index: &Term) -> Option<Term> {
    let is = |value: &Term| same(read, value);
    let (op, arguments) = match seq.kind() {
        Kind::Bind(Binding { var, domain: Domain::Range(low, _), body, .. }) => {
            return Some(is(&body.with(var, &low.plus(index))));
        }
        Kind::App(op, arguments) => (op, &arguments[..]),
        _ => return None,
    };
    match (op, arguments) {
        (Op::SeqLit, _) => {
            let case = |(at, element)| index.equals(&Term::int(at)).implies(&is(element));
            Some(Term::all(arguments.iter().enumerate().map(case)))
        }
        (Op::Concat, _) => {
            let mut rest = index.clone();
            Some(Term::all(arguments.iter().map(|part| {
                let found = match operands(part, &Op::SeqLit) {
                    Some([only]) => rest.equals(&zero()).implies(&is(only)),
                    _ => is_index(&rest, part).implies(&is(&part.at(&rest))),
                };
                rest = rest.minus(&part.length());
                found
            })))
        }
        (Op::Slice, [source, low, _]) => Some(is(&source.at(&larger(low, &zero()).plus(index)))),
        (Op::Update, [older, written, value]) => {
            Some(index.equals(written).ite(&is(value), &is(&older.at(index))))
        }
        (Op::Rev, [source]) => Some(is(&source.at(&source.length().minus(&one()).minus(index)))),
        (Op::Repeat, [value, _]) => Some(is(value)),
        _ => None,
    }
}

/// `value in seq`, where that needs no index.
fn membership(value: &Term, seq: &Term) -> Option<Term> {
    match seq.as_app()? {
        (Op::SeqLit, elements) => Some(Term::any(elements.iter().map(|element| value.equals(element)))),
        (Op::Concat | Op::Rev, parts) => Some(Term::any(parts.iter().map(|part| value.member_of(part)))),
        (Op::Repeat, [element, count]) => Some(zero().below(count).and(&value.equals(element))),
        _ => None,
    }
}

fn bag_of(seq: &Term) -> Term {
    let element = seq.sort().element().cloned().unwrap_or(Sort::Int);
    Symbol::Bag.apply(&[seq], Sort::Bag(element.into()))
}

fn for_each_index(seq: &Term, other: &Term, body: impl FnOnce(&Term) -> Term) -> Term {
    over_range(Binder::Forall, (&zero(), &seq.length()), &[seq, other], body)
}

/// For all `i < j`, `relation(seq[i], seq[j])`.
fn pairwise(seq: &Term, relation: fn(&Term, &Term) -> Term) -> Term {
    for_each_index(seq, seq, |i| {
        let later = (&i.plus(&one()), &seq.length());
        over_range(Binder::Forall, later, &[seq, i], |j| relation(&seq.at(i), &seq.at(j)))
    })
}

pub fn consequence(op: &Op, arguments: &[Term], holds: bool) -> Option<Term> {
    let meaning = match (op, arguments) {
        (Op::Member, [value, seq])
            if matches!(seq.sort(), Sort::Seq(_)) && membership(value, seq).is_none() =>
        {
            for_each_index(seq, value, |i| seq.at(i).differs(value)).negated()
        }
        // A hypothesis gives every pair, and a goal asks only for neighbours.
        (Op::Sorted, [seq]) if holds => pairwise(seq, Term::at_most),
        (Op::Sorted, [seq]) => over_range(Binder::Forall, (&one(), &seq.length()), &[seq], |i| {
            seq.at(&i.minus(&one())).at_most(&seq.at(i))
        }),
        (Op::Distinct, [seq]) => pairwise(seq, Term::differs),
        (Op::Perm, [left, right]) if holds => {
            let within = |a: &Term, b: &Term| for_each_index(a, b, |i| a.at(i).member_of(b));
            Term::all([same(&bag_of(left), &bag_of(right)), within(left, right), within(right, left)])
        }
        (Op::Perm, [left, right]) => same(&bag_of(left), &bag_of(right)),
        _ => return None,
    };
    Some(if holds { meaning } else { meaning.negated() })
}

pub fn deferred(term: &Term, op: &Op, arguments: &[Term]) -> Vec<(u32, Term)> {
    match (op, arguments) {
        (Op::BagOf, [seq]) => {
            let is_counted = |i: &Term| is_natural(&term.at(&seq.at(i)).minus(&one()));
            vec![(5, for_each_index(seq, seq, is_counted))]
        }
        (Op::Size, [set]) => match operands(set, &Op::SetOf) {
            Some([seq]) => {
                vec![(2, same(&term.equals(&seq.length()), &app(Op::Distinct, &[seq], Sort::Bool)))]
            }
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}

/// Each element is a member.
pub fn elements_are_members(seq: &Term) -> Term {
    for_each_index(seq, seq, |i| raw(Op::Member, &[&seq.at(i), seq], Sort::Bool))
}

/// `Sum` and `Distinct` depend only on the bag of elements, so permutations agree on them.
pub fn through_bag(op: &Op, seq: &Term) -> Option<Term> {
    let (symbol, sort) = match (op, seq.sort().element()?) {
        (Op::Distinct, _) => (Symbol::BagDistinct, Sort::Bool),
        (Op::Sum, sort @ (Sort::Int | Sort::Rat)) => (Symbol::BagSum, sort.clone()),
        _ => return None,
    };
    Some(same(&app(op.clone(), &[seq], sort.clone()), &symbol.apply(&[&bag_of(seq)], sort)))
}
