//! Sort inference by unification.
//!
//! While an annotation is checked, a sort may hold placeholders: `Sort::Param`s above every real
//! parameter. Each stands for a sort not yet known, or for a C type's. The C type travels with the
//! sort, so `s[0].next->key` knows its struct, but it plays no part in unification.

use std::cell::Cell;
use std::collections::HashMap;

use sepal_memmodel::ctype::{CType, IntType, Records};
use sepal_specs::{ParamId, Sort};

const FIRST_PLACEHOLDER: u32 = 1 << 31;
/// Steps for one annotation. Sorts can grow exponentially in the size of the text.
const FUEL: u32 = 4_000_000;

enum Slot {
    Unknown,
    Solved(Sort),
    /// `shape` has placeholders for the C types inside `ty`; `sort` has none.
    C {
        ty: CType,
        shape: Sort,
        sort: Sort,
    },
}

#[derive(Default)]
pub struct Inference {
    slots: Vec<Slot>,
    c_sorts: HashMap<CType, Sort>,
    /// The slots solved, in order, so that a failed attempt can be undone.
    trail: Vec<usize>,
    steps: Cell<u32>,
}

fn slot_of(sort: &Sort) -> Option<usize> {
    match sort {
        Sort::Param(ParamId(id)) => id.checked_sub(FIRST_PLACEHOLDER).map(|index| index as usize),
        _ => None,
    }
}

/// The sorts directly inside this one.
pub fn components(sort: &Sort) -> Vec<&Sort> {
    match sort {
        Sort::Seq(element) | Sort::Set(element) | Sort::Bag(element) => vec![element],
        Sort::Map(key, value) => vec![key, value],
        Sort::Record(fields) => fields.iter().map(|(_, sort)| sort).collect(),
        Sort::Data(_, arguments) | Sort::Function(arguments) => arguments.iter().collect(),
        _ => Vec::new(),
    }
}

impl Inference {
    /// Starts on another annotation.
    pub fn refuel(&mut self) {
        self.steps.set(0);
        self.trail.clear();
    }

    /// Once true, no answer since `refuel` means anything.
    pub fn is_exhausted(&self) -> bool {
        self.steps.get() > FUEL
    }

    /// Counts a step of work, and says whether it may be done.
    pub fn step(&self) -> bool {
        self.steps.set(self.steps.get().saturating_add(1));
        !self.is_exhausted()
    }

    fn placeholder(&mut self, slot: Slot) -> Sort {
        self.slots.push(slot);
        Sort::Param(ParamId(FIRST_PLACEHOLDER + self.slots.len() as u32 - 1))
    }

    pub fn fresh(&mut self) -> Sort {
        self.placeholder(Slot::Unknown)
    }

    /// The sort of a C type's values. A struct must be complete.
    pub fn of(&mut self, ty: &CType, records: &Records) -> Sort {
        if let Some(sort) = self.c_sorts.get(ty) {
            return sort.clone();
        }
        let shape = match ty {
            CType::Array(element, _) => self.of(element, records).seq(),
            CType::Record(record) if !records[*record].is_union => Sort::Record(
                records
                    .fields(*record)
                    .map(|(id, field)| (Sort::field_name(id, records), self.of(&field.ty, records)))
                    .collect(),
            ),
            _ => Sort::of(ty, records),
        };
        let sort = self.known(&shape);
        let placeholder = self.placeholder(Slot::C { ty: ty.clone(), shape, sort });
        if !self.is_exhausted() {
            self.c_sorts.insert(ty.clone(), placeholder.clone());
        }
        placeholder
    }

    /// Follows solved placeholders.
    fn head<'a>(&'a self, mut sort: &'a Sort) -> &'a Sort {
        while self.step() {
            match slot_of(sort).map(|slot| &self.slots[slot]) {
                Some(Slot::Solved(solution)) => sort = solution,
                _ => return sort,
            }
        }
        &Sort::Opaque
    }

    /// The sort with its outermost form exposed.
    pub fn shape(&self, sort: &Sort) -> Sort {
        let head = self.head(sort);
        match slot_of(head).map(|slot| &self.slots[slot]) {
            Some(Slot::C { shape, .. }) => shape.clone(),
            _ => head.clone(),
        }
    }

    fn unknown(&self, sort: &Sort) -> Option<usize> {
        slot_of(self.head(sort)).filter(|&slot| matches!(self.slots[slot], Slot::Unknown))
    }

    pub fn is_unknown(&self, sort: &Sort) -> bool {
        self.unknown(sort).is_some()
    }

    pub fn is_same_unknown(&self, first: &Sort, second: &Sort) -> bool {
        self.is_unknown(first) && self.unknown(first) == self.unknown(second)
    }

    /// The C type that the sort came from.
    pub fn c_type(&self, sort: &Sort) -> Option<&CType> {
        match &self.slots[slot_of(self.head(sort))?] {
            Slot::C { ty, .. } => Some(ty),
            _ => None,
        }
    }

    /// A C type with values of this sort.
    pub fn representative(&self, sort: &Sort) -> Option<CType> {
        self.c_type(sort).cloned().or_else(|| match self.shape(sort) {
            Sort::Bool => Some(CType::Int(IntType::Bool)),
            Sort::Int => Some(CType::INT),
            Sort::Ptr => Some(CType::Void.pointer()),
            Sort::Seq(element) => Some(CType::Array(self.representative(&element)?.into(), None)),
            _ => None,
        })
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Forgets what was solved since the mark.
    pub fn undo(&mut self, mark: usize) {
        for slot in self.trail.drain(mark..) {
            self.slots[slot] = Slot::Unknown;
        }
    }

    /// Makes the two sorts equal, or changes nothing.
    pub fn unify(&mut self, first: &Sort, second: &Sort) -> bool {
        let mark = self.mark();
        let succeeded = self.unify_parts(first, second);
        if !succeeded {
            self.undo(mark);
        }
        succeeded
    }

    fn unify_parts(&mut self, first: &Sort, second: &Sort) -> bool {
        if slot_of(self.head(first)).is_some_and(|slot| slot_of(self.head(second)) == Some(slot)) {
            return true;
        }
        for (unknown, other) in [(first, second), (second, first)] {
            if let Some(slot) = self.unknown(unknown) {
                let is_finite = !self.occurs(slot, other);
                if is_finite {
                    self.slots[slot] = Slot::Solved(self.head(other).clone());
                    self.trail.push(slot);
                }
                return is_finite;
            }
        }
        let (first, second) = (self.shape(first), self.shape(second));
        let has_same_form = match (&first, &second) {
            (Sort::Record(a), Sort::Record(b)) => {
                a.iter().map(|field| &field.0).eq(b.iter().map(|field| &field.0))
            }
            (Sort::Data(a, _), Sort::Data(b, _)) => a == b,
            (Sort::Function(a), Sort::Function(b)) => a.len() == b.len(),
            (Sort::Param(a), Sort::Param(b)) => a == b,
            _ => std::mem::discriminant(&first) == std::mem::discriminant(&second),
        };
        has_same_form
            && components(&first).into_iter().zip(components(&second)).all(|(a, b)| self.unify_parts(a, b))
    }

    fn occurs(&self, slot: usize, sort: &Sort) -> bool {
        let head = self.head(sort);
        slot_of(head) == Some(slot) || components(head).into_iter().any(|inner| self.occurs(slot, inner))
    }

    /// The sort with only the unknown placeholders left.
    pub fn known(&self, sort: &Sort) -> Sort {
        let head = self.head(sort);
        match slot_of(head).map(|slot| &self.slots[slot]) {
            Some(Slot::C { sort, .. }) => sort.clone(),
            Some(_) => head.clone(),
            None => self.rebuilt(head),
        }
    }

    fn rebuilt(&self, sort: &Sort) -> Sort {
        match sort {
            Sort::Seq(element) => self.known(element).seq(),
            Sort::Set(element) => Sort::Set(self.known(element).into()),
            Sort::Bag(element) => Sort::Bag(self.known(element).into()),
            Sort::Map(key, value) => Sort::Map(self.known(key).into(), self.known(value).into()),
            Sort::Record(fields) => {
                Sort::Record(fields.iter().map(|(name, sort)| (name.clone(), self.known(sort))).collect())
            }
            Sort::Data(id, arguments) => {
                Sort::Data(*id, arguments.iter().map(|sort| self.known(sort)).collect())
            }
            Sort::Function(sorts) => Sort::Function(sorts.iter().map(|sort| self.known(sort)).collect()),
            _ => sort.clone(),
        }
    }

    /// The sort without placeholders. What nothing has decided becomes `int`.
    pub fn resolve(&mut self, sort: &Sort) -> Sort {
        let mut pending = vec![sort.clone()];
        while let Some(next) = pending.pop() {
            match self.unknown(&next) {
                Some(slot) => self.slots[slot] = Slot::Solved(Sort::Int),
                None => pending.extend(components(self.head(&next)).into_iter().cloned()),
            }
        }
        self.known(sort)
    }
}
