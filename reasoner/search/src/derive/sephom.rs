//! Deriving SH: `F(T * U) ⟷ F(T) * F(U)`. On a struct, `T` and `U` are two sets of its fields.

use sepal_kernel::Theorem;
use sepal_memmodel::ctype::FieldId;
use sepal_specs::{Op, RType, Sort, Term, TypeId};

use super::Derived;
use super::coverage::Coverage;
use super::statement::{Statement, refines};
use crate::Reasoner;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Direction {
    Split,
    /// For any two parts at the same parameters, which shows that their shapes agree.
    Join,
    /// For two parts of the same shape.
    JoinAlike,
}

/// A type, its arguments' coverage, the position of one, and the fields of that one's first half.
pub(super) type FieldLaw = (TypeId, Vec<Coverage>, usize, Vec<FieldId>, Direction);

/// A type argument that is the `∗` of two others.
pub(super) struct Halves {
    pub both: RType,
    pub halves: [RType; 2],
}

impl Halves {
    /// A record type's fields that are among `first`, and its others.
    pub fn of_fields(both: RType, first: &[FieldId]) -> Halves {
        let fields = if let RType::Record(fields) = &both { fields.clone() } else { Vec::new() };
        let (first, rest) = fields.into_iter().partition(|(field, _)| first.contains(field));
        Halves { both, halves: [RType::Record(first), RType::Record(rest)] }
    }
}

impl Reasoner<'_> {
    /// The law for these two disjoint sets of fields, as the type argument at `position`.
    pub(crate) fn separation_law(
        &mut self,
        (id, types): (TypeId, &[RType]),
        position: usize,
        halves: [&[(FieldId, RType)]; 2],
        direction: Direction,
    ) -> Option<Theorem> {
        let (shared, mut coverage, mut both) = (self.shared, self.coverage(types), halves.concat());
        both.sort_by_key(|(field, _)| *field);
        coverage[position] = Coverage::of_fields(&both, self.records());
        let first: Vec<_> = halves[0].iter().map(|(field, _)| *field).collect();
        let derive = || {
            let mut deriver = shared.deriver_at(id, &coverage);
            let halves = Halves::of_fields(deriver.generic_use(id).types.swap_remove(position), &first);
            deriver.derive_sephom(id, position, &halves, direction).ok()
        };
        let law = (id, coverage.clone(), position, first.clone(), direction);
        (!self.is_deriving_about(id)).then(|| shared.derivations.sephoms.get(&shared.options, law, derive))?
    }

    /// SH's `s`, for one half: the abstraction at `half`, from that at `both`.
    fn unzip(
        &mut self,
        id: TypeId,
        position: usize,
        whole: &Term,
        both: &RType,
        (index, half): (u32, &RType),
    ) -> Option<Term> {
        let (specs, records) = (self.specs(), self.records());
        let element = self.fresh("e", specs.abstraction(both, records));
        let part = match (both, half) {
            (RType::Record(all), RType::Record(fields)) => {
                let value = |field: &FieldId| {
                    Some(element.term().field(all.iter().position(|(other, _)| other == field)? as u32))
                };
                Term::app(
                    Op::Record,
                    fields.iter().map(|(field, _)| value(field)).collect::<Option<_>>()?,
                    specs.abstraction(half, records),
                )
            }
            _ => element.term().field(index),
        };
        self.theory().map_over(
            &specs.types[id].sort,
            specs.types[id].params[position],
            whole,
            &element,
            &part,
        )
    }

    pub(super) fn derive_sephom(
        &mut self,
        id: TypeId,
        position: usize,
        Halves { both, halves }: &Halves,
        direction: Direction,
    ) -> Derived<Theorem> {
        const NO_MAPPER: &str = "its sort has no mapper";
        self.can_vary(id, position)?;
        let (definition, generic) = (&self.specs().types[id], self.generic_use(id));
        let at = |ty: &RType| {
            let mut types = generic.types.clone();
            types[position] = ty.clone();
            generic.of_types(types)
        };
        let (whole, parts) = (at(both), halves.each_ref().map(at));
        let x = self.abstraction_of("x", &whole);
        let first = self.unzip(id, position, &x.term(), both, (0, &halves[0])).ok_or(NO_MAPPER)?;
        let second = self.unzip(id, position, &x.term(), both, (1, &halves[1])).ok_or(NO_MAPPER)?;
        if direction == Direction::Split {
            let split = Statement::new(self.span)
                .given(&x, &whole)
                .gives(&first, &parts[0])
                .gives(&second, &parts[1]);
            return self.establish(split).map_err(|reason| format!("it doesn't split: {reason}"));
        }
        let (a, b) = (self.abstraction_of("a", &parts[0]), self.abstraction_of("b", &parts[1]));
        let mut join = Statement::new(self.span).given(&a, &parts[0]).given(&b, &parts[1]);
        if direction == Direction::JoinAlike {
            let sorts: [Sort; 2] =
                halves.each_ref().map(|half| self.specs().abstraction(half, self.records()));
            let pair = (&a.term(), &b.term());
            join = join.assuming(
                self.theory()
                    .same_shape(&definition.sort, definition.params[position], pair, (&sorts[0], &sorts[1]))
                    .ok_or(NO_MAPPER)?,
            );
        }
        let join = join
            .ensures(&[&x], refines(&x.term(), &whole))
            .showing(first.equals(&a.term()).and(&second.equals(&b.term())));
        self.establish(join).map_err(|reason| format!("it doesn't join: {reason}"))
    }
}
