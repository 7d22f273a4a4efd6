//! Gives a made-up function an instance of a generic callback type.

use std::rc::Rc;

use sepal_memmodel::ctype::CallbackId;
use sepal_specs::eval::Value;
use sepal_specs::{TypeId, Unit};

use crate::function_value::FunctionValue;
use crate::generate::{Built, Draft, Generator};
use crate::scope::{Known, Scope, Ty};

/// That a made-up function meets its typedef's contract at these types and values.
#[derive(Clone)]
pub struct Instance {
    pub id: TypeId,
    pub types: Vec<Ty>,
    /// All are known. The first is the function's address.
    pub arguments: Vec<Known>,
}

impl Instance {
    /// Whether it is that instance, for some values of the arguments that are not known.
    pub fn fits(&self, unit: &Unit, id: TypeId, types: &[Ty], arguments: &[Known]) -> bool {
        is_same_use(unit, (self.id, &self.types, &self.arguments), (id, types, arguments))
    }
}

type Use<'u> = (TypeId, &'u [Ty], &'u [Known]);

/// Linked units each have a copy of what a header declares, so declarations are told apart by place.
fn is_same_use(unit: &Unit, ours: Use, theirs: Use) -> bool {
    let specs = &unit.specs;
    let is_same_type = |pair| match pair {
        (Ty::Named { id, types, arguments }, Ty::Named { id: other, types: others, arguments: values }) => {
            is_same_use(unit, (id, &types, &arguments), (other, &others, &values))
        }
        (ours, theirs) => ours == theirs,
    };
    let is_same_value = |(ours, theirs): (&Known, &Known)| {
        ours.as_ref().zip(theirs.as_ref()).is_none_or(|(a, b)| match [a, b].map(|it| FunctionValue::of(it)) {
            [Some(FunctionValue::Named(a)), Some(FunctionValue::Named(b))] => {
                let [a, b] = [a, b].map(|id| &specs.functions[id]);
                (&a.name, a.span) == (&b.name, b.span)
            }
            _ => a == b,
        })
    };
    let [a, b] = [ours.0, theirs.0].map(|id| &specs.types[id]);
    (&a.name, a.span) == (&b.name, b.span)
        && ours.1.iter().cloned().zip(theirs.1.iter().cloned()).all(is_same_type)
        && ours.2.iter().zip(theirs.2).all(is_same_value)
}

impl Generator<'_, '_> {
    pub fn callback(
        &mut self,
        callback: CallbackId,
        id: TypeId,
        types: &[Ty],
        arguments: &[Known],
    ) -> Option<Built> {
        let (unit, instances) = (self.logic.unit, &self.blueprint.instances);
        let is_settled = arguments[0].is_some() || arguments[1..].iter().all(Option::is_some);
        let is_free =
            |address: &&Value| instances.iter().all(|it| it.arguments[0].as_deref() != Some(address));
        let free = match &arguments[0] {
            Some(given) => self.bench.made_up_functions().filter(is_free).find(|it| **it == **given),
            None => self.bench.made_up(callback).find(is_free),
        };
        let earlier = instances.iter().find(|it| it.fits(unit, id, types, arguments));
        if let Some(Instance { arguments, .. }) = earlier.filter(|_| is_settled || free.is_none()) {
            return Some((arguments[0].clone()?, arguments.clone()));
        }
        let (address, definition) = (Rc::new(free?.clone()), &unit.specs.types[id]);
        let mut draft = Draft { scope: Scope::of_type(definition, types, arguments), ..Draft::default() };
        self.finish(&mut draft, definition.parameters.iter(), None)?;
        let values = definition.parameters.iter().map(|var| draft.scope.env.get(var).cloned());
        let arguments: Vec<_> = [Some(address.clone())].into_iter().chain(values).collect();
        self.blueprint.instances.push(Instance { id, types: types.to_vec(), arguments: arguments.clone() });
        Some((address, arguments))
    }
}
