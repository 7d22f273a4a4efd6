//! The table of atoms in `docs/kernel.md`, as a function. It uses the kernel's data types, and none of its code.

use std::cell::Cell;

use num_rational::Rational64;
use num_traits::{Signed, ToPrimitive};
use sepal_kernel::{Content, Family, Leaf, Operator, Scalar, Ty};
use sepal_memmodel::ctype::{CType, FieldId};
use sepal_specs::eval::Value;
use sepal_specs::{Term, TypeId};

use crate::bench::{UNIT, records};
use crate::matching::Attempt;
use crate::scope::{Refinement, Scope};
use crate::world::{Address, Ledger, Site, Token, World, add, size_of, wholly};

const DEEPEST: u32 = 8;
const LONGEST_RANGE: i64 = 64;

/// One way in which a type holds.
#[derive(Clone, Debug)]
pub struct Reading {
    pub ledger: Ledger,
    pub value: Value,
    /// That of the highest derivation of a user's type in it.
    pub height: u32,
}

/// Where the operators so far have led.
#[derive(Clone)]
pub struct Way {
    pub site: Site,
    /// Just after `Ref`, the site is an element of the array that is indexed next.
    is_root: bool,
    /// Whether all that the way claims is true. That matters only if it ends in a byte.
    is_there: bool,
}

impl Way {
    fn root(address: Address, pointee: &CType) -> Way {
        let is_aligned = address.offset % records().alignment(pointee) as i64 == 0;
        Way { site: Site::new(address, pointee), is_root: true, is_there: is_aligned }
    }

    fn element(&self, index: i64, world: &World) -> Way {
        let (ty, is_there) = match &self.site.ty {
            CType::Array(element, length) if !self.is_root => {
                (&**element, length.is_none() || world.has(&self.site, None))
            }
            ty => (ty, true),
        };
        let site = Site::new(self.site.address.plus(index * size_of(ty)), ty);
        Way { site, is_root: false, is_there: self.is_there && is_there }
    }

    fn field(&self, field: FieldId, world: &World) -> Way {
        Way {
            site: self.site.field(field),
            is_root: false,
            is_there: self.is_there && world.has(&self.site, Some(field)),
        }
    }
}

/// The `∗` of some things, each of which has these readings.
fn product(parts: Vec<Vec<Reading>>, collect: impl Fn(Vec<Value>) -> Value) -> Vec<Reading> {
    let mut sums = vec![(Ledger::new(), Vec::new(), 0)];
    for readings in parts {
        let extend = |((mut ledger, mut values, height), part): ((Ledger, Vec<Value>, u32), &Reading)| {
            add(&mut ledger, &part.ledger);
            values.push(part.value.clone());
            (ledger, values, part.height.max(height))
        };
        sums = sums
            .into_iter()
            .flat_map(|sum| std::iter::repeat_n(sum, readings.len()).zip(&readings))
            .map(extend)
            .collect();
    }
    sums.into_iter()
        .map(|(ledger, values, height)| Reading { ledger, value: collect(values), height })
        .collect()
}

pub struct Meaning<'w> {
    pub world: &'w World,
    /// Whether some way for a thing to hold may have been missed, so that finding none proves nothing.
    pub is_cut_short: Cell<bool>,
    pub steps_left: Cell<u32>,
    depth: Cell<u32>,
}

impl Meaning<'_> {
    pub fn new(world: &World) -> Meaning<'_> {
        Meaning { world, is_cut_short: false.into(), steps_left: 2_000.into(), depth: 0.into() }
    }

    /// Absent if a term in the type has no value yet.
    pub fn readings(&self, ty: &Ty, scope: &Scope) -> Option<Vec<Reading>> {
        self.under(&ty.ops, &ty.leaf, None, scope)
    }

    /// The place of a type that has no share and no slice.
    pub fn site(&self, ty: &Ty, scope: &Scope) -> Option<Site> {
        Some(ty.ops.iter().try_fold(None, |way, op| self.step(op, way.as_ref(), scope).map(Some))??.site)
    }

    fn step(&self, op: &Operator, way: Option<&Way>, scope: &Scope) -> Option<Way> {
        match (&op.family, &op.scalar) {
            (Family::Ref(pointee), Scalar::Point(root)) => Some(Way::root(scope.address(root)?, pointee)),
            (Family::Index, Scalar::Point(index)) => Some(way?.element(scope.number(index)?, self.world)),
            (_, Scalar::Path(fields)) => {
                Some(fields.iter().fold(way?.clone(), |way, it| way.field(*it, self.world)))
            }
            _ => None,
        }
    }

    fn under(&self, ops: &[Operator], leaf: &Leaf, way: Option<&Way>, scope: &Scope) -> Option<Vec<Reading>> {
        let Some((op, rest)) = ops.split_first() else { return self.leaf(leaf, way, scope) };
        let at = |point: &Value| match (&op.family, point) {
            (Family::Each(var), _) => self.under(rest, leaf, None, &scope.with(var, point.clone())),
            (_, Value::Int(index)) => {
                self.under(rest, leaf, Some(&way?.element(index.to_i64()?, self.world)), scope)
            }
            _ => None,
        };
        match &op.scalar {
            Scalar::Fraction(share) => self.shared(share, self.under(rest, leaf, way, scope)?, scope),
            Scalar::Interval(low, high) => {
                let (low, high) = (scope.number(low)?, scope.number(high)?);
                if !(0..=LONGEST_RANGE).contains(&(high - low)) {
                    self.is_cut_short.set(self.is_cut_short.get() || low < high);
                    return Some(Vec::new());
                }
                Some(product((low..high).map(|it| at(&Value::int(it))).collect::<Option<_>>()?, Value::Seq))
            }
            Scalar::Set(keys) => {
                let Value::Set(keys) = scope.value(keys)? else { return None };
                let collect = |values| Value::Map(keys.iter().cloned().zip(values).collect());
                Some(product(keys.iter().map(at).collect::<Option<_>>()?, collect))
            }
            _ => self.under(rest, leaf, Some(&self.step(op, way, scope)?), scope),
        }
    }

    fn shared(&self, share: &Term, mut readings: Vec<Reading>, scope: &Scope) -> Option<Vec<Reading>> {
        let Value::Rat(share) = scope.value(share)? else { return None };
        let share = Rational64::new(share.numer().to_i64()?, share.denom().to_i64()?);
        readings.iter_mut().flat_map(|it| it.ledger.values_mut()).for_each(|part| *part *= share);
        Some(if share.is_positive() { readings } else { Vec::new() })
    }

    fn leaf(&self, leaf: &Leaf, way: Option<&Way>, scope: &Scope) -> Option<Vec<Reading>> {
        Some(match leaf {
            Leaf::Cell(_, Content::Any) => {
                self.cell(way?, |_| Some(Value::Record(Vec::new()))).into_iter().collect()
            }
            Leaf::Cell(_, Content::Value) => self.stored(way?, &Refinement::Val),
            Leaf::Cell(_, Content::Refined(ty)) => self.stored(way?, &scope.refinement(ty)?),
            Leaf::Refines(ty, subject) => self.refines(&scope.refinement(ty)?, &scope.value(subject)?),
            Leaf::Freeable(pointer) => {
                let start = scope.address(pointer)?;
                let right = |size| Reading {
                    ledger: wholly([Token::Free(start.block)]),
                    value: Value::int(size),
                    height: 0,
                };
                self.world.block_size(start).map(right).into_iter().collect()
            }
        })
    }

    fn cell(&self, way: &Way, value: impl FnOnce(&Site) -> Option<Value>) -> Option<Reading> {
        let tokens = self.world.tokens(&way.site).filter(|tokens| way.is_there || tokens.is_empty())?;
        Some(Reading { ledger: wholly(tokens), value: value(&way.site)?, height: 0 })
    }

    fn stored(&self, way: &Way, ty: &Refinement) -> Vec<Reading> {
        if let Refinement::Record(fields) = ty {
            let fields = fields.iter().map(|(id, ty)| self.stored(&way.field(*id, self.world), ty));
            return product(fields.collect(), Value::Record);
        }
        let Some(cell) = self.cell(way, |site| self.world.read(site)) else { return Vec::new() };
        let mut readings = self.refines(ty, &cell.value);
        readings.iter_mut().for_each(|reading| add(&mut reading.ledger, &cell.ledger));
        readings
    }

    fn refines(&self, ty: &Refinement, subject: &Value) -> Vec<Reading> {
        match (ty, subject) {
            (Refinement::Val, _) => {
                vec![Reading { ledger: Ledger::new(), value: subject.clone(), height: 0 }]
            }
            (Refinement::Named(id, types, arguments), _) => self.derivations(*id, types, arguments, subject),
            (Refinement::Record(fields), Value::Record(values)) => {
                let fields = fields.iter().map(|(id, ty)| self.refines(ty, &values[id.index as usize]));
                product(fields.collect(), Value::Record)
            }
            _ => panic!("a record type refines {subject:?}"),
        }
    }

    fn derivations(
        &self,
        id: TypeId,
        types: &[Refinement],
        arguments: &[Value],
        subject: &Value,
    ) -> Vec<Reading> {
        let (definition, mut scope, mut readings) = (&UNIT.specs.types[id], Scope::default(), Vec::new());
        if self.depth.get() == DEEPEST || !definition.has_cases() {
            self.is_cut_short.set(true);
            return readings;
        }
        scope.bind(&definition.subject, subject.clone());
        definition.parameters.iter().zip(arguments).for_each(|(var, value)| scope.bind(var, value.clone()));
        scope.types = definition.params.iter().copied().zip(types.iter().cloned()).collect();
        self.depth.set(self.depth.get() + 1);
        for case in &definition.cases {
            self.solve(Attempt::open(scope.clone()).owning(&case.assertion), &mut |found| {
                let (ledger, height) = (found.owned().clone(), found.height + 1);
                match found.scope.value(&case.result) {
                    Some(value) => readings.push(Reading { ledger, value, height }),
                    None => self.is_cut_short.set(true),
                }
                false
            });
        }
        self.depth.set(self.depth.get() - 1);
        readings
    }
}
