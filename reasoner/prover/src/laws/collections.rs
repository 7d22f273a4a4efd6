//! Sets, bags and maps, described pointwise and by their size.

use sepal_specs::{Binder, Binding, Domain, Kind, Op, Sort, Term};

use super::{Laws, is_bag_of};
use crate::symbols::{Symbol, app, indicator, is_index, key_sort, one, raw, same, unused_var, zero};

pub fn add(term: &Term, op: &Op, arguments: &[Term], laws: &mut Laws) {
    match (op, arguments) {
        (Op::Empty, _) => laws.silent.push(same(&raw(Op::Size, &[term], Sort::Int), &zero())),
        (Op::BagOf, [seq]) => laws.silent.push(same(&raw(Op::Size, &[term], Sort::Int), &seq.length())),
        (Op::Member, [key, collection]) => {
            laws.eager.extend(membership(key, collection).map(|meaning| same(term, &meaning)));
        }
        (Op::Index, [bag, key]) if matches!(bag.sort(), Sort::Bag(_)) => {
            laws.silent.push(zero().at_most(term));
            laws.eager.extend(multiplicity(bag, key).map(|count| same(term, &count)));
        }
        (Op::Index, [map, key]) if matches!(map.sort(), Sort::Map(..)) => {
            laws.eager.extend(lookup(term, map, key))
        }
        (Op::Size, [collection]) => {
            laws.silent.push(raw(Op::Le, &[&zero(), term], Sort::Bool));
            let empty = raw(Op::Empty, &[], collection.sort().clone());
            laws.eager.push(same(&same(term, &zero()), &same(collection, &empty)));
            laws.eager.extend(size(term, collection));
        }
        _ => {}
    }
}

fn membership(key: &Term, collection: &Term) -> Option<Term> {
    match (collection.sort(), collection.kind()) {
        (Sort::Seq(_), _) => None,
        (Sort::Bag(_), _) => Some(zero().below(&collection.at(key))),
        (_, Kind::Bind(binding)) => Some(binding.domain.contains(key)),
        (_, Kind::App(op, arguments)) => match (op, &arguments[..]) {
            (Op::Empty, _) => Some(Term::bool(false)),
            (Op::Insert | Op::Update, [older, added, ..]) => {
                Some(key.equals(added).or(&key.member_of(older)))
            }
            (Op::Remove, [older, removed]) => Some(key.differs(removed).and(&key.member_of(older))),
            (Op::Union, [left, right]) => Some(key.member_of(left).or(&key.member_of(right))),
            (Op::Difference, [left, right]) => Some(key.member_of(left).and(&key.member_of(right).negated())),
            (Op::Dom | Op::SetOf, [source]) => Some(key.member_of(source)),
            _ => None,
        },
        _ => None,
    }
}

fn multiplicity(bag: &Term, key: &Term) -> Option<Term> {
    match bag.as_app()? {
        (Op::Empty, _) => Some(zero()),
        (Op::Insert, [older, added]) => Some(older.at(key).plus(&indicator(&key.equals(added)))),
        (Op::Remove, [older, removed]) => {
            Some(older.at(key).minus(&indicator(&key.equals(removed).and(&zero().below(&older.at(key))))))
        }
        (Op::Union, [left, right]) => Some(left.at(key).plus(&right.at(key))),
        (_, [seq]) if is_bag_of(bag) => Some(Symbol::Count.apply(&[seq, &seq.length(), key], Sort::Int)),
        _ => None,
    }
}

/// What `read`, which is `map[key]`, equals if the key is in the map.
fn lookup(read: &Term, map: &Term, key: &Term) -> Option<Term> {
    let from = |source: &Term| key.member_of(source).implies(&same(read, &source.at(key)));
    if let Kind::Bind(Binding { var, domain, body, .. }) = map.kind() {
        return Some(domain.contains(key).implies(&same(read, &body.with(var, key))));
    }
    match map.as_app()? {
        (Op::Update, [older, written, value]) => {
            Some(key.equals(written).ite(&same(read, value), &from(older)))
        }
        (Op::Remove, [older, removed]) => Some(key.differs(removed).implies(&from(older))),
        (Op::Difference, [older, removed]) => Some(key.member_of(removed).or(&from(older))),
        (Op::Union, [left, right]) => {
            Some(key.member_of(right).ite(&same(read, &right.at(key)), &from(left)))
        }
        _ => None,
    }
}

fn size_of(collection: &Term) -> Term {
    app(Op::Size, &[collection], Sort::Int)
}

fn keys(collection: &Term) -> Term {
    match collection.sort() {
        Sort::Map(key, _) => app(Op::Dom, &[collection], Sort::Set(key.clone())),
        _ => collection.clone(),
    }
}

fn size(size: &Term, collection: &Term) -> Option<Term> {
    let is = |value: Term| Some(same(size, &value));
    if let Kind::Bind(Binding { domain: Domain::Set(set), .. }) = collection.kind() {
        return is(size_of(set));
    }
    let is_bag = matches!(collection.sort(), Sort::Bag(_));
    match collection.as_app()? {
        (Op::Insert, [older, _]) if is_bag => is(size_of(older).plus(&one())),
        (Op::Union, [left, right]) if is_bag => is(size_of(left).plus(&size_of(right))),
        (Op::Insert | Op::Update, [older, added, ..]) => {
            is(size_of(older).plus(&indicator(&added.member_of(older).negated())))
        }
        (Op::Remove, [older, removed]) => is(size_of(older).minus(&indicator(&removed.member_of(older)))),
        (Op::Union, [left, right]) => {
            let added = app(Op::Difference, &[right, &keys(left)], right.sort().clone());
            is(size_of(left).plus(&size_of(&added)))
        }
        (Op::Difference, [left, right]) => {
            let var = unused_var(&[collection], key_sort(right.sort())?);
            let is_left = var.term().member_of(left);
            let some = |body| Term::bind(Binder::Exists, var.clone(), Domain::Set(right.clone()), body);
            let least = size_of(left).minus(&size_of(right));
            Some(Term::all([
                least.at_most(size),
                size.at_most(&size_of(left)),
                size.equals(&size_of(left)).or(&some(is_left.clone())),
                size.equals(&least).or(&some(is_left.negated())),
            ]))
        }
        (Op::Dom, [map]) => is(size_of(map)),
        (Op::SetOf, [seq]) => Some(size.at_most(&seq.length())),
        _ => None,
    }
}

/// Where two different collections differ.
pub fn mismatch(left: &Term, right: &Term) -> Option<Term> {
    let key = Symbol::Mismatch.apply(&[left, right], key_sort(left.sort())?);
    let values_differ = || left.at(&key).differs(&right.at(&key));
    let members_differ = || key.member_of(left).differs(&key.member_of(right));
    Some(match left.sort() {
        Sort::Seq(_) => {
            left.length().differs(&right.length()).or(&is_index(&key, left).and(&values_differ()))
        }
        Sort::Set(_) => members_differ(),
        Sort::Bag(_) => values_differ(),
        _ => members_differ().or(&Term::all([key.member_of(left), key.member_of(right), values_differ()])),
    })
}

/// A set or map is no larger than one that has all its keys.
pub fn size_order(left: &Term, right: &Term) -> Option<Term> {
    let var = unused_var(&[left, right], key_sort(left.sort())?);
    let is_extra = var.term().member_of(left).and(&var.term().member_of(right).negated());
    Some(size_of(left).at_most(&size_of(right)).or(&Term::bind(Binder::Exists, var, Domain::All, is_extra)))
}
