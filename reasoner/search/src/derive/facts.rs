//! What is true of a type's abstraction however deep the structure is, such as the range of its elements.

use std::sync::Arc;

use sepal_kernel::{Theorem, Ty};
use sepal_memmodel::ctype::{CType, IntType, Records};
use sepal_specs::survey::{mentions, refinement_in, types_below, walk};
use sepal_specs::{self as specs, ParamId, RType, Sort, Subst, Term, TypeId, Var};

use super::coverage::erased;
use super::statement::{Statement, Use, refines};
use super::{Derived, Goal, Induction, Law};
use crate::Reasoner;

/// A fact about an abstraction, over the parameters of its type's definition.
enum Bound {
    /// About the whole, which the variable stands for.
    Whole(Var, Term),
    /// About each integer in it.
    Integers(Var, Term),
}

impl Reasoner<'_> {
    /// Theorems of the form `reads ?x :: T(?p); ensures fact` for a type, with the values of their parameters.
    pub(crate) fn invariants(&mut self, ty: &RType) -> Vec<(Theorem, Subst)> {
        let RType::Named { id, types, .. } = ty else { return Vec::new() };
        let mut laws = self.bounds(*id, types).to_vec();
        for position in 0..types.len() {
            if self.element_fact(*id, position, &types[position]).is_some() {
                laws.extend(self.theorem(Goal::Elements(*id, erased(types), position)));
            }
        }
        let with_names = |law: Theorem| {
            let mut names = Subst::default();
            let pattern = refinement_in(&law.contract().pre[0].assertion[0].atom)?;
            let [pattern, actual] = [pattern, ty].map(|ty| Ty::refines(ty.clone(), Term::unit()));
            self.read_off(&pattern, &actual, &mut names);
            Some((law, names))
        };
        laws.into_iter().filter_map(with_names).collect()
    }

    /// What is known of an element of the abstraction, if the type argument at `position` is `ty`.
    fn element_fact(&mut self, id: TypeId, position: usize, ty: &RType) -> Option<(Var, Term)> {
        let (specs, param) = (self.specs(), self.specs().types[id].params[position]);
        specs.types[id].sort.mentions(param).then_some(())?;
        let element = self.fresh("e", specs.abstraction(ty, self.records()));
        let cell = specs.params[param]
            .subject
            .as_ref()
            .filter(|_| is_always_stored(self.unit, id, param, &mut Vec::new()));
        let fact = self.facts_of(ty, cell, &element.term());
        (!fact.is_true()).then_some((element, fact))
    }

    /// `cell` is the type of the place that the subject is stored in, if it is.
    fn facts_of(&mut self, ty: &RType, cell: Option<&CType>, value: &Term) -> Term {
        match ty {
            RType::Val(_) => cell.map_or(Term::bool(true), |cell| self.in_range(cell, value)),
            RType::Record(fields) => {
                let records = self.records();
                let each = fields.iter().zip(0..).map(|((field, ty), index)| {
                    self.facts_of(ty, cell.map(|_| &records.field(*field).ty), &value.field(index))
                });
                Term::all(each.collect::<Vec<_>>())
            }
            _ => Term::all(self.invariants(ty).into_iter().filter_map(|(law, mut names)| {
                names.bind(&law.contract().pre[0].assertion[0].binds[0], value.clone());
                Some(names.term(&sepal_kernel::as_pure(&law.contract().post[0].atom)?))
            })),
        }
    }

    fn every_element(
        &self,
        id: TypeId,
        of: &Sort,
        whole: &Term,
        (element, fact): (&Var, &Term),
    ) -> Option<Term> {
        let shape = &self.specs().types[id].sort;
        Some(
            self.theory().some_element(shape, &|sort| sort == of, whole, element, &fact.negated())?.negated(),
        )
    }

    fn bounds(&mut self, id: TypeId, types: &[RType]) -> Arc<[Theorem]> {
        if let Some((_, hypothesis)) = self.induction.bounding.iter().find(|(other, _)| *other == id) {
            return [hypothesis.clone()].into();
        } else if !self.specs().types[id].has_cases() {
            return [].into();
        }
        let (shared, coverage) = (self.shared, self.coverage(types));
        let outer = Induction { bounding: self.induction.bounding.clone(), ..Induction::default() };
        let mut deriver = shared.deriver(id, &[], &outer);
        let is_provisional = !deriver.induction.bounding.is_empty();
        deriver.induction.arguments = Some(deriver.pattern(id, &coverage));
        let mut derive =
            || candidates(shared.unit, id).iter().filter_map(|it| deriver.derive_bound(id, it)).collect();
        if is_provisional {
            derive()
        } else {
            shared.derivations.bounds.get(&shared.options, (id, coverage), derive)
        }
    }

    fn derive_bound(&mut self, id: TypeId, bound: &Bound) -> Option<Theorem> {
        let at = self.generic_use(id);
        let (whole, mut names) =
            (self.abstraction_of("x", &at), self.instance(id, &at.types, &at.terms[1..], &at.terms[0]));
        let fact = match bound {
            Bound::Whole(var, fact) => {
                names.bind(var, whole.term());
                names.term(fact)
            }
            Bound::Integers(var, fact) => {
                let element = self.fresh("e", Sort::Int);
                names.bind(var, element.term());
                self.every_element(id, &Sort::Int, &whole.term(), (&element, &names.term(fact)))?
            }
        };
        (!fact.is_true()).then_some(())?;
        let proved = self.prove_of_parts(&at, &whole, fact, &|this, hypothesis| {
            this.induction.bounding.retain(|(other, _)| *other != id);
            this.induction.bounding.push((id, hypothesis));
        });
        proved.ok()
    }

    pub(super) fn derive_elements(&mut self, goal: &Goal, position: usize) -> Derived<Theorem> {
        const NO_ELEMENTS: &str = "nothing is known of its elements";
        let at = self.use_at(goal.ty());
        let (whole, param) = (self.abstraction_of("x", &at), self.specs().types[at.id].params[position]);
        let (element, each) = self.element_fact(at.id, position, &at.types[position]).ok_or(NO_ELEMENTS)?;
        let fact = self
            .every_element(at.id, &Sort::Param(param), &whole.term(), (&element, &each))
            .ok_or(NO_ELEMENTS)?;
        self.prove_of_parts(&at, &whole, fact, &|this, hypothesis| {
            this.assume(goal, Law::Theorem(hypothesis))
        })
    }

    /// Proves a fact about an atom from what is known of its parts. `assume` gets the hypothesis.
    fn prove_of_parts(
        &mut self,
        at: &Use,
        whole: &Var,
        fact: Term,
        assume: &dyn Fn(&mut Self, Theorem),
    ) -> Derived<Theorem> {
        let binds: Vec<_> = [whole].into_iter().chain(at.terms[0].as_var()).collect();
        let statement = Statement::new(self.span).reads(&binds, refines(&whole.term(), at)).showing(fact);
        self.by_cases(statement, |this, state, given, hypothesis| {
            assume(this, hypothesis.clone());
            let mut paths = Vec::new();
            for mut case in this.open_up(state, given.atoms[0])? {
                this.strengthen(&mut case);
                paths.extend(this.finish_lemma(case, &given.names, hypothesis)?);
            }
            Ok(paths)
        })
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
            is_stored &= match refinement_in(atom) {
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
    for other in types_below(&unit.specs, id).into_iter().chain([id]) {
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
                .map(|var| Bound::Whole(whole.clone(), is_empty.or(&sepal_kernel::is_object(&var.term())))),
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
