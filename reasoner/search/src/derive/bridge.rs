//! From one recursive type to another with the same nodes, as from a segment to a list.

use sepal_kernel::{Leaf, Scalar, Theorem, Ty};
use sepal_specs::survey::covers_subject;
use sepal_specs::{Property, RType, Sort, Term, TypeId};

use super::statement::{Statement, Use};
use crate::solver::{Joiner, Step};
use crate::{Reasoner, Rule};

/// Where an argument of the target comes from, in a law between two types.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    Null,
    /// The source's, at this position after its subject.
    Same(usize),
    Any,
}

/// The two types, whether the source is a prefix, and the source's and the target's arguments.
pub(super) type BridgeLaw = (TypeId, TypeId, bool, Vec<Argument>, Vec<Argument>);

impl Reasoner<'_> {
    /// The steps by which a held atom may give a target of another definition:
    ///
    /// ```text
    /// x :: A(p) ⟶ x :: B(p)              x :: A(p → q) * y :: B(q) ⟶ x ++ y :: B(p)
    /// ```
    pub(crate) fn bridges(&mut self, source: &Ty, target: &Ty) -> Vec<(Rule, Step)> {
        let (
            Leaf::Refines(RType::Named { id: from, types, arguments }, _),
            Leaf::Refines(wanted @ RType::Named { id: to, types: others, arguments: theirs }, _),
        ) = (&source.leaf, &target.leaf)
        else {
            return Vec::new();
        };
        let covers = |ty| covers_subject(ty, self.records());
        let are_alike = from != to
            && types == others
            && types.iter().all(covers)
            && source.sort(self.unit) == target.sort(self.unit);
        if !are_alike
            || !self.is_recursive(source)
            || !self.is_recursive(target)
            || self.is_deriving_about(*from)
            || self.is_deriving_about(*to)
        {
            return Vec::new();
        }
        let classify = |term: &Term, earlier: &[Term]| match earlier.iter().position(|other| other == term) {
            _ if *term == Term::null() => Argument::Null,
            Some(position) => Argument::Same(position),
            None => Argument::Any,
        };
        let (mut found, whole) = (Vec::new(), target.clone());
        let step =
            |law, pieces| Step::Join { by: Joiner::Theorem(law), pieces, own: 0, whole: whole.clone() };
        let classified =
            |terms: &[Term], earlier: &[Term]| terms.iter().map(|term| classify(term, earlier)).collect();
        let law = self.bridge((*from, *to, false, classified(arguments, &[]), classified(theirs, arguments)));
        found.extend(law.map(|law| (Rule::AdHoc, step(law, vec![source.clone()]))));
        if let (Sort::Seq(_), Some(Scalar::Arrow(_, head))) =
            (target.sort(self.unit), self.module_of(*from, types).map(|module| module.scalar(source)))
            && let [end] = &arguments[..]
            && head == *arguments
            && let Some(law) = self.bridge((*from, *to, true, vec![Argument::Any], classified(theirs, &[])))
        {
            let rest = Ty::refines(wanted.clone(), end.clone()).scaled(target.fraction());
            found.push((Rule::Template(Property::Dist), step(law, vec![source.clone(), rest])));
        }
        found
    }

    fn bridge(&mut self, law: BridgeLaw) -> Option<Theorem> {
        let shared = self.shared;
        shared.derivations.bridges.get(&shared.options, law.clone(), || {
            let (from, to, is_prefix, own, theirs) = law;
            let mut deriver = shared.deriver(from, &[], &Default::default());
            deriver.induction.busy.extend([from, to]);
            let source = deriver.generic_use(from);
            let target = deriver.fresh_use(to, source.types.clone());
            let fill = |at: Use, arguments: &[Argument], source: &Use| {
                arguments.iter().zip(1..).fold(at, |at, (argument, slot)| match argument {
                    Argument::Null => at.with(slot, &Term::null()),
                    Argument::Same(position) => at.with(slot, &source.terms[position + 1]),
                    Argument::Any => at,
                })
            };
            let source = fill(source.clone(), &own, &source);
            let target = fill(target.with(0, &source.terms[0]), &theirs, &source);
            let is_pure = |id: TypeId| {
                shared.unit.specs.types[id]
                    .params
                    .iter()
                    .map(move |param| shared.unit.specs.params[*param].is_pure)
            };
            let x = deriver.abstraction_of("x", &source);
            if x.sort != target.ty().sort(shared.unit) || is_pure(from).lt(is_pure(to)) {
                return None;
            }
            let statement = Statement::new(deriver.span).given(&x, &source);
            let statement = if is_prefix {
                let y = deriver.abstraction_of("y", &target);
                statement
                    .given(&y, &target.with(0, &source.terms[1]))
                    .gives(&x.term().concat(&y.term()), &target)
            } else {
                statement.gives(&x.term(), &target)
            };
            deriver.establish(statement).ok()
        })
    }
}
