//! Functors: what turns each element of a user's type into another turns the whole. That is no one entailment, since
//! it has an entailment as its premise.

use crate::prelude::*;

/// A user's type at arguments that are parameters or records of them, and the one of those that is to change.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub id: TypeId,
    pub types: Vec<RType>,
    pub param: ParamId,
}

/// How an element's new abstraction depends on its old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mapping {
    Function,
    /// In no way that can be named. Only the container's shape is kept.
    Relation,
}

#[derive(Clone)]
pub struct Functor {
    slot: Slot,
    mapping: Mapping,
    basis: Basis,
}

impl Functor {
    /// Whether it rests on no induction hypothesis.
    pub fn is_final(&self) -> bool {
        self.basis.hypotheses.is_empty()
    }
}

impl Slot {
    /// The type at its own parameters.
    pub fn own(specs: &specs::Specs, id: TypeId, position: usize) -> Slot {
        let params = &specs.types[id].params;
        Slot { id, types: params.iter().copied().map(RType::Param).collect(), param: params[position] }
    }

    pub fn params(&self) -> Vec<ParamId> {
        self.types.iter().flat_map(RType::params).collect()
    }

    pub fn at(&self, arguments: &[Term]) -> RType {
        RType::Named { id: self.id, types: self.types.clone(), arguments: arguments.to_vec() }
    }
}

impl Kernel<'_> {
    /// The sort of the abstraction, in which the slot's parameter marks where the elements are.
    pub fn shape(&self, slot: &Slot) -> Sort {
        self.specs().abstraction(&slot.at(&[]), self.records())
    }

    /// That `element` is one of the elements of an abstraction.
    fn is_element(&self, slot: &Slot, whole: &Term, element: &Var) -> Ruled<Term> {
        self.theory().is_element(&self.shape(slot), slot.param, whole, &element.term()).ok_or(Mismatch)
    }

    /// The abstraction in which each `element` has become `image`.
    fn mapped(&self, slot: &Slot, old: &Term, element: &Var, image: &Term) -> Ruled<Term> {
        self.theory().map_over(&self.shape(slot), slot.param, old, element, image).ok_or(Mismatch)
    }

    /// That two abstractions, whose elements have these sorts, differ only in those.
    fn has_same_shape(&self, slot: &Slot, values: (&Term, &Term), sorts: (&Sort, &Sort)) -> Ruled<Term> {
        self.theory().same_shape(&self.shape(slot), slot.param, values, sorts).ok_or(Mismatch)
    }

    /// **functor.** Proves `x :: F(T) ⟶ map(f, x) :: F(U)` by induction, from the premise that `e :: T ⟶ f(e) :: U` for
    /// each `e` in `x`. `prove` gets the goal, the law as a hypothesis, the premise, and the claim.
    pub fn functor<E: From<Refusal>>(
        &self,
        slot: &Slot,
        mapping: Mapping,
        mut prove: impl FnMut(Goal, Witness, &Functor, [&Theorem; 2]) -> Result<Paths<Witness>, E>,
    ) -> Result<Functor, E> {
        let ([premise, claim], name) = (self.functor_law(slot, mapping)?, serial());
        let (premise, claim) = (self.premise(name, premise, None)?, self.premise(name, claim, Some((0, 0)))?);
        let law = |claim: &Theorem| Functor { slot: slot.clone(), mapping, basis: claim.basis.clone() };
        let prove = |goal, given, claim: &Theorem| prove(goal, given, &law(claim), [&premise, claim]);
        Ok(law(&self.induct_as(name, claim, prove)?))
    }

    /// The premise and the claim. They share `x`, `f` and the type's arguments, as free symbols.
    fn functor_law(&self, slot: &Slot, mapping: Mapping) -> Ruled<[Contract; 2]> {
        let (from, definition) = (RType::Param(slot.param), &self.specs().types[slot.id]);
        let mut spare = (0..).map(|number| spare_param(self.specs(), number, self.is_pure_type(&from)));
        let to = spare.find(|param| !slot.params().contains(param)).ok_or(IllFormed)?;
        let is_pattern = |ty: &RType| !ty.has(&|ty| matches!(ty, RType::Named { .. } | RType::Val(_)));
        ensure(slot.types.iter().all(is_pattern), IllFormed)?;
        let mut renaming = Subst::default();
        renaming.bind_type(slot.param, RType::Param(to), Sort::Param(to));
        let sorts = self.instance(slot.id, &slot.types, &[], &definition.subject.term());
        let symbol = |var: &Var| self.symbol(var.name.clone(), sorts.sort(&var.sort));
        let subject = symbol(&definition.subject);
        let arguments: Vec<_> = definition.parameters.iter().map(symbol).collect();
        let (shape, span, inner) = (self.shape(slot), definition.span, self.subject_of(slot)?);
        let (old, new) = (self.symbol("x", shape.clone()), self.fresh("y", renaming.sort(&shape)));
        let [element, result] = [slot.param, to].map(|param| self.fresh("e", Sort::Param(param)));
        let value = self.fresh("v", inner);
        let image = self.theory().unknown_function(&element.term(), &result.sort).ok_or(Mismatch)?;
        let conjunct = |atom| Conjunct { binds: Vec::new(), atom, span };
        let pure = |fact| conjunct(specs::Atom::Pure(fact));
        let given = |value, ty, subject| conjunct(specs::Atom::Refines { value, ty, subject });
        let bound = |var: &Var, ty, at| Conjunct { binds: vec![var.clone()], ..given(var.term(), ty, at) };
        let entailment = |parameters, assertion, post| {
            let pre = vec![Clause { is_lent: false, assertion }];
            Contract { parameters, pre, post, ..Contract::empty(span) }
        };
        let before = vec![bound(&element, from, value.term()), pure(self.is_element(slot, &old, &element)?)];
        let (after, is_mapped) = if mapping == Mapping::Function {
            let is_mapped = new.term().equals(&self.mapped(slot, &old, &element, &image)?);
            (given(image, RType::Param(to), value.term()), is_mapped)
        } else {
            let is_mapped = self.has_same_shape(slot, (&old, &new.term()), (&element.sort, &result.sort))?;
            (bound(&result, RType::Param(to), value.term()), is_mapped)
        };
        let post = vec![bound(&new, renaming.rtype(&slot.at(&arguments)), subject.clone()), pure(is_mapped)];
        let claim = entailment(Vec::new(), vec![given(old, slot.at(&arguments), subject)], post);
        Ok([entailment(vec![value], before, vec![after]), claim])
    }

    /// The sort of the values that the slot's parameter refines.
    fn subject_of(&self, slot: &Slot) -> Ruled<Sort> {
        self.unit().subject_of_param(slot.id, &slot.types, slot.param).ok_or(IllFormed)
    }

    /// **axiom.** The law that the declaration of an opaque type promises.
    pub fn promised_functor(&self, id: TypeId, position: usize, mapping: Mapping) -> Ruled<Functor> {
        let (definition, mut basis) = (&self.specs().types[id], self.basis());
        ensure(definition.kind == TypeKind::Declared && definition.promises_functor(), Mismatch)?;
        basis.note(&definition.name, Reason::NoCases(id), definition.span);
        Ok(Functor { slot: Slot::own(self.specs(), id, position), mapping, basis })
    }

    /// A type is right if it has the laws that its declaration promises to other files.
    pub fn seal_type(&self, id: TypeId, laws: &[Functor]) -> Ruled<Proof> {
        let (specs, definition) = (self.specs(), &self.specs().types[id]);
        let is_promised = definition.kind == TypeKind::Completed && definition.promises_functor();
        let refines = |at: &usize| is_promised && specs.params[definition.params[*at]].subject.is_some();
        for slot in (0..definition.params.len()).filter(refines).map(|at| Slot::own(specs, id, at)) {
            let has = |mapping| laws.iter().any(|law| law.slot == slot && law.mapping == mapping);
            ensure(has(Mapping::Function) && has(Mapping::Relation), Mismatch)?;
        }
        self.seal(ItemId::Type(id), &laws.iter().map(|law| &law.basis).collect::<Vec<_>>())
    }

    /// **map.** Gives a held atom the type `to` in a slot, whose parameters have the types in `chosen`. `convert` gets an
    /// arbitrary element and the type that it is to get. It gives that in each case, the law, and for a function the
    /// new element as a term over the old one.
    pub fn map<E: From<Refusal>>(
        &self,
        goal: &mut Goal,
        id: HeldId,
        (slot, chosen, to): (&Slot, &Subst, &RType),
        access: Access,
        convert: impl FnOnce(Goal, HeldId, &Ty) -> Result<(Paths<Vec<HeldId>>, Functor, Term), E>,
    ) -> Result<HeldId, E> {
        self.rule(goal, |goal| {
            let (held, mut names, mut changed) = (goal.held(id)?, Subst::default(), Subst::default());
            let Atom { ty, value: old } = &held.atom;
            let Leaf::Refines(actual @ RType::Named { arguments, .. }, subject) = &ty.leaf else {
                return Err(Mismatch.into());
            };
            self.choose_types(&mut names, &slot.params(), chosen)?;
            let at = |names: &Subst| {
                let types = slot.types.iter().map(|it| names.rtype(it)).collect();
                RType::Named { id: slot.id, types, arguments: arguments.clone() }
            };
            ensure(at(&names) == *actual && !ty.has_container(), Mismatch)?;
            let (from, mut others) = (names.rtype(&RType::Param(slot.param)), names.clone());
            changed.bind_type(slot.param, to.clone(), Sort::Bool);
            self.choose_types(&mut others, &[slot.param], &changed)?;
            let target = Ty::refines(at(&others), subject.clone()).scaled(ty.fraction());
            self.admit_type(&target)?;
            let (element, mark) = (self.fresh("e", names.sort(&Sort::Param(slot.param))), self.symbol_mark());
            let value = self.symbol("v", self.subject_of(slot)?);
            let mut inner = self.subgoal(goal, self.is_element(slot, old, &element)?);
            let (root, wanted) = (inner.detach(), Ty::refines(to.clone(), value.clone()));
            let source = Source::outside(access).at(held.height);
            let given = self.put(&mut inner, &source, Ty::refines(from, value), element.term());
            let (paths, law, image) = convert(inner, given, &wanted)?;
            root.is_covered_by(paths.iter().map(|(goal, _)| goal))?;
            ensure(law.slot == *slot, Mismatch)?;
            self.rely(goal, &law.basis, held.height)?;
            self.admit(&image, &wanted.sort(self.unit()))?;
            let outcomes = self.outcomes(paths, &[wanted], access)?;
            let new = if law.mapping == Mapping::Function {
                ensure(image.free_vars().iter().all(|var| var.id < mark), IllFormed)?;
                outcomes.iter().try_for_each(|it| self.demand(&it.goal, &image.equals(&it.values[0])))?;
                self.mapped(slot, old, &element, &image)?
            } else {
                let new = self.symbol("_", target.sort(self.unit()));
                goal.assume(self.has_same_shape(slot, (old, &new), (&element.sort, image.sort()))?);
                new
            };
            let source = goal.take(&[id], access)?.at(Height::Unknown);
            Ok(self.put(goal, &source, target, new))
        })
    }
}
