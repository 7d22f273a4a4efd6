//! The types that are made up for a `?T`. Each stands for a small number, so a quantifier over `T` can be
//! evaluated, and an order on `T` can be checked to be one.

use std::rc::Rc;

use sepal_memmodel::ctype::{CType, IntType, Records};
use sepal_memmodel::interp::BlockId;
use sepal_specs::Param;
use sepal_specs::eval::Value;

use crate::generate::{Built, Generator};
use crate::region::{Region, Spot};
use crate::scope::Known;
use crate::tape::{Role, Tape};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Element {
    /// A pointer that owns a heap block with the number in it.
    Owned,
    /// A pointer to such a block, which nobody owns.
    Shared,
    /// The number itself.
    Number,
}

impl Element {
    /// The numbers are those from 0 and below this.
    pub const COUNT: i128 = 8;

    /// The types that may stand for a parameter, the most demanding first.
    pub fn fitting(param: &Param) -> impl Iterator<Item = Element> + use<> {
        let all: &[Element] = match &param.subject {
            Some(CType::Pointer(pointee)) if matches!(**pointee, CType::Function(_)) => &[],
            Some(CType::Pointer(_)) if param.is_pure => &[Element::Shared],
            Some(CType::Pointer(_)) => &[Element::Owned, Element::Shared],
            Some(CType::Int(IntType::Bool)) => &[],
            Some(CType::Int(_)) | None => &[Element::Number],
            Some(_) => &[],
        };
        all.iter().copied()
    }

    pub fn describe(self) -> &'static str {
        match self {
            Element::Owned => "an owned box",
            Element::Shared => "a shared box",
            Element::Number => "a small number",
        }
    }

    pub fn draw(tape: &mut Tape) -> Value {
        Value::int(tape.int(0..=Self::COUNT - 1, Role::Element, &[]))
    }

    pub fn is_value(value: &Value) -> bool {
        (Value::int(0)..Value::int(Self::COUNT)).contains(value)
    }

    /// Where a box holds its number.
    pub fn spot(block: BlockId, records: &Records) -> Spot {
        Spot::new(block, 0, &CType::INT, records)
    }
}

impl Generator<'_, '_> {
    pub fn element(&mut self, element: Element, subject: Known, expected: Known) -> Option<Built> {
        if element == Element::Number {
            let number = subject.or(expected).unwrap_or_else(|| Rc::new(Element::draw(self.tape)));
            return Some((number.clone(), vec![Some(number)]));
        }
        let pointer = subject.unwrap_or_else(|| Rc::new(self.object(Some(&CType::INT))));
        let spot = Element::spot(self.numbering.target(&pointer).ok()?.0, self.logic.records());
        let present = self.blueprint.content(&spot).map(Rc::new);
        let number = present.or(expected).unwrap_or_else(|| Rc::new(Element::draw(self.tape)));
        let region = Region::One(spot);
        self.blueprint.reserve(&region, self.logic.records());
        self.write(&region, &number, false)?;
        Some((number, vec![Some(pointer)]))
    }
}
