//! Each property of a type, for `derives` and `sepal props`.

use sepal_kernel::{Atom, Mapping, TypeSlot};
use sepal_memmodel::ctype::CType;
use sepal_prover::budget;
use sepal_specs::{self as specs, ParamId, Property, RType, Sort, Term, TypeId};

use super::Derived;
use super::coverage::Coverage;
use super::memo::OUT_OF_BUDGET;
use super::sephom::{Direction, Halves};
use super::slots::{Slots, candidates};
use super::statement::{Statement, Use, refines};
use crate::{Attempt, Mode, PropertyReport, Reasoner, Shared};

/// What was proved and under which condition, or why nothing was.
type Finding = Result<(String, Option<String>), String>;

impl Shared<'_> {
    pub fn property(&self, id: TypeId, property: Property) -> PropertyReport {
        let mut deriver = self.deriver(id, &[], &Default::default());
        deriver.induction.busy.push(id);
        let derive = || match property {
            Property::Functor => deriver.functor(id),
            _ if !self.unit.specs.types[id].has_cases() => Err(super::NO_CASES.into()),
            Property::SepHom => deriver.sephom(id),
            Property::Dist => deriver.at_some_scalar(id, Reasoner::dist),
            Property::Assoc => deriver.assoc(id),
            Property::Unit => deriver.unit_law(id),
            Property::Zero => deriver.at_some_scalar(id, |this, id, slots| {
                this.derive_zero(id, slots).map(|()| (this.describe(id, slots), None))
            }),
            Property::Empty => deriver.empty(id),
            // The abstraction is exact, so the order that Tr asks for is equality.
            Property::Equiv => Ok(("equality".into(), None)),
        };
        match budget::within(&self.options, 1.0, derive).0.unwrap_or_else(|_| Err(OUT_OF_BUDGET.into())) {
            Ok((detail, condition)) => PropertyReport { property, is_proved: true, detail, condition },
            Err(detail) => PropertyReport { property, is_proved: false, detail, condition: None },
        }
    }
}

const NO_PARAMETER: &str = "it has no type parameter";

impl Reasoner<'_> {
    /// The positions of the parameters that are applied to values.
    fn type_parameters(&self, id: TypeId) -> Vec<(usize, ParamId)> {
        self.specs().types[id]
            .params
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, param)| self.specs().params[*param].subject.is_some())
            .collect()
    }

    fn functor(&mut self, id: TypeId) -> Finding {
        let shape = &self.specs().types[id].sort;
        let (mut mappers, plain) = (Vec::new(), Reasoner::new(self.shared, self.span));
        for (position, param) in self.type_parameters(id) {
            let slot = TypeSlot::own(self.specs(), id, position);
            plain.functor_law(&slot, Mapping::Function)?;
            // Clients of an opaque type take both forms from its declaration.
            if self.specs().types[id].kind == specs::TypeKind::Completed {
                plain.functor_law(&slot, Mapping::Relation)?;
            }
            let name = &self.specs().params[param].name;
            mappers.push(match shape {
                Sort::Param(_) if shape.mentions(param) => format!("`f` itself, on `{name}`"),
                _ if shape.mentions(param) => {
                    format!("`f` on each `{name}` in `{}`", self.unit.show_sort(shape))
                }
                _ => format!("the identity, as the abstraction has no `{name}`"),
            });
        }
        if mappers.is_empty() {
            Err(NO_PARAMETER.into())
        } else {
            Ok((format!("mapper: {}", mappers.join("; ")), None))
        }
    }

    fn sephom(&mut self, id: TypeId) -> Finding {
        let (position, param) = *self.type_parameters(id).first().ok_or(NO_PARAMETER)?;
        let (specs, records) = (self.specs(), self.records());
        let halves = match &specs.params[param].subject {
            Some(CType::Record(record))
                if records[*record].fields.len() > 1 && !records[*record].is_union =>
            {
                let fields: Vec<_> = records.fields(*record).map(|(field, _)| field).collect();
                let each = Coverage::Fields(fields.iter().map(|field| (*field, Coverage::Whole)).collect());
                Halves::of_fields(self.arbitrary_argument(param, &each, &mut 0), &fields[..1])
            }
            Some(CType::Pointer(_)) => {
                let both = self.unit.builtin_type("Both").ok_or("the prelude has no `Both`")?;
                let halves =
                    [0, 1].map(|mut made| self.arbitrary_argument(param, &Coverage::Whole, &mut made));
                Halves {
                    both: RType::Named { id: both, types: halves.to_vec(), arguments: Vec::new() },
                    halves,
                }
            }
            _ => return Err("its elements have no parts to separate".into()),
        };
        self.derive_sephom(id, position, &halves, Direction::Split)?;
        self.derive_sephom(id, position, &halves, Direction::JoinAlike)?;
        Ok(("split: unzip; join: zip".into(), None))
    }

    fn at_some_scalar(
        &mut self,
        id: TypeId,
        mut derive: impl FnMut(&mut Self, TypeId, &Slots) -> Finding,
    ) -> Finding {
        let mut finding = None;
        for slots in candidates(&self.specs().types[id], id) {
            match derive(self, id, &slots) {
                Err(reason) => finding = finding.or(Some(reason)),
                found => return found,
            }
        }
        Err(finding.unwrap_or_else(|| "no parameter acts as a scalar".into()))
    }

    fn dist(&mut self, id: TypeId, slots: &Slots) -> Finding {
        let condition = match (self.derive_join(id, slots), slots) {
            (Ok(_), Slots::Arrow { .. }) => None,
            (Err(reason), Slots::Arrow { .. }) => {
                self.derive_guarded_join(id, slots).map_err(|_| reason)?;
                Some("the end of the second segment is `NULL`, or owned apart from both".into())
            }
            (joined, _) => joined.and_then(|_| self.derive_split(id, slots)).map(|_| None)?,
        };
        Ok((self.describe(id, slots), condition))
    }

    fn describe(&self, id: TypeId, slots: &Slots) -> String {
        let definition = &self.specs().types[id];
        let name = |slot: &usize| {
            if *slot == 0 { &definition.subject.name } else { &definition.parameters[slot - 1].name }
        };
        match slots {
            Slots::Arrow { ends, .. } => {
                let ends: Vec<_> =
                    ends.iter().map(|(tail, head)| format!("`{}` to `{}`", name(tail), name(head))).collect();
                format!("scalar: the arrow from {}", ends.join(", "))
            }
            Slots::Interval { low, high } => format!("scalar: the interval `{}..{}`", name(low), name(high)),
            Slots::Extent(slot) => format!("scalar: the `{}` elements from `{}`", name(slot), name(&0)),
            Slots::Fraction(slot) => format!("scalar: the fraction `{}`", name(slot)),
            Slots::Set(slot) => format!("scalar: the set `{}`", name(slot)),
        }
    }

    /// The parameters that could multiply: fractions do, and offsets compose by adding.
    fn factors(&self, id: TypeId) -> Result<(usize, Vec<usize>), String> {
        let definition = &self.specs().types[id];
        let (position, param) = *self.type_parameters(id).first().ok_or(NO_PARAMETER)?;
        let subject = self.specs().params[param].subject.as_ref().map(|ty| Sort::of(ty, self.records()));
        let slots = definition
            .parameters
            .iter()
            .zip(1..)
            .filter(|(var, _)| matches!(var.sort, Sort::Int | Sort::Rat))
            .map(|(_, slot)| slot);
        let slots: Vec<_> = slots
            .filter(|_| {
                definition.sort == Sort::Param(param) && subject.as_ref() == Some(&definition.subject.sort)
            })
            .collect();
        if slots.is_empty() {
            Err("no parameter acts as a scalar that multiplies".into())
        } else {
            Ok((position, slots))
        }
    }

    fn equivalent(
        &mut self,
        left: specs::Atom,
        right: specs::Atom,
        x: &specs::Var,
        condition: &Term,
    ) -> Derived<()> {
        for (from, to) in [(&left, &right), (&right, &left)] {
            self.establish(
                Statement::new(self.span)
                    .assuming(condition.clone())
                    .requires(&[x], from.clone())
                    .ensures(&[], to.clone()),
            )?;
        }
        Ok(())
    }

    /// `F_n(F_m(T)) ⟷ F_{n·m}(T)`.
    fn assoc(&mut self, id: TypeId) -> Finding {
        let (position, slots) = self.factors(id)?;
        let mut reason = String::new();
        for slot in slots {
            let outer = self.generic_use(id);
            let (n, x) = (&outer.terms[slot], self.abstraction_of("x", &outer));
            let m = self.symbol("m", n.sort().clone());
            let mut types = outer.types.clone();
            types[position] = outer.with(slot, &m).rtype();
            let is_fraction =
                |q: &Term| Term::number(0, &Sort::Rat).below(q).and(&q.at_most(&Term::number(1, &Sort::Rat)));
            let (product, condition) = if *n.sort() == Sort::Rat {
                (n.times(&m), is_fraction(n).and(&is_fraction(&m)))
            } else {
                (n.plus(&m), Term::bool(true))
            };
            let (nested, flat) =
                (refines(&x.term(), &outer.of_types(types)), refines(&x.term(), &outer.with(slot, &product)));
            match self.equivalent(nested, flat, &x, &condition) {
                Ok(()) => return Ok((format!("scalar: `{}`", self.unit.show(n)), None)),
                Err(failure) => reason = failure,
            }
        }
        Err(reason)
    }

    /// S1, `F_ε(T) ⟷ T`; or S1′, where `F_ε` is one element and the case of the definition that has it.
    fn unit_law(&mut self, id: TypeId) -> Finding {
        if let Ok((position, slots)) = self.factors(id) {
            for slot in slots {
                let at = self.generic_use(id);
                let (sort, x) = (at.terms[slot].sort(), self.abstraction_of("x", &at));
                let identity = Term::number(i64::from(*sort == Sort::Rat), sort);
                let bare = specs::Atom::Refines {
                    value: x.term(),
                    ty: at.types[position].clone(),
                    subject: at.terms[0].clone(),
                };
                if self
                    .equivalent(refines(&x.term(), &at.with(slot, &identity)), bare, &x, &Term::bool(true))
                    .is_ok()
                {
                    return Ok((
                        format!(
                            "identity: `{} == {}`",
                            self.unit.show(&at.terms[slot]),
                            self.unit.show(&identity)
                        ),
                        None,
                    ));
                }
            }
        }
        self.at_some_scalar(id, |this, id, slots| {
            let at = this.at_constant(id, slots, true).map_or_else(|| this.generic_use(id), |(at, _)| at);
            let x = this.abstraction_of("x", &at);
            let is_one = match x.sort {
                _ if matches!(slots, Slots::Fraction(_)) => Term::bool(true),
                Sort::Seq(_) => x.term().length().equals(&Term::int(1)),
                _ => Term::app(specs::Op::Size, vec![x.term()], Sort::Int).equals(&Term::int(1)),
            };
            if !matches!(slots, Slots::Arrow { .. }) {
                this.establish(
                    Statement::new(this.span).given(&x, &at).showing(is_one.clone()).gives(&x.term(), &at),
                )?;
            }
            this.refolds(&at, &x.term(), &is_one)?;
            Ok((this.describe(id, slots), None))
        })
    }

    /// That the atom can exist under the condition, and is then made of parts that don't recur.
    fn refolds(&mut self, at: &Use, value: &Term, condition: &Term) -> Derived<()> {
        let (mut state, mut cases) = (self.sandbox(&Default::default()), 0);
        let root = self.suppose_atom(&mut state.goal, Atom { ty: at.ty(), value: value.clone() });
        self.hold(&mut state, root);
        let mut prove = || -> Attempt<()> {
            for mut state in self.open_up(state.clone(), root)? {
                self.suppose(&mut state.goal, condition.clone());
                if self.is_contradictory(state.facts()) {
                    continue;
                }
                cases += 1;
                for (state, id) in self.entail(|this| this.extract(state.clone(), &at.ty(), Mode::Take))? {
                    let is_same = state.atom(id).atom.value.equals(value);
                    self.oblige(state, &is_same)?;
                }
            }
            Ok(())
        };
        prove().map_err(|failure| self.why(&failure.cause))?;
        if cases == 0 { Err("it has no value at an identity".into()) } else { Ok(()) }
    }

    /// IE, both ways: under some condition on the parameters, one abstraction is `emp`.
    fn empty(&mut self, id: TypeId) -> Finding {
        let (definition, at) = (&self.specs().types[id], self.generic_use(id));
        let names = self.instance(id, &at.types, &at.terms[1..], &at.terms[0]);
        let guard = |case: &specs::TypeCase| self.guard(case, &names);
        let mut conditions: Vec<_> =
            [Term::bool(true)].into_iter().chain(definition.cases.iter().map(guard)).collect();
        conditions.extend((definition.subject.sort == Sort::Ptr).then(|| at.terms[0].equals(&Term::null())));
        for slots in candidates(definition, id) {
            let zero = self.at_constant(id, &slots, false).map(|(zero, generic)| {
                let mut renaming = specs::Subst::default();
                generic.terms.iter().zip(&at.terms).for_each(|(from, to)| {
                    from.as_var().into_iter().for_each(|var| renaming.bind(var, to.clone()))
                });
                Term::all(
                    zero.terms.iter().zip(&at.terms).map(|(term, own)| own.equals(&renaming.term(term))),
                )
            });
            conditions.extend(zero);
        }
        for condition in conditions {
            let state = self.sandbox(&sepal_prover::Facts::default().with(condition.clone()));
            if self.is_contradictory(state.facts()) {
                continue;
            }
            let made =
                self.speculate(|this| this.entail(|this| this.extract(state.clone(), &at.ty(), Mode::Take)));
            let Ok([(made, id), ..]) = made.as_deref() else { continue };
            let value = &made.atom(*id).atom.value;
            let statement =
                Statement::new(self.span).assuming(condition.clone()).requires(&[], refines(value, &at));
            if self.establish(statement).is_ok() {
                let condition = (!condition.is_true()).then(|| format!("`{}`", self.unit.show(&condition)));
                return Ok((format!("domain: `{}`", self.unit.show(value)), condition));
            }
        }
        Err("it always owns something".into())
    }
}
