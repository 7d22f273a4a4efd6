//! The templates of Fig. 3 and App. F. None names an operator: each works from the laws alone.

use sepal_specs::{Property, Subst, Term, Var};

use super::{Answer, Demand, Miss, Mode, Problem, Solution, is_broken};
use crate::Rule;
use crate::algebra::{Atom, Content, Element, Leaf, Operator, Overlap, Relation, Scalar, Ty};
use crate::context::Reasoner;
use sepal_prover::Facts;

impl Reasoner<'_> {
    /// Absent if neither type has an operator that a template can work on.
    pub(super) fn apply_template(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Option<Answer> {
        match (source.ty.ops.first(), target.ops.first()) {
            (Some(from), Some(to)) if from.family == to.family => {
                Some(self.same_family(problem, source, target))
            }
            _ => self.introduce_unit(problem, source, target),
        }
    }

    fn same_family(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Answer {
        let (from, to) = (&source.ty.ops[0], &target.ops[0]);
        if let Some(rest) = to.scalar.over(&from.scalar) {
            let target = self.associate(target, &from.scalar, rest);
            return self.homomorphism(problem, source, &target);
        }
        if let Some(rest) = from.scalar.over(&to.scalar) {
            let source =
                Atom { ty: self.associate(&source.ty, &to.scalar, rest), value: source.value.clone() };
            return self.homomorphism(problem, &source, target);
        }
        let at = |ty: &Ty, scalar: Scalar| ty.suffix(1).under(from.with_scalar(scalar));
        self.relate_scalars(problem, (source, &from.scalar), (target, &to.scalar), &at, Self::homomorphism)
    }

    /// Reduces `F_n(T) ⟶ F_m(U)` to problems in which the scalars are equal, which `then` solves.
    /// `at` gives a type with another scalar.
    pub(super) fn relate_scalars(
        &mut self,
        problem: &Problem,
        (source, from): (&Atom, &Scalar),
        (target, to): (&Ty, &Scalar),
        at: &dyn Fn(&Ty, Scalar) -> Ty,
        then: fn(&mut Self, &Problem, &Atom, &Ty) -> Answer,
    ) -> Answer {
        match from.relate(to, &mut |condition| self.holds(&problem.facts, condition)) {
            Relation::Apart => Err(Miss::Unrelated),
            Relation::Equal => then(self, problem, source, &at(target, from.clone())),
            Relation::Overlap(overlap) => {
                self.distribute(problem, (source, from), target, *overlap, at, then)
            }
            Relation::Open(condition) => {
                // A case split is worth making only if the types are related in some case.
                let aligned = at(target, from.clone());
                let related = !matches!(
                    self.off_the_record(|this| then(this, problem, source, &aligned)),
                    Err(Miss::Unrelated)
                );
                Err(if related || aligned.is_refined() { Miss::Open(condition) } else { Miss::Unrelated })
            }
        }
    }

    /// SA: `F_{n·m}(T) ⟷ F_n(F_m(T))`.
    fn associate(&mut self, ty: &Ty, outer: &Scalar, inner: Scalar) -> Ty {
        self.note(Rule::Template(Property::Assoc), |unit| format!("factor `{}`", ty.show(unit)));
        let op = &ty.ops[0];

        ty.suffix(1).under(op.with_scalar(inner)).under(op.with_scalar(outer.clone()))
    }

    /// SD: with `n = a + c + b` and `m = a' + c + b'`,
    ///
    /// ```text
    ///                 F_c(T) * Z ⟶ F_c(U) * R
    /// ─────────────────────────────────────────────────────────────
    /// F_n(T) * (Z * F_a'(U) * F_b'(U)) ⟶ F_m(U) * (R * F_a(T) * F_b(T))
    /// ```
    fn distribute(
        &mut self,
        problem: &Problem,
        (source, from): (&Atom, &Scalar),
        target: &Ty,
        Overlap { common, spare, lacking }: Overlap,
        at: &dyn Fn(&Ty, Scalar) -> Ty,
        then: fn(&mut Self, &Problem, &Atom, &Ty) -> Answer,
    ) -> Answer {
        let is_lacking = lacking.iter().any(Option::is_some);
        if is_lacking && from.joins_only_if_precise() && !self.is_precise(target) {
            return Err(Miss::Unrelated);
        }
        let part = |this: &mut Self, scalar: Scalar| Atom {
            value: from.restrict(&source.value, &scalar, |sort| this.fresh("k", sort)),
            ty: at(&source.ty, scalar),
        };
        if is_lacking || spare.iter().any(Option::is_some) {
            self.note(Rule::Template(Property::Dist), |unit| {
                format!("`{}` against `{}`", source.ty.show(unit), target.show(unit))
            });
        }
        let shared = part(self, common.clone());
        let mut solution = then(self, problem, &shared, &at(target, common.clone()))?;
        if problem.mode == Mode::Take {
            for scalar in spare.into_iter().flatten() {
                if !self.is_zero(&problem.facts, &at(&source.ty, scalar.clone()), &scalar) {
                    let atom = part(self, scalar);
                    solution.frame.push(Atom { ty: atom.ty.normalised(), ..atom });
                }
            }
        }
        for (side, scalar) in lacking.into_iter().enumerate() {
            let Some(scalar) = scalar else { continue };
            let ty = at(target, scalar.clone());
            if self.is_zero(&problem.facts, &ty, &scalar) {
                continue;
            }
            let is_plain = matches!(target.leaf, Leaf::Cell(_, Content::Value));
            let known = (from.joins_only_if_precise() && is_plain && !problem.is_generic)
                .then(|| solution.value.clone());
            let demand = Demand { known, ..self.demand(ty.normalised()) };
            let (hole, so_far) = (demand.hole.term(), &solution.value);
            let (value, agreement) = if (side == 0) != is_broken(Property::Dist) {
                from.join(&hole, so_far)
            } else {
                from.join(so_far, &hole)
            };
            solution.value = value;
            if !target.leaf.is_any() {
                solution.learned.push(agreement);
            }
            solution.missing.push(demand);
        }
        Ok(solution.map_update(|new| {
            if common == *from { Some(new) } else { from.splice(&source.value, &common, &new) }
        }))
    }

    /// S0: `F_0(T) ⟷ emp`, for a summand that would otherwise clutter the frame or the anti-frame.
    fn is_zero(&mut self, facts: &Facts, ty: &Ty, scalar: &Scalar) -> bool {
        let is_zero = self.holds(facts, &scalar.is_zero()) || is_broken(Property::Zero);
        if is_zero {
            self.note(Rule::Template(Property::Zero), |unit| format!("`{}` is empty", ty.show(unit)));
        }
        is_zero
    }

    /// S1 and S1′, right to left: `T ⟷ F_ε(T)`, on whichever side lacks the other's operator.
    fn introduce_unit(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Option<Answer> {
        if let Some((wrapped, point)) = source.ty.ops.first().and_then(|op| op.introduce(target)) {
            self.note(Rule::Template(Property::Unit), |unit| {
                format!("wrap the target `{}`", target.show(unit))
            });
            let scalar = wrapped.ops[0].scalar.clone();
            return Some(self.same_family(problem, source, &wrapped).map(|solution| match point {
                Some(point) => {
                    let new = self.fresh("new", target.sort(self.unit));
                    let wrapped = scalar.wrap(&point, &new.term());
                    Solution { value: scalar.element(&point, &solution.value), ..solution }
                        .with_new(new, &wrapped)
                }
                None => solution,
            }));
        }
        let (ty, point) = target.ops.first()?.introduce(&source.ty)?;
        self.note(Rule::Template(Property::Unit), |unit| {
            format!("wrap the source `{}`", source.ty.show(unit))
        });
        let scalar = ty.ops[0].scalar.clone();
        let value =
            point.as_ref().map_or_else(|| source.value.clone(), |point| scalar.wrap(point, &source.value));
        let answer = self.same_family(problem, &Atom { ty, value }, target);
        Some(answer.map(|solution| {
            solution.map_update(|new| Some(point.map_or(new.clone(), |point| scalar.element(&point, &new))))
        }))
    }

    /// S1 and S1′, left to right, on both sides: `F_ε(T) ⟶ F_ε(U)` from `T ⟶ U`.
    fn eliminate_unit(&mut self, problem: &Problem, source: &Atom, target: &Ty, point: &Term) -> Answer {
        let op = &source.ty.ops[0];
        self.note(Rule::Template(Property::Unit), |unit| format!("unwrap `{}`", source.ty.show(unit)));
        let element = Atom {
            ty: op.eliminate(&source.ty.suffix(1), point),
            value: op.scalar.element(point, &source.value),
        };
        let solution = self.solve(problem, &element, &target.ops[0].eliminate(&target.suffix(1), point))?;
        let value = op.scalar.wrap(point, &solution.value);
        let value = if is_broken(Property::Unit) { value.concat(&value) } else { value };
        let new = self.fresh("new", value.sort().clone());
        let element = op.scalar.element(point, &new.term());
        Ok(Solution { value, ..solution }
            .with_new(new, &element)
            .map_update(|new| Some(op.scalar.wrap(point, &new))))
    }

    /// SH, which is TF when `Z` and `R` are empty:
    ///
    /// ```text
    /// T * Z ⟶ U * R, for each element
    /// ───────────────────────────────
    ///   F(T) * F(Z) ⟶ F(U) * F(R)
    /// ```
    fn homomorphism(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Answer {
        if source.ty == *target {
            return Ok(self.identity(problem, source));
        }
        let op = &source.ty.ops[0];
        if let Some(point) = op.scalar.evident_unit() {
            return self.eliminate_unit(problem, source, target, &point);
        }
        let answer = match op.element(|sort| self.fresh("k", sort)) {
            None => {
                let inner = Atom { ty: source.ty.suffix(1), value: source.value.clone() };
                match self.solve(problem, &inner, &target.suffix(1)) {
                    Err(Miss::Sealed(part)) => Err(Miss::Sealed(part.wrapped(op))),
                    answer => answer.map(|solution| solution.under(op)),
                }
            }
            Some(element) => self.for_each_element(problem, source, target, &element),
        };
        match answer {
            Ok(solution) => {
                let is_bare =
                    solution.frame.is_empty() && solution.missing.is_empty() && problem.mode == Mode::Take;
                let property = if is_bare { Property::Functor } else { Property::SepHom };
                self.note(Rule::Template(property), |unit| format!("into `{}`", source.ty.show(unit)));
                Ok(solution)
            }
            Err(Miss::Unrelated) if op.is_container() && !problem.is_generic => {
                self.one_at_a_time(problem, source, target)
            }
            miss => miss,
        }
    }

    /// What fails for an arbitrary element may still hold for each of a few, with the state's help.
    fn one_at_a_time(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Answer {
        let op = &source.ty.ops[0];
        if !source.ty.is_refined() && !target.is_refined() {
            return Err(Miss::Unrelated);
        }
        if let (Some(points), Scalar::Interval(_, high)) = (op.scalar.points(), &op.scalar) {
            let rest = Some(Scalar::Interval(points[1].clone(), high.clone()));
            let overlap = Overlap {
                common: op.scalar.unit_at(&points[0]),
                spare: [None, rest.clone()],
                lacking: [None, rest],
            };
            let at = |ty: &Ty, scalar: Scalar| ty.suffix(1).under(op.with_scalar(scalar));
            return self.distribute(problem, (source, &op.scalar), target, overlap, &at, Self::homomorphism);
        }
        let unit = op.scalar.units().into_iter().find(|(_, condition)| self.holds(&problem.facts, condition));
        let (point, _) = unit.ok_or(Miss::Unrelated)?;
        self.eliminate_unit(problem, source, target, &point)
    }

    fn for_each_element(
        &mut self,
        problem: &Problem,
        source: &Atom,
        target: &Ty,
        element: &Element,
    ) -> Answer {
        let (op, key) = (&source.ty.ops[0], element.key.term());
        let mark = self.symbol_mark();
        let inner = Problem {
            facts: problem.facts.with(element.keys.contains(&key)),
            mode: problem.mode,
            is_generic: true,
        };
        let from =
            Atom { ty: op.inner_at(&source.ty.suffix(1), &element.point), value: source.value.at(&key) };
        let to = target.ops[0].inner_at(&target.suffix(1), &element.point);
        let mut solution = match self.solve(&inner, &from, &to) {
            Err(Miss::Open(condition)) if condition.free_vars().iter().all(|var| var.id < element.key.id) => {
                return Err(Miss::Open(condition));
            }
            Err(_) => return Err(Miss::Unrelated),
            Ok(solution) => solution,
        };
        // What the inner problem introduced may differ from one element to the next.
        let terms =
            solution.frame.iter().map(|atom| &atom.value).chain(&solution.learned).chain([&solution.value]);
        let holes = solution.missing.iter().map(|demand| demand.hole.clone());
        let local: Vec<Var> =
            holes.chain(terms.flat_map(Term::free_vars)).filter(|var| var.id >= mark).collect();
        let mut per_element = Subst::default();
        for var in local {
            if per_element.get(var.id).is_none() {
                let all = self.fresh(var.name.clone(), op.sort(var.sort.clone()));
                per_element.bind(&var, all.term().at(&key));
                solution
                    .missing
                    .iter_mut()
                    .filter(|demand| demand.hole == var)
                    .for_each(|demand| demand.hole = all.clone());
            }
        }
        solution.substitute(&per_element);
        let collect =
            |value: Term| if value == from.value { source.value.clone() } else { element.collect(value) };
        solution.value = collect(solution.value);
        if is_broken(Property::Functor) && solution.value.sort() == source.value.sort() {
            solution.value = source.value.clone();
        }
        if is_broken(Property::SepHom) {
            solution.frame.clear();
        }
        solution.frame.iter_mut().for_each(|atom| atom.value = collect(atom.value.clone()));
        solution.learned = solution.learned.into_iter().map(|fact| element.for_all(fact)).collect();
        solution.update = None;
        Ok(solution.under(op))
    }

    /// S0, right to left: the abstraction of a target that is provably empty.
    pub(crate) fn zero_value(&mut self, facts: &Facts, ty: &Ty) -> Option<Term> {
        let depth = ty.ops.iter().position(|op| self.holds(facts, &op.scalar.is_zero()))?;
        self.note(Rule::Template(Property::Zero), |unit| format!("`{}` is empty", ty.show(unit)));
        let empty = Scalar::zero_value(&ty.suffix(depth).sort(self.unit));
        let around = |value: Term, op: &Operator| match op.element(|sort| self.fresh("k", sort)) {
            Some(element) => element.collect(value),
            None => value,
        };
        Some(ty.ops[..depth].iter().rev().fold(empty, around))
    }
}
