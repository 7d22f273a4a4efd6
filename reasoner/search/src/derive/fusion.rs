//! A function that is generic in a datatype's elements commutes with mapping over them. TF needs that
//! of the functions in a type's definition, and each law may need those of the function's callees.

use sepal_kernel::TypeSlot;
use sepal_specs::survey::walk;
use sepal_specs::{self as specs, Op, ParamId, Sort, SpecFunctionId, Specs, Subst, Term, Var};

use crate::{Reasoner, State};

/// A spec function at some sort arguments.
type Instance = (SpecFunctionId, Vec<Sort>);

/// Adds the functions that the term calls at sorts with the parameter in them, callees first.
fn add_calls(
    specs: &Specs,
    term: &Term,
    param: ParamId,
    seen: &mut Vec<Instance>,
    found: &mut Vec<Instance>,
) {
    term.visit(&mut |part| {
        let Some((Op::Call(id, sorts), _)) = part.as_app() else { return };
        let (instance, function) = ((*id, sorts.to_vec()), &specs.functions[*id]);
        if let Some(body) = &function.body
            && sorts.iter().any(|sort| sort.mentions(param))
            && !seen.contains(&instance)
        {
            seen.push(instance.clone());
            add_calls(specs, &Subst::of_sorts(&function.params, sorts).term(body), param, seen, found);
            found.push(instance);
        }
    });
}

impl Reasoner<'_> {
    /// Adds `g(m(f)(x)) == m(f)(g(x))` for each `g` in the type's definition of which that is proved.
    /// Each `f` takes an element to its image.
    pub(super) fn add_fusion_laws(&mut self, state: &mut State, slot: &TypeSlot, changes: &[(&Var, Term)]) {
        let (specs, mut seen, mut instances) = (self.specs(), Vec::new(), Vec::new());
        let sorts: Vec<_> = slot.types.iter().map(|ty| specs.abstraction(ty, self.records())).collect();
        let (sorts, start) = (Subst::of_sorts(&specs.types[slot.id].params, &sorts), state.facts().clone());
        let mut add =
            |term: &Term| add_calls(specs, &sorts.term(term), slot.param, &mut seen, &mut instances);
        for case in &specs.types[slot.id].cases {
            add(&case.result);
            walk(&case.assertion, &mut |atom| {
                if let specs::Atom::Pure(fact) = atom {
                    add(fact);
                }
            });
        }
        for ((element, image), instance) in
            changes.iter().flat_map(|it| instances.iter().map(move |other| (it, other)))
        {
            if let Some((vars, law)) = self.fusion_law(instance, slot.param, element, image) {
                let earlier = state.facts().since(&start);
                // A law that isn't proved may not be needed.
                _ = self.generalise(&mut state.goal, &earlier, &vars, &law);
            }
        }
    }

    /// The law and its variables. Without a datatype to recurse on, unfolding the call does as well.
    fn fusion_law(
        &mut self,
        (id, sorts): &Instance,
        param: ParamId,
        element: &Var,
        image: &Term,
    ) -> Option<(Vec<Var>, Term)> {
        let function = &self.specs().functions[*id];
        let shapes = Subst::of_sorts(&function.params, sorts);
        function.parameters.iter().find(|it| matches!(shapes.sort(&it.sort), Sort::Data(..)))?;
        let at = |elements: &Sort, shape: &Sort| {
            Subst::of_sorts(&[param], std::slice::from_ref(elements)).sort(shape)
        };
        let result = shapes.sort(&function.result);
        let call = |elements: &Sort, arguments: Vec<Term>| {
            let op = Op::Call(*id, sorts.iter().map(|sort| at(elements, sort)).collect());
            Term::app(op, arguments, at(elements, &result))
        };
        let (mut vars, mut mapped) = (Vec::new(), Vec::new());
        for parameter in &function.parameters {
            let shape = shapes.sort(&parameter.sort);
            let var = self.fresh("x", at(&element.sort, &shape));
            mapped.push(self.theory().map_over(&shape, param, &var.term(), element, image)?);
            vars.push(var);
        }
        let before = call(&element.sort, vars.iter().map(Var::term).collect());
        let after = self.theory().map_over(&result, param, &before, element, image)?;
        Some((vars, call(image.sort(), mapped).equals(&after)))
    }
}
