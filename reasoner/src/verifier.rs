//! The reasoner's entry point.

use sepal_specs::{TypeId, Unit};

use crate::{Item, ItemId, Options, Outcome, PropertyReport};

/// Checks the items of one unit, in any order and from any threads, each with a stack of 256 MB.
pub struct Verifier<'u> {
    _unit: &'u Unit,
}

impl<'u> Verifier<'u> {
    pub fn new(unit: &'u Unit, _options: Options) -> Self {
        Self { _unit: unit }
    }

    /// The items of the user's files, in source order.
    pub fn items(&self) -> Vec<Item> {
        todo!()
    }

    pub fn check(&self, _item: ItemId) -> Outcome {
        todo!()
    }

    pub fn properties(&self, _ty: TypeId) -> Vec<PropertyReport> {
        todo!()
    }
}
