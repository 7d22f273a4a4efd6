//! A functor's mapper and element domain, read off the sort of its abstraction.
//!
//! A *shape* is that sort as declared, in which the type parameter marks where the elements are.

use sepal_memmodel::source::Span;
use sepal_specs::{
    Binder, ConstructorId, DatatypeId, Domain, Op, ParamId, Sort, SpecFunction, SpecFunctionId, Specs, Subst,
    Term, Var, VarId,
};

use crate::context::Reasoner;
use sepal_prover::Effort;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Replaces each element by the body's value.
    Map,
    /// Whether the body is true of some element.
    Any,
}

/// A recursive function over a datatype that was made for one mapper or domain.
struct Made {
    key: (Kind, Sort, Sort, Term),
    id: SpecFunctionId,
}

#[derive(Default)]
pub(crate) struct Mappers(Vec<Made>);

impl Mappers {
    /// Facts that relate these functions to the user's own need induction.
    pub fn occur_in(&self, term: &Term) -> bool {
        let mut found = false;
        if !self.0.is_empty() {
            let is_made = |id: &SpecFunctionId| self.0.iter().any(|made| made.id == *id);
            term.visit(&mut |term| {
                found |= matches!(term.as_app(), Some((Op::Call(id, _), _)) if is_made(id))
            });
        }
        found
    }
}

/// One traversal of the elements.
struct Traversal<'a> {
    specs: &'a Specs,
    kind: Kind,
    is_element: &'a dyn Fn(&Sort) -> bool,
    element: &'a Var,
    body: &'a Term,
    /// The recursive datatypes that have a function, with its other arguments.
    functions: Vec<(Sort, SpecFunctionId, Vec<Term>)>,
    /// A recursive datatype that has none yet: its shape, and the sort at which it was met.
    wanted: Option<(Sort, Sort)>,
}

impl Traversal<'_> {
    fn has_elements(&self, shape: &Sort) -> bool {
        (self.is_element)(shape)
            || match shape {
                Sort::Seq(inner) | Sort::Set(inner) | Sort::Bag(inner) => self.has_elements(inner),
                Sort::Map(key, value) => self.has_elements(key) || self.has_elements(value),
                Sort::Record(fields) => fields.iter().any(|(_, sort)| self.has_elements(sort)),
                Sort::Data(_, arguments) => arguments.iter().any(|sort| self.has_elements(sort)),
                _ => false,
            }
    }

    /// The shape with one marker for its elements, whichever type's parameter it was declared with.
    fn marked(&self, shape: &Sort) -> Sort {
        let marker = Sort::Param(ParamId(u32::MAX));
        shape.instantiate(&|param| (self.is_element)(&Sort::Param(param)).then(|| marker.clone()))
    }

    /// The sort of the result on a value of sort `actual`.
    fn sort(&self, shape: &Sort, actual: &Sort) -> Sort {
        match (shape, actual) {
            _ if self.kind == Kind::Any => Sort::Bool,
            _ if (self.is_element)(shape) => self.body.sort().clone(),
            (Sort::Seq(shape), Sort::Seq(actual)) => self.sort(shape, actual).seq(),
            (Sort::Map(_, shape), Sort::Map(key, actual)) => {
                Sort::Map(key.clone(), self.sort(shape, actual).into())
            }
            (Sort::Record(shapes), Sort::Record(fields)) => Sort::Record(
                shapes
                    .iter()
                    .zip(fields.iter())
                    .map(|((_, shape), (name, actual))| (name.clone(), self.sort(shape, actual)))
                    .collect(),
            ),
            (Sort::Data(id, shapes), Sort::Data(_, sorts)) => Sort::Data(
                *id,
                shapes.iter().zip(sorts.iter()).map(|(shape, actual)| self.sort(shape, actual)).collect(),
            ),
            _ => actual.clone(),
        }
    }

    fn over(&mut self, shape: &Sort, value: &Term) -> Option<Term> {
        let is_map = self.kind == Kind::Map;
        if (self.is_element)(shape) {
            return Some(self.body.with(self.element, value));
        }
        if !self.has_elements(shape) {
            return Some(if is_map { value.clone() } else { Term::bool(false) });
        }
        let limit = self
            .functions
            .iter()
            .flat_map(|(_, _, rest)| rest)
            .chain([value, self.body])
            .map(Term::var_limit)
            .max()
            .unwrap_or(0);
        let bound = |sort: &Sort| Var {
            id: VarId(limit.max(self.element.id.0 + 1)),
            name: "k".into(),
            sort: sort.clone(),
        };
        let binder = if is_map { Binder::Collect } else { Binder::Exists };
        match (shape, value.sort()) {
            (Sort::Seq(inner), _) => {
                let key = bound(&Sort::Int);
                let each = self.over(inner, &value.at(&key.term()))?;
                Some(Term::bind(binder, key, Domain::Range(Term::int(0), value.length()), each))
            }
            (Sort::Set(inner), Sort::Set(sort)) if !is_map => {
                let member = bound(sort);
                let each = self.over(inner, &member.term())?;
                Some(Term::bind(binder, member, Domain::Set(value.clone()), each))
            }
            (Sort::Map(keys, inner), Sort::Map(sort, _)) if !is_map || !self.has_elements(keys) => {
                let key = bound(sort);
                let each = self.over(inner, &value.at(&key.term()))?;
                let each = if is_map { each } else { each.or(&self.over(keys, &key.term())?) };
                Some(Term::bind(
                    binder,
                    key,
                    Domain::Set(Term::app(Op::Dom, vec![value.clone()], Sort::Set(sort.clone()))),
                    each,
                ))
            }
            (Sort::Record(fields), sort) => {
                let parts = fields
                    .iter()
                    .zip(0..)
                    .map(|((_, shape), index)| self.over(shape, &value.field(index)))
                    .collect::<Option<Vec<_>>>()?;
                Some(if is_map {
                    Term::app(Op::Record, parts, self.sort(shape, sort))
                } else {
                    Term::any(parts)
                })
            }
            (Sort::Data(id, _), sort) if is_recursive(self.specs, *id) => {
                let Some((_, function, rest)) = self.functions.iter().find(|(known, ..)| known == shape)
                else {
                    self.wanted = Some((shape.clone(), sort.clone()));
                    return None;
                };
                Some(Term::app(
                    Op::Call(*function, [].into()),
                    [std::slice::from_ref(value), rest].concat(),
                    self.sort(shape, sort),
                ))
            }
            (Sort::Data(..), _) => self.by_cases(shape, value),
            _ => None,
        }
    }

    fn by_cases(&mut self, shape: &Sort, value: &Term) -> Option<Term> {
        let Sort::Data(id, shapes) = shape else { return None };
        let (specs, datatype) = (self.specs, &self.specs.datatypes[*id]);
        let instance = Subst::of_sorts(&datatype.params, shapes);
        let mut result: Option<Term> = None;
        for (constructor, index) in
            datatype.constructors.iter().zip(0..datatype.constructors.len() as u32).rev()
        {
            let id = ConstructorId { datatype: *id, index };
            let fields =
                constructor.fields.iter().zip(0..).map(|((_, sort), field)| {
                    self.over(&instance.sort(sort), &specs.select(id, field, value))
                });
            let fields = fields.collect::<Option<Vec<_>>>()?;
            let case = if self.kind == Kind::Map {
                Term::app(Op::Construct(id), fields, self.sort(shape, value.sort()))
            } else {
                Term::any(fields)
            };
            result = Some(result.map_or(case.clone(), |rest| value.is(id).ite(&case, &rest)));
        }
        result
    }
}

fn is_recursive(specs: &Specs, id: DatatypeId) -> bool {
    fn reaches(specs: &Specs, sort: &Sort, target: DatatypeId, seen: &mut Vec<DatatypeId>) -> bool {
        match sort {
            Sort::Seq(inner) | Sort::Set(inner) | Sort::Bag(inner) | Sort::Map(_, inner) => {
                reaches(specs, inner, target, seen)
            }
            Sort::Record(fields) => fields.iter().any(|(_, sort)| reaches(specs, sort, target, seen)),
            Sort::Data(id, arguments) => {
                *id == target
                    || arguments.iter().any(|sort| reaches(specs, sort, target, seen))
                    || inside(specs, *id, target, seen)
            }
            _ => false,
        }
    }
    fn inside(specs: &Specs, id: DatatypeId, target: DatatypeId, seen: &mut Vec<DatatypeId>) -> bool {
        !seen.contains(&id) && {
            seen.push(id);
            specs.datatypes[id]
                .constructors
                .iter()
                .flat_map(|constructor| &constructor.fields)
                .any(|(_, sort)| reaches(specs, sort, target, seen))
        }
    }
    inside(specs, id, id, &mut Vec::new())
}

impl Reasoner<'_> {
    /// `m(f)(whole)`, where `f` takes `element` to `image`. Absent if the sort has no mapper.
    pub(crate) fn map_over(
        &mut self,
        shape: &Sort,
        param: ParamId,
        whole: &Term,
        element: &Var,
        image: &Term,
    ) -> Option<Term> {
        if *image == element.term() {
            return Some(whole.clone());
        }
        self.traverse(Kind::Map, shape, &|sort| *sort == Sort::Param(param), whole, element, image)
    }

    /// `element ∈ d(whole)`. If the abstraction doesn't show the elements, any value may be one.
    pub(crate) fn is_element(
        &mut self,
        shape: &Sort,
        param: ParamId,
        whole: &Term,
        element: &Term,
    ) -> Option<Term> {
        if !shape.mentions(param) {
            return Some(Term::bool(true));
        }
        let other = self.fresh("e", element.sort().clone());
        self.some_element(
            shape,
            &|sort| *sort == Sort::Param(param),
            whole,
            &other,
            &other.term().equals(element),
        )
    }

    /// That `fact` is true of some `element` of `whole`.
    pub(super) fn some_element(
        &mut self,
        shape: &Sort,
        is_element: &dyn Fn(&Sort) -> bool,
        whole: &Term,
        element: &Var,
        fact: &Term,
    ) -> Option<Term> {
        self.traverse(Kind::Any, shape, is_element, whole, element, fact)
    }

    /// That two abstractions differ only in their elements, which have the given sorts.
    pub(crate) fn same_shape(
        &mut self,
        shape: &Sort,
        param: ParamId,
        (left, right): (&Term, &Term),
        sorts: (&Sort, &Sort),
    ) -> Option<Term> {
        let mut erase = |whole: &Term, sort: &Sort| {
            let element = self.fresh("e", sort.clone());
            self.map_over(shape, param, whole, &element, &Term::unit())
        };
        let (left, right) = (erase(left, sorts.0)?, erase(right, sorts.1)?);
        Some(if *shape == Sort::Param(param).seq() {
            left.length().equals(&right.length())
        } else {
            left.equals(&right)
        })
    }

    /// Runs `step` with induction for its obligations, if the shape's domain is a recursive function.
    pub(crate) fn by_induction_if<T>(&mut self, shape: &Sort, step: impl FnOnce(&mut Self) -> T) -> T {
        let effort = self.effort;
        if matches!(shape, Sort::Data(id, _) if is_recursive(self.specs(), *id)) {
            self.effort = Effort::Inductive;
        }
        let result = step(self);
        self.effort = effort;
        result
    }

    fn traverse(
        &mut self,
        kind: Kind,
        shape: &Sort,
        is_element: &dyn Fn(&Sort) -> bool,
        whole: &Term,
        element: &Var,
        body: &Term,
    ) -> Option<Term> {
        let mut traversal = Traversal {
            specs: self.specs(),
            kind,
            is_element,
            element,
            body,
            functions: Vec::new(),
            wanted: None,
        };
        loop {
            if let Some(result) = traversal.over(shape, whole) {
                return Some(result);
            }
            let (shape, sort) = traversal.wanted.take()?;
            let (id, rest) = self.function_for(&traversal, &shape, &sort, self.span)?;
            traversal.functions.push((shape, id, rest));
        }
    }

    /// The recursive function that makes the traversal on one datatype, and its other arguments.
    fn function_for(
        &mut self,
        outer: &Traversal,
        shape: &Sort,
        sort: &Sort,
        span: Span,
    ) -> Option<(SpecFunctionId, Vec<Term>)> {
        // Traversals that differ only in their free variables share a function, which takes those too.
        let mut free = outer.body.free_vars();
        free.retain(|var| var.id != outer.element.id);
        let canonical =
            |index: usize, var: &Var| Var { id: VarId(u32::MAX / 2 + index as u32), ..var.clone() };
        let (element, mut renaming) = (canonical(0, outer.element), Subst::default());
        let parameters: Vec<_> =
            free.iter().enumerate().map(|(index, var)| canonical(index + 1, var)).collect();
        renaming.bind(outer.element, element.term());
        free.iter().zip(&parameters).for_each(|(var, parameter)| renaming.bind(var, parameter.term()));
        let (body, arguments) = (renaming.term(outer.body), free.iter().map(Var::term).collect());
        let key = (outer.kind, outer.marked(shape), sort.clone(), body.clone());
        if let Some(made) = self.mappers.0.iter().find(|made| made.key == key) {
            return Some((made.id, arguments));
        }
        let whole = Var { id: VarId(u32::MAX / 2 - 1), name: "whole".into(), sort: sort.clone() };
        let mut is_defined = false;
        let id = self.prover.define(|id| {
            let functions = vec![(shape.clone(), id, parameters.iter().map(Var::term).collect())];
            let mut inner = Traversal { element: &element, body: &body, functions, wanted: None, ..*outer };
            let definition = inner.by_cases(shape, &whole.term());
            is_defined = definition.is_some();
            let name = if outer.kind == Kind::Map { "mapped" } else { "has_element" };
            let parameters = [std::slice::from_ref(&whole), &parameters].concat();
            SpecFunction {
                name: name.into(),
                params: Vec::new(),
                parameters,
                result: inner.sort(shape, sort),
                body: definition,
                decreases: None,
                span,
            }
        });
        is_defined.then(|| {
            self.mappers.0.push(Made { key, id });
            (id, arguments)
        })
    }
}
