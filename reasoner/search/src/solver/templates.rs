//! The templates of Fig. 3 and App. F. Each works from the algebra of an operator's scalar.

use sepal_kernel::{Family, Law, Operator, Scalar, Ty};
use sepal_specs::{Property, Term};

use super::{Answer, Joiner, Miss, Mode, Plan, Problem, Step};
use crate::algebra::{Algebra, Overlap, Relation};
use crate::derive::Module;
use crate::{Reasoner, Rule, ShowTy};

/// What a scalar belongs to: the outermost operator, or a user's type. The source's and the target's laws may be at
/// different type arguments.
#[derive(Clone, Copy)]
pub(super) enum Carrier<'m> {
    Operator,
    Modules([&'m Module; 2]),
}

impl Carrier<'_> {
    fn at(self, ty: &Ty, scalar: &Scalar) -> Ty {
        match self {
            Carrier::Operator => ty.suffix(1).under(ty.ops[0].with_scalar(scalar.clone())),
            Carrier::Modules([module, _]) => module.with_scalar(ty, scalar),
        }
    }
}

impl Reasoner<'_> {
    /// Absent if neither type has an operator that a template can work on.
    pub(super) fn apply_template(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Option<Answer> {
        match (source.ops.first(), target.ops.first()) {
            (Some(from), Some(to)) if from.family == to.family => {
                Some(self.same_family(problem, source, target))
            }
            _ => self.introduce_unit(problem, source, target),
        }
    }

    fn same_family(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        let (from, to) = (&source.ops[0].scalar, &target.ops[0].scalar);
        if let Some(rest) = to.over(from) {
            let target = self.associate(target, from, rest);
            return self.homomorphism(problem, source, &target);
        }
        if let Some(rest) = from.over(to) {
            let source = self.associate(source, to, rest);
            return self.homomorphism(problem, &source, target);
        }
        self.relate_scalars(problem, Carrier::Operator, (source, from), (target, to))
    }

    /// Reduces `F_n(T) ⟶ F_m(U)` to problems in which the scalars are equal.
    pub(super) fn relate_scalars(
        &mut self,
        problem: &Problem,
        carrier: Carrier,
        (source, from): (&Ty, &Scalar),
        (target, to): (&Ty, &Scalar),
    ) -> Answer {
        match from.relate(to, &mut |condition| self.holds(&problem.facts, condition)) {
            Relation::Apart => Err(Miss::Unrelated),
            Relation::Equal => self.at_one_scalar(problem, carrier, source, &carrier.at(target, from)),
            Relation::Overlap(overlap) => self.distribute(problem, carrier, source, target, *overlap),
            Relation::Open(condition) => {
                // A case split is worth making only if the types are related in some case.
                let aligned = carrier.at(target, from);
                let answer =
                    self.off_the_record(|this| this.at_one_scalar(problem, carrier, source, &aligned));
                let is_related = !matches!(answer, Err(Miss::Unrelated)) || aligned.is_refined();
                Err(if is_related { Miss::Open(condition) } else { Miss::Unrelated })
            }
        }
    }

    fn at_one_scalar(&mut self, problem: &Problem, carrier: Carrier, source: &Ty, target: &Ty) -> Answer {
        match carrier {
            Carrier::Operator => self.homomorphism(problem, source, target),
            Carrier::Modules(_) => self.same_arguments(problem, source, target),
        }
    }

    /// SA: `F_{n·m}(T) ⟷ F_n(F_m(T))`.
    fn associate(&mut self, ty: &Ty, outer: &Scalar, inner: Scalar) -> Ty {
        self.note(Rule::Template(Property::Assoc), |unit| format!("factor `{}`", ty.show(unit)));
        ty.suffix(1).under(ty.ops[0].with_scalar(inner)).under(ty.ops[0].with_scalar(outer.clone()))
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
        carrier: Carrier,
        source: &Ty,
        target: &Ty,
        Overlap { common, mut spare, mut lacking }: Overlap,
    ) -> Answer {
        let is_lacking = lacking.iter().any(Option::is_some);
        // Two shares may be of different memory, unless the type is precise.
        if is_lacking && matches!(common, Scalar::Fraction(_)) && !self.is_precise(target) {
            return Err(Miss::Unrelated);
        }
        if is_lacking || spare.iter().any(Option::is_some) {
            self.note(Rule::Template(Property::Dist), |unit| {
                format!("`{}` against `{}`", source.show(unit), target.show(unit))
            });
        }
        let [from, to] = [source, target].map(|ty| carrier.at(ty, &common));
        let inner = self.at_one_scalar(problem, carrier, &from, &to)?;
        for part in spare.iter_mut().filter(|_| problem.mode == Mode::Take) {
            part.take_if(|scalar| self.is_zero(problem, &carrier.at(source, scalar), scalar));
        }
        for part in &mut lacking {
            part.take_if(|scalar| self.is_zero(problem, &carrier.at(target, scalar), scalar));
        }
        let summands = |[before, after]: [Option<Scalar>; 2]| {
            let own = usize::from(before.is_some());
            (before.into_iter().chain([common.clone()]).chain(after).collect::<Vec<_>>(), own)
        };
        let (cut, join) = (summands(spare), summands(lacking));
        Ok(match carrier {
            Carrier::Operator => {
                let law = |parts: Vec<Scalar>| match &parts[..] {
                    [Scalar::Fraction(a), Scalar::Fraction(b)] => Some(Law::Shares(a.clone(), b.clone())),
                    _ => (parts.len() > 1).then(|| Law::Sum { container: problem.containers(), parts }),
                };
                let first = Plan(Vec::from_iter(law(cut.0).map(|law| Step::Cut(law, cut.1))));
                let last = law(join.0).map(|law| self.joining(problem, target, law, join.1)).transpose()?;
                first.then(inner).then(last.unwrap_or_default())
            }
            Carrier::Modules([held, wanted]) => {
                let [source, target] = [source, target].map(|ty| problem.whole(ty));
                held.cutting(&source, &cut.0, cut.1)
                    .then(inner)
                    .then(wanted.joining(&target, &join.0, join.1))
            }
        })
    }

    /// Makes `whole` by a law of its operators, from its piece at `own` and the others.
    pub(super) fn joining(&self, problem: &Problem, whole: &Ty, law: Law, own: usize) -> Answer {
        let whole = problem.whole(whole);
        let pieces = self.pieces(&whole, &law).ok_or(Miss::Unrelated)?;
        Ok(Step::Join { by: Joiner::Law(law), pieces, own, whole }.into())
    }

    /// S0: `F_0(T) ⟷ emp`, for a summand that would otherwise clutter the frame or the anti-frame.
    fn is_zero(&mut self, problem: &Problem, ty: &Ty, scalar: &Scalar) -> bool {
        let is_zero = self.holds(&problem.facts, &scalar.is_zero());
        if is_zero {
            self.note(Rule::Template(Property::Zero), |unit| format!("`{}` is empty", ty.show(unit)));
        }
        is_zero
    }

    /// S1 and S1′, right to left: `T ⟷ F_ε(T)`, on whichever side lacks the other's operator.
    fn introduce_unit(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Option<Answer> {
        let unit_at = |point| Law::Unit { container: problem.containers(), point };
        if let Some((wrapped, point)) = source.ops.first().and_then(|op| introduce(op, target)) {
            self.note(Rule::Template(Property::Unit), |unit| {
                format!("wrap the target `{}`", target.show(unit))
            });
            let unwrap = Plan(Vec::from_iter(point.map(|point| Step::Cut(unit_at(point), 0))));
            return Some(self.same_family(problem, source, &wrapped).map(|plan| plan.then(unwrap)));
        }
        let (wrapped, point) = introduce(target.ops.first()?, source)?;
        self.note(Rule::Template(Property::Unit), |unit| format!("wrap the source `{}`", source.show(unit)));
        let wrap =
            point.map_or(Ok(Plan::default()), |point| self.joining(problem, &wrapped, unit_at(point), 0));
        Some(wrap.and_then(|wrap| Ok(wrap.then(self.same_family(problem, &wrapped, target)?))))
    }

    /// S1 and S1′, left to right, on both sides: `F_ε(T) ⟶ F_ε(U)` from `T ⟶ U`.
    fn eliminate_unit(&mut self, problem: &Problem, source: &Ty, target: &Ty, point: &Term) -> Answer {
        self.note(Rule::Template(Property::Unit), |unit| format!("unwrap `{}`", source.show(unit)));
        let [from, to] = [source, target].map(|ty| ty.ops[0].eliminate(&ty.suffix(1), point));
        let (inner, law) = (
            self.solve(problem, &from, &to)?,
            Law::Unit { container: problem.containers(), point: point.clone() },
        );
        Ok(Plan::from(Step::Cut(law.clone(), 0)).then(inner).then(self.joining(problem, target, law, 0)?))
    }

    /// SH, which is TF when `Z` and `R` are empty:
    ///
    /// ```text
    /// T * Z ⟶ U * R, for each element
    /// ───────────────────────────────
    ///   F(T) * F(Z) ⟶ F(U) * F(R)
    /// ```
    fn homomorphism(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        if source == target {
            return Ok(self.identity(source));
        }
        let op = &source.ops[0];
        if let Some(point) = op.scalar.evident_unit() {
            return self.eliminate_unit(problem, source, target, &point);
        }
        let mut inner = problem.inside(op);
        inner.facts.push(op.scalar.is_zero().negated());
        match self.solve(&inner, &source.suffix(1), &target.suffix(1)) {
            Ok(plan) => {
                let is_bare = !plan.has_frame() && !plan.has_anti_frame() && problem.mode == Mode::Take;
                let property = if is_bare { Property::Functor } else { Property::SepHom };
                self.note(Rule::Template(property), |unit| format!("into `{}`", source.show(unit)));
                Ok(plan)
            }
            Err(Miss::Unrelated) if op.is_container() && !problem.is_generic() => {
                self.one_at_a_time(problem, source, target)
            }
            miss => miss,
        }
    }

    /// What fails for an arbitrary element may still hold for each of a few, with the state's help.
    fn one_at_a_time(&mut self, problem: &Problem, source: &Ty, target: &Ty) -> Answer {
        let scalar = &source.ops[0].scalar;
        if !source.is_refined() && !target.is_refined() {
            return Err(Miss::Unrelated);
        }
        if let (Some(points), Scalar::Interval(_, high)) = (scalar.points(), scalar) {
            let rest = [None, Some(Scalar::Interval(points[1].clone(), high.clone()))];
            let overlap = Overlap { common: scalar.unit_at(&points[0]), spare: rest.clone(), lacking: rest };
            return self.distribute(problem, Carrier::Operator, source, target, overlap);
        }
        let unit = scalar.units().into_iter().find(|(_, condition)| self.holds(&problem.facts, condition));
        self.eliminate_unit(problem, source, target, &unit.ok_or(Miss::Unrelated)?.0)
    }
}

/// `ty` as `F_ε(..)` for the operator's family, with the identity's point if the abstraction is wrapped there.
fn introduce(op: &Operator, ty: &Ty) -> Option<(Ty, Option<Term>)> {
    match (&op.family, ty.split()) {
        (Family::Share, _) => Some((ty.clone().under(op.with_scalar(Scalar::whole_share())), None)),
        (Family::Slice, Some((Operator { family: Family::Index, scalar: Scalar::Point(index) }, inner))) => {
            Some((inner.under(op.with_scalar(op.scalar.unit_at(index))), Some(index.clone())))
        }
        _ => None,
    }
}
