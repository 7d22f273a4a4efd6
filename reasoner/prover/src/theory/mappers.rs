//! A functor's mapper and element domain, read off the sort of its abstraction.
//!
//! A *shape* is that sort as declared, in which the type parameter marks where the elements are.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use sepal_specs::{
    Binder, ConstructorId, DatatypeId, Domain, Op, ParamId, Sort, SpecFunction, SpecFunctionId, Specs, Subst,
    Term, Var, VarId,
};

use super::Theory;
use crate::symbols::unused_var;

/// The ids of the functions that are made here lie above the unit's own, and below the prover's symbols.
const MADE_IDS: std::ops::Range<u32> = 1 << 24..1 << 30;

#[derive(Clone, Copy, PartialEq, Hash)]
enum Kind {
    /// Replaces each element by the body's value.
    Map,
    /// Whether the body is true of some element.
    Any,
}

/// What a function was made for. Its id is a hash of this, and so the same whichever proof asked first.
#[derive(Clone, PartialEq, Hash)]
enum Purpose {
    Traversal(Kind, Sort, Sort, Term),
    Unknown(Sort, Sort),
}

pub(super) struct Made {
    purpose: Purpose,
    function: SpecFunction,
}

/// A made function at its own sort parameters.
type Instance = (SpecFunctionId, Arc<[Sort]>);

/// One traversal of the elements.
struct Traversal<'a> {
    specs: &'a Specs,
    kind: Kind,
    is_element: &'a dyn Fn(&Sort) -> bool,
    element: &'a Var,
    body: &'a Term,
    /// The recursive datatypes that have a function, with its other arguments.
    functions: Vec<(Sort, Instance, Vec<Term>)>,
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
                    Op::Call(function.0, function.1.clone()),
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

/// Whether a value of the datatype may have another inside.
pub fn is_recursive(specs: &Specs, id: DatatypeId) -> bool {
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

impl Theory<'_> {
    /// A function of the unit, or one that was made here.
    pub fn function(&self, id: SpecFunctionId) -> Option<&SpecFunction> {
        self.unit.specs.functions.get(id).or_else(|| Some(&self.made.get(&id)?.function))
    }

    /// Whether the term traverses a recursive datatype. Facts that relate that to users' functions need induction.
    pub fn has_traversal(&self, term: &Term) -> bool {
        let is_traversal = |id| self.made.get(&id).is_some_and(|made| made.function.body.is_some());
        !self.made.is_empty()
            && term.has(|term| matches!(term.as_app(), Some((Op::Call(id, _), _)) if is_traversal(*id)))
    }

    /// `f(argument)`, for a function `f` of which nothing is known. There is one for each signature.
    pub fn unknown_function(&self, argument: &Term, result: &Sort) -> Option<Term> {
        let parameter = Var { id: VarId(0), name: "e".into(), sort: argument.sort().clone() };
        let purpose = Purpose::Unknown(parameter.sort.clone(), result.clone());
        let sorts = [parameter.sort.clone(), result.clone()];
        let made = self.make(purpose, &sorts, |_| Some(("f", vec![parameter.clone()], result.clone(), None)));
        let (id, sorts) = made?;
        Some(Term::app(Op::Call(id, sorts), vec![argument.clone()], result.clone()))
    }

    /// `whole` with `image` in place of each `element`. Absent if the sort has no mapper.
    pub fn map_over(
        &self,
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

    /// That `element` is in `whole`. If the abstraction doesn't show the elements, any value may be one.
    pub fn is_element(&self, shape: &Sort, param: ParamId, whole: &Term, element: &Term) -> Option<Term> {
        if !shape.mentions(param) {
            return Some(Term::bool(true));
        }
        let other = Var { name: "e".into(), ..unused_var(&[whole, element], element.sort().clone()) };
        self.some_element(
            shape,
            &|sort| *sort == Sort::Param(param),
            whole,
            &other,
            &other.term().equals(element),
        )
    }

    /// That `fact` is true of some `element` of `whole`.
    pub fn some_element(
        &self,
        shape: &Sort,
        is_element: &dyn Fn(&Sort) -> bool,
        whole: &Term,
        element: &Var,
        fact: &Term,
    ) -> Option<Term> {
        self.traverse(Kind::Any, shape, is_element, whole, element, fact)
    }

    /// That two abstractions differ only in their elements, which have the given sorts.
    pub fn same_shape(
        &self,
        shape: &Sort,
        param: ParamId,
        (left, right): (&Term, &Term),
        sorts: (&Sort, &Sort),
    ) -> Option<Term> {
        let erase = |whole: &Term, sort: &Sort| {
            self.map_over(shape, param, whole, &unused_var(&[whole], sort.clone()), &Term::unit())
        };
        let (left, right) = (erase(left, sorts.0)?, erase(right, sorts.1)?);
        Some(if *shape == Sort::Param(param).seq() {
            left.length().equals(&right.length())
        } else {
            left.equals(&right)
        })
    }

    fn traverse(
        &self,
        kind: Kind,
        shape: &Sort,
        is_element: &dyn Fn(&Sort) -> bool,
        whole: &Term,
        element: &Var,
        body: &Term,
    ) -> Option<Term> {
        let specs = &self.unit.specs;
        let mut traversal =
            Traversal { specs, kind, is_element, element, body, functions: Vec::new(), wanted: None };
        loop {
            if let Some(result) = traversal.over(shape, whole) {
                return Some(result);
            }
            let (shape, sort) = traversal.wanted.take()?;
            let (instance, rest) = self.function_for(&traversal, &shape, &sort)?;
            traversal.functions.push((shape, instance, rest));
        }
    }

    /// The function that makes the traversal on one datatype, and its other arguments. It recurs only on the
    /// fields of its first argument, so it is total.
    fn function_for(&self, outer: &Traversal, shape: &Sort, sort: &Sort) -> Option<(Instance, Vec<Term>)> {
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
        let (body, mut sorts) = (renaming.term(outer.body), vec![sort.clone()]);
        body.visit(&mut |term| {
            sorts.push(term.sort().clone());
            match term.kind() {
                sepal_specs::Kind::App(Op::Call(_, arguments), _) => sorts.extend(arguments.iter().cloned()),
                sepal_specs::Kind::Bind(binding) => sorts.push(binding.var.sort.clone()),
                _ => {}
            }
        });
        let whole = Var { id: VarId(u32::MAX / 2 - 1), name: "whole".into(), sort: sort.clone() };
        let purpose = Purpose::Traversal(outer.kind, outer.marked(shape), sort.clone(), body.clone());
        let instance = self.make(purpose, &sorts, |instance| {
            let functions = vec![(shape.clone(), instance, parameters.iter().map(Var::term).collect())];
            let mut inner = Traversal { element: &element, body: &body, functions, wanted: None, ..*outer };
            let definition = inner.by_cases(shape, &whole.term())?;
            let name = if outer.kind == Kind::Map { "mapped" } else { "has_element" };
            let parameters = [std::slice::from_ref(&whole), &parameters].concat();
            Some((name, parameters, inner.sort(shape, sort), Some(definition)))
        })?;
        Some((instance, free.iter().map(Var::term).collect()))
    }

    /// The function for a purpose, generic in the parameters of `sorts`. `define` gives its name, parameters,
    /// result and body.
    fn make(
        &self,
        purpose: Purpose,
        sorts: &[Sort],
        define: impl Fn(Instance) -> Option<(&'static str, Vec<Var>, Sort, Option<Term>)>,
    ) -> Option<Instance> {
        let params: BTreeSet<_> = sorts.iter().flat_map(Sort::params).collect();
        let sorts: Arc<[Sort]> = params.iter().copied().map(Sort::Param).collect();
        let hash = FxBuildHasher.hash_one(&purpose);
        let id = SpecFunctionId(MADE_IDS.start + (hash % MADE_IDS.len() as u64) as u32);
        if let Some(made) = self.made.get(&id) {
            // Of two purposes with one hash, the later goes without.
            return (made.purpose == purpose).then_some((id, sorts));
        }
        let (name, parameters, result, body) = define((id, sorts.clone()))?;
        let (params, span) = (params.into_iter().collect(), self.unit.specs.datatypes.iter().next()?.1.span);
        let function =
            SpecFunction { name: name.into(), params, parameters, result, body, decreases: None, span };
        let made = self.made.insert(id, Box::new(Made { purpose: purpose.clone(), function }));
        (made.purpose == purpose).then_some((id, sorts))
    }
}
