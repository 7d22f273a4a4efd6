//! The law that ends the walk of a `T **` cursor: the links behind it, and the list at it, are one list.

use sepal_kernel::Theorem;
use sepal_specs::survey::covers_subject;
use sepal_specs::{self as specs, Place, RType, Sort, Term, TypeId};

use super::statement::Statement;
use crate::Reasoner;

impl Reasoner<'_> {
    /// ```text
    /// x :: Links(p, q) * *q |-> y :: List  ⟶  *p |-> x ++ y :: List
    /// ```
    pub(crate) fn cursor_law(&mut self, links: &RType, list: &RType) -> Option<Theorem> {
        let (RType::Named { id: from, types, arguments }, RType::Named { id: to, types: others, .. }) =
            (links, list)
        else {
            return None;
        };
        let (specs, records) = (self.specs(), self.records());
        let (path, whole) = (&specs.types[*from], &specs.types[*to]);
        // Links that take no types may lead to a list of plain values.
        let plain = |ty: &RType| if let RType::Val(sort) = ty { Some(sort.clone()) } else { None };
        let sorts: Vec<_> = others.iter().filter(|_| types.is_empty()).filter_map(plain).collect();
        let fits = path.subject_type.pointee() == Some(&whole.subject_type)
            && matches!(&arguments[..], [end] if *end.sort() == Sort::Ptr)
            && whole.parameters.is_empty()
            && (types == others || (types.is_empty() && sorts.len() == others.len()))
            && types.iter().all(|ty| covers_subject(ty, records));
        let shared = self.shared;
        let derive = || {
            let mut deriver = shared.deriver(*from, &[], &Default::default());
            deriver.induction.busy.extend([*from, *to]);
            deriver.derive_cursor_law(*from, *to, &sorts)
        };
        (fits && !self.is_deriving_about(*from) && !self.is_deriving_about(*to)).then_some(())?;
        shared.derivations.cursors.get(&shared.options, (*from, *to, sorts.clone()), derive)
    }

    fn derive_cursor_law(&mut self, from: TypeId, to: TypeId, plain: &[Sort]) -> Option<Theorem> {
        let links = self.generic_use(from);
        let types = links.types.iter().cloned().chain(plain.iter().cloned().map(RType::Val)).collect();
        let list = self.fresh_use(to, types);
        let (x, y) = (self.abstraction_of("x", &links), self.abstraction_of("y", &list));
        if x.sort != y.sort || !matches!(x.sort, Sort::Seq(_)) {
            return None;
        }
        let pointee = &self.specs().types[to].subject_type;
        let holds_list = |pointer: &Term, value: Term| specs::Atom::PointsTo {
            place: Place::at(pointer, pointee),
            content: specs::Content::Value { value, ty: list.rtype() },
        };
        let statement = Statement::new(self.span)
            .given(&x, &links)
            .requires(&[&y], holds_list(&links.terms[1], y.term()))
            .ensures(&[], holds_list(&links.terms[0], x.term().concat(&y.term())));
        self.establish(statement).ok()
    }
}
