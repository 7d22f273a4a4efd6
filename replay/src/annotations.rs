//! What can be told of an annotation without a heap.

use sepal_specs::{
    Atom, Clause, Conjunct, Content, Contract, Op, ParamId, RType, Sort, Step, Term, Unit, Var,
};

use crate::matcher::Mode;

/// The terms of an atom, less those in the branches of an `if`.
pub fn terms_of(atom: &Atom) -> Vec<&Term> {
    fn arguments(ty: &RType) -> &[Term] {
        if let RType::Named { arguments, .. } = ty { arguments } else { &[] }
    }
    match atom {
        Atom::Pure(term) | Atom::If { condition: term, .. } => vec![term],
        Atom::Refines { value, ty, subject } => [value, subject].into_iter().chain(arguments(ty)).collect(),
        Atom::PointsTo { place, content } => {
            let mut terms = vec![&place.pointer];
            terms.extend(place.steps.iter().flat_map(indices));
            if let Content::Value { value, ty } = content {
                terms.extend([value].into_iter().chain(arguments(ty)));
            }
            terms
        }
        Atom::Freeable { pointer, count, .. } => vec![pointer, count],
        Atom::Share { fraction, atom } => [vec![fraction], terms_of(atom)].concat(),
        Atom::Each { value, domain, .. } => [vec![value], domain.terms()].concat(),
    }
}

pub fn indices(step: &Step) -> Vec<&Term> {
    match step {
        Step::Field(_) => vec![],
        Step::Index(index) => vec![index],
        Step::Range(low, high) => vec![low, high],
    }
}

pub fn without_share(atom: &Atom) -> &Atom {
    if let Atom::Share { atom, .. } = atom { without_share(atom) } else { atom }
}

/// The conjuncts of an assertion, and those in its branches.
pub fn all_conjuncts(assertion: &[Conjunct]) -> Vec<&Conjunct> {
    let mut found = Vec::new();
    for conjunct in assertion {
        found.push(conjunct);
        if let Atom::If { then, otherwise, .. } = without_share(&conjunct.atom) {
            found.extend(all_conjuncts(then).into_iter().chain(all_conjuncts(otherwise)));
        }
    }
    found
}

pub fn binders(assertion: &[Conjunct]) -> impl Iterator<Item = &Var> {
    all_conjuncts(assertion).into_iter().flat_map(|conjunct| &conjunct.binds)
}

/// Each clause with its mode: `Borrow` for `reads`, and otherwise the one given.
pub fn moded(clauses: &[Clause], mode: Mode) -> impl Iterator<Item = (Mode, &[Conjunct])> + Clone {
    clauses
        .iter()
        .map(move |clause| (if clause.is_lent { Mode::Borrow } else { mode }, &clause.assertion[..]))
}

/// Whether a `?T` of the contract may own memory.
pub fn is_generic(unit: &Unit, contract: &Contract) -> bool {
    contract.params.iter().any(|param| !unit.specs.params[*param].is_pure)
}

/// Whether the postcondition leaves open which values of a `?T` there are. Only a function that was told
/// what `T` is could choose them.
pub fn invents_elements(contract: &Contract) -> bool {
    fn mentions(ty: &RType, param: ParamId) -> bool {
        match ty {
            RType::Val(_) => false,
            RType::Param(other) => *other == param,
            RType::Named { types, .. } => types.iter().any(|ty| mentions(ty, param)),
            RType::Record(fields) => fields.iter().any(|(_, ty)| mentions(ty, param)),
        }
    }
    let invents = |conjunct: &Conjunct, param: ParamId| {
        let is_hidden = match without_share(&conjunct.atom) {
            Atom::Refines { value, ty, .. }
            | Atom::Each { value, ty, .. }
            | Atom::PointsTo { content: Content::Value { value, ty }, .. } => {
                mentions(ty, param) && !value.sort().mentions(param)
            }
            _ => false,
        };
        is_hidden || conjunct.binds.iter().any(|var| var.sort.mentions(param))
    };
    all_conjuncts(&contract.post).iter().any(|it| contract.params.iter().any(|param| invents(it, *param)))
}

/// Whether the postcondition is `false`.
pub fn never_returns(contract: &Contract) -> bool {
    contract.post.iter().any(|conjunct| matches!(&conjunct.atom, Atom::Pure(fact) if fact.is_false()))
}

/// Whether the conjunct could hold for the caller's `?T` and not for `Val`: it compares abstract values,
/// and different C values may stand for the same one.
pub fn compares_abstractions(conjunct: &Conjunct, contract: &Contract) -> bool {
    let is_abstract = |sort: &Sort| contract.params.iter().any(|param| sort.mentions(*param));
    let is_empty =
        |term: &Term| matches!(term.as_app(), Some((Op::SeqLit | Op::Empty | Op::Construct(_), [])));
    let mut compares = false;
    for term in terms_of(&conjunct.atom) {
        compares |= is_abstract(term.sort())
            && term.free_vars().iter().any(|var| is_abstract(&var.sort) && !conjunct.binds.contains(var));
        term.visit(&mut |term| {
            compares |= match term.as_app() {
                Some((Op::Eq | Op::Perm, operands)) => {
                    is_abstract(operands[0].sort()) && !operands.iter().any(is_empty)
                }
                Some((Op::Member, [element, _]) | (Op::Index, [_, element])) => is_abstract(element.sort()),
                _ => false,
            };
        });
    }
    compares
}
