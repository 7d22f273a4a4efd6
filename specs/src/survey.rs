//! What can be read off assertions and types without proving anything.

mod globals;
mod hazards;
mod main_function;
mod orders;
mod promises;
mod purity;
mod reach;
mod refusals;
mod well_formed;

use std::collections::BTreeSet;

use sepal_memmodel::ctype::{CType, Records};
use sepal_memmodel::ir::FunctionId;
use sepal_memmodel::source::Origin;

pub use globals::{conversions_behind, is_output_stream, reachable_globals};
pub use hazards::{Hazards, Surroundings, found_before_calls, has_call};
pub use main_function::takes_arguments;
pub use orders::{Effect, Known};
pub use promises::{has_arguments, has_result};
pub use purity::spare_param;
pub use reach::Reach;

use crate::{
    Atom, Callback, Conjunct, Content, Contract, Op, ParamId, RType, Sort, Specs, Subst, Term, TypeCase,
    TypeId, Unit, Var, work,
};

/// Visits every atom of an assertion, inside `if` and `share` too.
pub fn walk<'a>(assertion: &'a [Conjunct], visit: &mut dyn FnMut(&'a Atom)) {
    fn atom<'a>(at: &'a Atom, visit: &mut dyn FnMut(&'a Atom)) {
        work::spend(1);
        visit(at);
        match at {
            Atom::Share { atom: inner, .. } => atom(inner, visit),
            Atom::If { then, otherwise, .. } => {
                walk(then, visit);
                walk(otherwise, visit);
            }
            _ => {}
        }
    }
    assertion.iter().for_each(|conjunct| atom(&conjunct.atom, visit));
}

/// The variables that an assertion binds, also in the branches of an `if`.
pub fn bound_by(assertion: &[Conjunct]) -> Vec<&Var> {
    let mut found: Vec<_> = assertion.iter().flat_map(|conjunct| &conjunct.binds).collect();
    walk(assertion, &mut |atom| {
        if let Atom::If { then, otherwise, .. } = atom {
            found.extend(then.iter().chain(otherwise).flat_map(|conjunct| &conjunct.binds));
        }
    });
    found
}

/// Every atom of an assertion, inside `if` and `share` too.
pub fn atoms_in(assertion: &[Conjunct]) -> Vec<&Atom> {
    let mut atoms = Vec::new();
    walk(assertion, &mut |atom| atoms.push(atom));
    atoms
}

/// The variables that the conjuncts use where neither they nor `outer` have bound them. Absent if an id is bound at one
/// sort, and bound or used at another.
pub fn free_in<'a>(conjuncts: impl IntoIterator<Item = &'a Conjunct>, outer: &[Var]) -> Option<Vec<Var>> {
    fn scan(atom: &Atom, bound: &mut Vec<Var>, free: &mut Vec<Var>) {
        let mut note = |terms: Vec<&Term>, own: Option<&Var>| {
            let used = terms.into_iter().flat_map(Term::free_vars);
            free.extend(used.filter(|var| !bound.contains(var) && Some(var) != own));
        };
        match atom {
            Atom::Pure(fact) => note(vec![fact], None),
            Atom::Refines { value, ty, subject } => note([vec![value, subject], ty.terms()].concat(), None),
            Atom::Freeable { pointer, count, .. } => note(vec![pointer, count], None),
            Atom::PointsTo { place, content } => {
                note(place.terms(), None);
                if let Content::Value { value, ty } = content {
                    note([vec![value], ty.terms()].concat(), None);
                }
            }
            Atom::Each { value, var, domain, ty, subject } => {
                note([vec![value], domain.terms()].concat(), None);
                note([vec![subject], ty.terms()].concat(), Some(var));
            }
            Atom::Share { fraction, atom } => {
                note(vec![fraction], None);
                scan(atom, bound, free);
            }
            Atom::If { condition, then, otherwise } => {
                note(vec![condition], None);
                then.iter().chain(otherwise).for_each(|conjunct| scan_conjunct(conjunct, bound, free));
            }
        }
    }
    fn scan_conjunct(conjunct: &Conjunct, bound: &mut Vec<Var>, free: &mut Vec<Var>) {
        bound.extend(conjunct.binds.iter().cloned());
        scan(&conjunct.atom, bound, free);
    }
    let (mut bound, mut free) = (outer.to_vec(), Vec::new());
    conjuncts.into_iter().for_each(|conjunct| scan_conjunct(conjunct, &mut bound, &mut free));
    let has_one_sort = bound.iter().chain(&free).all(|var| var.agrees_with(&bound));
    has_one_sort.then_some(free)
}

pub fn is_spatial(assertion: &[Conjunct]) -> bool {
    let mut found = false;
    walk(assertion, &mut |atom| found |= !matches!(atom, Atom::Pure(_) | Atom::If { .. }));
    found
}

/// Whether a call by this contract may change memory, or what is owned of it.
pub fn changes_memory(contract: &Contract) -> bool {
    contract.pre.iter().any(|clause| !clause.is_lent && is_spatial(&clause.assertion))
        || is_spatial(&contract.post)
}

pub fn refinement_in(atom: &Atom) -> Option<&RType> {
    match atom {
        Atom::Refines { ty, .. }
        | Atom::Each { ty, .. }
        | Atom::PointsTo { content: Content::Value { ty, .. }, .. } => Some(ty),
        _ => None,
    }
}

/// The refinement types that an assertion applies.
pub fn refinements_in(assertion: &[Conjunct]) -> Vec<&RType> {
    let mut found = Vec::new();
    walk(assertion, &mut |atom| found.extend(refinement_in(atom)));
    found
}

impl RType {
    /// Its type arguments, or the types of its fields.
    pub fn children(&self) -> Vec<&RType> {
        match self {
            RType::Named { types, .. } => types.iter().collect(),
            RType::Record(fields) => fields.iter().map(|(_, ty)| ty).collect(),
            RType::Val(_) | RType::Param(_) => Vec::new(),
        }
    }

    /// Its arguments, and those of the types that it is written with.
    pub fn terms(&self) -> Vec<&Term> {
        let own = if let RType::Named { arguments, .. } = self { &arguments[..] } else { &[] };
        own.iter().chain(self.children().into_iter().flat_map(RType::terms)).collect()
    }

    /// Whether the test is true of the type, or of one that it is written with.
    pub fn has(&self, test: &dyn Fn(&RType) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|ty| ty.has(test))
    }

    /// The type parameters that it is written with, in order, each as often as it occurs.
    pub fn params(&self) -> Vec<ParamId> {
        let own = if let RType::Param(param) = self { Some(*param) } else { None };
        own.into_iter().chain(self.children().into_iter().flat_map(RType::params)).collect()
    }

    /// The type with each of its terms changed.
    pub fn map_terms(&self, change: &dyn Fn(&Term) -> Term) -> RType {
        match self {
            RType::Named { id, types, arguments } => RType::Named {
                id: *id,
                types: types.iter().map(|ty| ty.map_terms(change)).collect(),
                arguments: arguments.iter().map(change).collect(),
            },
            RType::Record(fields) => {
                RType::Record(fields.iter().map(|(id, ty)| (*id, ty.map_terms(change))).collect())
            }
            RType::Val(_) | RType::Param(_) => self.clone(),
        }
    }

    /// A user's type that takes nothing but its subject.
    pub fn plain(id: TypeId) -> RType {
        RType::Named { id, types: Vec::new(), arguments: Vec::new() }
    }
}

pub fn mentions(ty: &RType, param: ParamId) -> bool {
    ty.has(&|ty| *ty == RType::Param(param))
}

/// Whether, under `|->`, the type owns all of the place.
pub fn covers_subject(ty: &RType, records: &Records) -> bool {
    match ty {
        RType::Record(fields) => {
            let is_all = |id| records[id].fields.len() == fields.len() && !records.is_all_padding(id);
            fields.first().is_some_and(|(field, _)| is_all(field.record))
                && fields.iter().all(|(_, ty)| covers_subject(ty, records))
        }
        _ => true,
    }
}

/// The users' types that a type is written with.
pub fn types_in(ty: &RType) -> Vec<TypeId> {
    let own = if let RType::Named { id, .. } = ty { Some(*id) } else { None };
    own.into_iter().chain(ty.children().into_iter().flat_map(types_in)).collect()
}

/// The types that a definition mentions, directly or not.
pub fn types_below(specs: &Specs, id: TypeId) -> BTreeSet<TypeId> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![id]);
    while let Some(next) = pending.pop() {
        let used = specs.types[next].cases.iter().flat_map(|case| refinements_in(&case.assertion));
        pending.extend(used.flat_map(types_in).filter(|id| found.insert(*id)));
    }
    found
}

impl Specs {
    /// The atoms in the cases of these types, and of the types that those use at any depth.
    pub fn atoms_of(&self, types: impl IntoIterator<Item = TypeId>) -> Vec<&Atom> {
        let types: BTreeSet<_> = types.into_iter().collect();
        let types: BTreeSet<_> =
            types.iter().flat_map(|id| types_below(self, *id)).chain(types.clone()).collect();
        let mut found = Vec::new();
        for case in types.into_iter().flat_map(|id| &self.types[id].cases) {
            walk(&case.assertion, &mut |atom| found.push(atom));
        }
        found
    }

    /// The contract that calls through a pointer of this type go by.
    pub fn callback_of(&self, pointer: &CType) -> Option<&Callback> {
        let CType::Function(signature) = pointer.pointee()? else { return None };
        Some(&self.callbacks[signature.callback?])
    }
}

impl Unit {
    /// Whether the function is the system's, not the user's.
    pub fn is_library(&self, id: FunctionId) -> bool {
        self.sources[self.program.functions[id].span.file].origin != Origin::User
            || self.has_builtin_contract(id)
    }

    /// The type of the global that a pointer evidently is the address of.
    pub fn global_type(&self, pointer: &Term) -> Option<&CType> {
        if let (Op::Global(id), _) = pointer.as_app()? { Some(&self.program.globals[*id].ty) } else { None }
    }

    pub fn has_builtin_contract(&self, id: FunctionId) -> bool {
        self.specs.contracts.get(&id).is_some_and(|it| self.sources[it.span.file].origin == Origin::Builtin)
    }
}

impl Contract {
    /// A lemma's `decreases`, or else the length of the first sequence that it is about.
    pub fn lemma_measure(&self) -> Option<Term> {
        let binders = self.pre_conjuncts().flat_map(|conjunct| &conjunct.binds);
        let sequence = || binders.chain(&self.parameters).find(|var| matches!(var.sort, Sort::Seq(_)));
        self.decreases
            .as_ref()
            .map(|measure| measure.term.clone())
            .or_else(|| Some(sequence()?.term().length()))
    }

    /// `x`, `T` and the fact of `requires ?x :: T(?p); ensures fact`, if neither of the last two mentions `p`.
    pub fn as_invariant(&self) -> Option<(&Var, &RType, &Term)> {
        let ([clause], [conclusion]) = (&self.pre[..], &self.post[..]) else { return None };
        let ([premise], Atom::Pure(fact)) = (&clause.assertion[..], &conclusion.atom) else { return None };
        let Atom::Refines { value, ty, subject } = &premise.atom else { return None };
        let [own, pointer] = &premise.binds[..] else { return None };
        let is_bound =
            value.as_var() == Some(own) && subject.as_var() == Some(pointer) && own.id != pointer.id;
        let is_timeless = ty.terms().into_iter().chain([fact]).all(|term| !term.mentions(pointer.id));
        (is_bound && is_timeless && conclusion.binds.is_empty()).then_some((own, ty, fact))
    }

    /// The conjuncts of all clauses of the precondition.
    pub fn pre_conjuncts(&self) -> impl Iterator<Item = &Conjunct> {
        self.pre.iter().flat_map(|clause| &clause.assertion)
    }
}

impl TypeCase {
    /// Those of its pure conjuncts that can be tested before anything is taken.
    pub fn guard(&self, names: &Subst) -> Term {
        Term::all(self.assertion.iter().filter_map(|conjunct| match &conjunct.atom {
            Atom::Pure(fact) if names.decides(fact) => Some(names.term(fact)),
            _ => None,
        }))
    }
}

/// Strips the shares off an atom. Gives their product with `scale`, and that each is in `(0, 1]`.
pub fn unshare<'a>(
    mut atom: &'a Atom,
    names: &Subst,
    scale: Option<&Term>,
) -> (&'a Atom, Option<Term>, Term) {
    let (mut scale, mut condition) = (scale.cloned(), Term::bool(true));
    while let Atom::Share { fraction, atom: inner } = atom {
        let ([zero, one], fraction) = ([0, 1].map(|it| Term::number(it, &Sort::Rat)), names.term(fraction));
        condition = condition.and(&zero.below(&fraction).and(&fraction.at_most(&one)));
        scale = Some(scale.map_or(fraction.clone(), |outer| outer.times(&fraction)));
        atom = inner;
    }
    (atom, scale, condition)
}

/// The atom as one formula, if it owns nothing and binds nothing inside.
pub fn as_pure(atom: &Atom) -> Option<Term> {
    let all = |assertion: &[Conjunct]| {
        let facts = assertion.iter().map(|it| as_pure(&it.atom).filter(|_| it.binds.is_empty()));
        facts.collect::<Option<Vec<_>>>().map(Term::all)
    };
    match atom {
        Atom::Pure(fact) => Some(fact.clone()),
        Atom::If { condition, then, otherwise } => {
            Some(condition.implies(&all(then)?).and(&condition.negated().implies(&all(otherwise)?)))
        }
        _ => None,
    }
}

impl crate::TypeDef {
    /// The subject, or one of the parameters after it.
    pub fn slot(&self, slot: usize) -> &Var {
        slot.checked_sub(1).map_or(&self.subject, |position| &self.parameters[position])
    }
}

impl Specs {
    /// Whether every file sees the type's cases, and one of them has a place at the pointer in this slot.
    pub fn has_place_at(&self, id: TypeId, slot: usize) -> bool {
        let (definition, mut found) = (&self.types[id], false);
        let pointer = definition.slot(slot).term();
        for case in definition.cases.iter().filter(|_| definition.kind == crate::TypeKind::Defined) {
            walk(&case.assertion, &mut |atom| {
                found |= matches!(atom, Atom::PointsTo { place, .. } if place.is_part_of(&pointer))
            });
        }
        found
    }
}
