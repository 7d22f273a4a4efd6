//! What is true of a type's abstraction however deep the structure is, such as the range of its elements.

use std::sync::Arc;

use sepal_memmodel::ctype::{CType, IntType, Records};
use sepal_specs::{
    self as specs, Op, ParamId, RType, Sort, SpecFunction, SpecFunctionId, Subst, Term, TypeId, Var,
};

use super::{Goal, Proof};
use crate::algebra::{Atom, Content, Leaf, Ty};
use crate::context::Reasoner;
use crate::entail::{mentions, walk};
use crate::state::{Heap, parts};

/// A fact about an abstraction, over the parameters of its type's definition.
#[derive(Clone, Debug)]
pub(super) enum Bound {
    /// About the whole, which the variable stands for.
    Whole(Var, Term),
    /// About each integer in it.
    Integers(Var, Term),
}

/// In a derivation: every abstraction of this type parameter satisfies this predicate.
#[derive(Clone)]
pub(super) enum Hypothesis {
    Elements(ParamId, SpecFunctionId),
    Bound(TypeId, Bound),
}

impl Reasoner<'_> {
    /// The derived facts of a heap's atoms.
    pub(crate) fn abstract_facts(&mut self, heap: &Heap) -> Vec<Term> {
        let mut facts: Vec<_> = parts(heap)
            .iter()
            .map(|part| part.guard.implies(&self.facts_of_atom(&part.held.atom.ty, &part.held.atom.value)))
            .collect();
        facts.retain(|fact| !fact.is_true());
        facts
    }

    fn facts_of_atom(&mut self, ty: &Ty, value: &Term) -> Term {
        if !ty.is_refined() {
            return Term::bool(true);
        }
        let Some((op, inner)) = ty.split() else {
            return match &ty.leaf {
                Leaf::Cell(cell, Content::Refined(ty)) => self.facts_of(ty, Some(cell), value),
                Leaf::Refines(ty, _) => self.facts_of(ty, None, value),
                _ => Term::bool(true),
            };
        };
        let Some(element) = op.element(|sort| self.fresh("k", sort)) else {
            return self.facts_of_atom(&inner, value);
        };
        let each = self.facts_of_atom(&op.inner_at(&inner, &element.point), &value.at(&element.key.term()));
        if each.is_true() { each } else { element.for_all(each).with_canonical_binder() }
    }

    /// `cell` is the type of the place that the subject is stored in, if it is.
    fn facts_of(&mut self, ty: &RType, cell: Option<&CType>, value: &Term) -> Term {
        match ty {
            RType::Val(_) => cell.map_or(Term::bool(true), |cell| self.in_range(cell, value)),
            RType::Param(param) => match &self.induction.elements {
                Some(Hypothesis::Elements(marked, predicate)) if marked == param => {
                    Term::app(Op::Call(*predicate, [].into()), vec![value.clone()], Sort::Bool)
                }
                _ => Term::bool(true),
            },
            RType::Record(fields) => {
                let records = self.records();
                let each = fields.iter().zip(0..).map(|((field, ty), index)| {
                    self.facts_of(ty, cell.map(|_| &records.field(*field).ty), &value.field(index))
                });
                Term::all(each.collect::<Vec<_>>())
            }
            RType::Named { id, types, arguments } => {
                let definition = &self.specs().types[*id];
                let names = self.instance(*id, types, arguments, &definition.subject.term());
                let mut facts: Vec<_> = self
                    .bounds(*id)
                    .iter()
                    .filter_map(|bound| self.state_bound(*id, bound, &names, value))
                    .collect();
                for (position, (param, ty)) in definition
                    .params
                    .iter()
                    .zip(types)
                    .enumerate()
                    .filter(|(_, (param, _))| definition.sort.mentions(**param))
                {
                    let element = self.fresh("e", self.specs().abstraction(ty, self.records()));
                    let cell = self.specs().params[*param]
                        .subject
                        .as_ref()
                        .filter(|_| is_always_stored(self.unit, *id, *param, &mut Vec::new()));
                    let each = self.facts_of(ty, cell, &element.term());
                    if !each.is_true()
                        && self.shared.prove(Goal::Elements(*id, position), &self.induction).is_ok()
                    {
                        facts.extend(self.every_element(
                            &definition.sort,
                            &|sort| *sort == Sort::Param(*param),
                            value,
                            &element,
                            &each,
                        ));
                    }
                }
                Term::all(facts)
            }
        }
    }

    fn every_element(
        &mut self,
        shape: &Sort,
        is_element: &dyn Fn(&Sort) -> bool,
        whole: &Term,
        element: &Var,
        fact: &Term,
    ) -> Option<Term> {
        Some(self.some_element(shape, is_element, whole, element, &fact.negated())?.negated())
    }

    fn state_bound(&mut self, id: TypeId, bound: &Bound, names: &Subst, value: &Term) -> Option<Term> {
        let mut names = names.clone();
        match bound {
            Bound::Whole(var, fact) => {
                names.bind(var, value.clone());
                Some(names.term(fact))
            }
            Bound::Integers(var, fact) => {
                let element = self.fresh("e", Sort::Int);
                names.bind(var, element.term());
                self.every_element(
                    &self.specs().types[id].sort,
                    &|sort| *sort == Sort::Int,
                    value,
                    &element,
                    &names.term(fact),
                )
            }
        }
    }

    pub(super) fn bounds(&mut self, id: TypeId) -> Arc<[Bound]> {
        match &self.induction.elements {
            Some(Hypothesis::Bound(assumed, bound)) if *assumed == id => return [bound.clone()].into(),
            _ if self.induction.bounding.contains(&id) || !self.specs().types[id].has_cases() => {
                return [].into();
            }
            _ => {}
        }
        let shared = self.shared;
        let mut deriver = shared.deriver(id, &self.induction);
        let is_provisional = !deriver.induction.bounding.is_empty();
        deriver.induction.assumed.clear();
        deriver.induction.busy.clear();
        deriver.induction.bounding.push(id);
        let mut derive = || {
            candidates(shared.unit, id).into_iter().filter(|bound| deriver.derive_bound(id, bound)).collect()
        };
        if is_provisional { derive() } else { shared.derivations.bounds.get(&shared.options, id, derive) }
    }

    fn derive_bound(&mut self, id: TypeId, bound: &Bound) -> bool {
        self.induction.elements = Some(Hypothesis::Bound(id, bound.clone()));
        let at = self.generic_use(id);
        let whole = self.abstraction_of("x", &at).term();
        let names = self.instance(id, &at.types, &at.terms[1..], &at.terms[0]);
        let goal = self.state_bound(id, bound, &names, &whole).filter(|goal| !goal.is_true());
        goal.is_some_and(|goal| self.prove_of_parts(Atom { ty: at.ty(), value: whole }, &goal).is_ok())
    }

    /// For a predicate of which only this is known: it holds of each abstraction of the type argument.
    pub(super) fn derive_elements(&mut self, id: TypeId, position: usize) -> Proof {
        let definition = &self.specs().types[id];
        let param = definition.params[position];
        let element = self.fresh("e", Sort::Param(param));
        let predicate = self.prover.define(|_| SpecFunction {
            name: "P".into(),
            params: Vec::new(),
            parameters: vec![element.clone()],
            result: Sort::Bool,
            body: None,
            decreases: None,
            span: definition.span,
        });
        self.induction.elements = Some(Hypothesis::Elements(param, predicate));
        self.induction.bounding.push(id);
        let at = self.generic_use(id);
        let whole = self.abstraction_of("x", &at).term();
        let each = self.facts_of(&RType::Param(param), None, &element.term());
        let goal = self
            .every_element(&definition.sort, &|sort| *sort == Sort::Param(param), &whole, &element, &each)
            .ok_or("the sort has no elements")?;
        self.prove_of_parts(Atom { ty: at.ty(), value: whole }, &goal)
    }

    fn prove_of_parts(&mut self, atom: Atom, goal: &Term) -> Proof {
        let proof = self.for_each_case(atom, |this, mut state| {
            state.assume(Term::all(this.abstract_facts(&state.heap)));
            state.stated = Some(state.heap.clone().into());
            this.oblige(state, goal).map(drop)
        });
        proof.map_err(|failure| self.why(&failure))
    }
}

/// Whether the type parameter is only ever applied to the contents of places of its own C type, so
/// that its subjects are in that type's range.
fn is_always_stored(unit: &specs::Unit, id: TypeId, param: ParamId, enclosing: &mut Vec<ParamId>) -> bool {
    let specs = &unit.specs;
    if enclosing.contains(&param) {
        return true;
    }
    enclosing.push(param);
    let is_own = |place: &specs::Place| Some(place.ty(&unit.program.records)) == specs.params[param].subject;
    let mut is_stored = true;
    for case in &specs.types[id].cases {
        walk(&case.assertion, &mut |atom| {
            is_stored &= match super::refinement_in(atom) {
                Some(RType::Param(used)) => {
                    *used != param || matches!(atom, specs::Atom::PointsTo { place, .. } if is_own(place))
                }
                Some(ty @ RType::Named { id: inner, types, .. }) if mentions(ty, param) => {
                    types.iter().zip(&specs.types[*inner].params).all(|(ty, other)| {
                        let is_alike = specs.params[*other].subject == specs.params[param].subject;
                        !mentions(ty, param)
                            || (*ty == RType::Param(param)
                                && is_alike
                                && is_always_stored(unit, *inner, *other, enclosing))
                    })
                }
                Some(ty) => !mentions(ty, param),
                None => true,
            };
        });
    }
    is_stored
}

/// Guesses from the definition: its own conditions on its result, and the ranges of its integers.
fn candidates(unit: &specs::Unit, id: TypeId) -> Vec<Bound> {
    let (definition, records) = (&unit.specs.types[id], &unit.program.records);
    let is_parameter = |var: &Var| definition.parameters.contains(var);
    let variable =
        |sort: &Sort| Var { id: specs::VarId(unit.specs.var_limit), name: "x".into(), sort: sort.clone() };
    let (whole, integer) = (variable(&definition.sort), variable(&Sort::Int));
    let (mut found, mut ranges) = (Vec::new(), Vec::new());
    for case in &definition.cases {
        if case.result.free_vars().iter().all(is_parameter) && definition.cases.len() == 1 {
            found.push(Bound::Whole(whole.clone(), whole.term().equals(&case.result)));
        }
        for fact in case
            .assertion
            .iter()
            .filter_map(|conjunct| {
                if let specs::Atom::Pure(fact) = &conjunct.atom { Some(fact.conjuncts()) } else { None }
            })
            .flatten()
        {
            match &fact.free_vars().into_iter().filter(|var| !is_parameter(var)).collect::<Vec<_>>()[..] {
                [var] if var.term() == case.result => found.push(Bound::Whole(var.clone(), fact)),
                [var] if var.sort == Sort::Int => found.push(Bound::Integers(var.clone(), fact)),
                _ => {}
            }
        }
    }
    for other in super::types_below(&unit.specs, id).into_iter().chain([id]) {
        for case in &unit.specs.types[other].cases {
            walk(&case.assertion, &mut |atom| {
                if let specs::Atom::PointsTo { place, content: specs::Content::Value { .. } } = atom {
                    ranges.extend(integer_at(place, records).filter(|int| !ranges.contains(int)));
                }
            });
        }
    }
    let facts =
        ranges.into_iter().map(|int| integer.term().fits(int)).chain([Term::int(0).at_most(&integer.term())]);
    found.extend(facts.map(|fact| Bound::Integers(integer.clone(), fact)));
    if let Sort::Seq(_) = definition.sort {
        let is_empty = whole.term().length().equals(&Term::int(0));
        let pointers = definition.parameters.iter().filter(|var| var.sort == Sort::Ptr);
        found.extend(
            pointers
                .map(|var| Bound::Whole(whole.clone(), is_empty.or(&crate::entail::is_object(&var.term())))),
        );
        let integers: Vec<_> =
            definition.parameters.iter().filter(|var| var.sort == Sort::Int).map(Var::term).collect();
        let spans = integers
            .iter()
            .enumerate()
            .flat_map(|(index, high)| integers[..index].iter().map(|low| high.minus(low)));
        let lengths = integers.iter().cloned().chain(spans);
        found
            .extend(lengths.map(|length| Bound::Whole(whole.clone(), whole.term().length().equals(&length))));
    }
    found
}

fn integer_at(place: &specs::Place, records: &Records) -> Option<IntType> {
    match place.ty(records) {
        CType::Int(int) if int != IntType::Bool => Some(int),
        _ => None,
    }
}
