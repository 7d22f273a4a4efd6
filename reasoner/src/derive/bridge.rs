//! From one recursive type to another with the same nodes, as from a segment to a list.

use sepal_specs::{RType, Sort, Term, TypeId};

use super::statement::{Statement, Use};
use crate::Rule;
use crate::algebra::{Atom, Leaf, Scalar, Ty};
use crate::context::Reasoner;
use crate::entail::covers_subject;

/// Where an argument of the target comes from, in a law between two types.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Argument {
    Null,
    /// The source's, at this position after its subject.
    Same(usize),
    Any,
}

/// The two types, whether the source is a prefix, and the source's and the target's arguments.
pub(super) type BridgeLaw = (TypeId, TypeId, bool, Vec<Argument>, Vec<Argument>);

/// How a held atom gives a target of another definition.
pub(crate) enum Bridge {
    /// With the same abstraction.
    Whole,
    /// Followed by this, the target's type from where the source ends.
    Prefix(Ty),
}

impl Reasoner<'_> {
    /// ```text
    /// x :: A(p) ⟶ x :: B(p)              x :: A(p → q) * y :: B(q) ⟶ x ++ y :: B(p)
    /// ```
    pub(crate) fn bridges(&mut self, source: &Atom, target: &Ty) -> Vec<Bridge> {
        let (
            Leaf::Refines(RType::Named { id: from, types, arguments }, _),
            Leaf::Refines(wanted @ RType::Named { id: to, types: others, arguments: theirs }, _),
        ) = (&source.ty.leaf, &target.leaf)
        else {
            return Vec::new();
        };
        let covers = |ty| covers_subject(ty, self.records());
        let are_alike = from != to
            && types == others
            && types.iter().all(covers)
            && *source.value.sort() == target.sort(self.unit);
        if !are_alike
            || !self.is_recursive(&source.ty)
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
        let mut found = Vec::new();
        let own = arguments.iter().map(|term| classify(term, &[])).collect();
        if self.has_bridge((
            *from,
            *to,
            false,
            own,
            theirs.iter().map(|term| classify(term, arguments)).collect(),
        )) {
            found.push(Bridge::Whole);
        }
        if let (Sort::Seq(_), Some(Scalar::Arrow(_, head))) =
            (source.value.sort(), self.module_of(*from, types).map(|module| module.scalar(&source.ty)))
            && let [end] = &arguments[..]
            && head == *arguments
            && self.has_bridge((
                *from,
                *to,
                true,
                vec![Argument::Any],
                theirs.iter().map(|term| classify(term, &[])).collect(),
            ))
        {
            found.push(Bridge::Prefix(Ty::refines(wanted.clone(), end.clone()).scaled(target.fraction())));
        }
        found
    }

    pub(crate) fn note_bridge(&mut self, source: &Ty, target: &Ty, bridge: &Bridge) {
        let rule = if matches!(bridge, Bridge::Whole) {
            Rule::AdHoc
        } else {
            Rule::Template(sepal_specs::Property::Dist)
        };
        self.note(rule, |unit| format!("`{}` as `{}`, by induction", source.show(unit), target.show(unit)));
    }

    fn has_bridge(&mut self, law: BridgeLaw) -> bool {
        let shared = self.shared;
        shared.derivations.bridges.get(&shared.options, law.clone(), || {
            let (from, to, is_prefix, own, theirs) = law;
            let mut deriver = shared.deriver(from, &Default::default());
            deriver.induction.busy.extend([from, to]);
            let source = deriver.generic_use(from);
            let target = deriver.fresh_use(to, source.types.clone());
            let parameters = [&source.terms[..], &target.terms[1..]].concat();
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
                return false;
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
            let is_used = |term: &&Term| source.terms.contains(term) || target.terms.contains(term);
            deriver
                .establish(statement, &parameters.iter().filter(is_used).cloned().collect::<Vec<_>>())
                .is_ok()
        })
    }
}
