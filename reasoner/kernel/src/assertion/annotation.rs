//! From the atoms of annotations to types.
//!
//! An atom's way to its memory is read off its own text, before any name is filled in. So `*q` is the same
//! memory whether `q` is given as `&p->x` or as any pointer that equals it.

use sepal_specs::{Place, Step, TypeCase, survey::types_in};

use crate::prelude::*;

/// A spatial atom with its names filled in.
pub struct Resource {
    pub ty: Ty,
    /// The abstraction; absent for `|-> _`.
    pub value: Option<Term>,
    /// What the atom says by its form alone, such as `lo <= hi`.
    pub condition: Term,
    /// That it stays inside the declared arrays that its own text names.
    pub bounds: Term,
}

impl Kernel<'_> {
    /// Absent for a pure atom or an `if`.
    pub fn resource(&self, atom: &specs::Atom, names: &Subst, scale: Option<&Term>) -> Option<Resource> {
        let (atom, scale, is_proper) = unshare(atom, names, scale);
        let (ty, value) = match atom {
            specs::Atom::Pure(_) | specs::Atom::If { .. } | specs::Atom::Share { .. } => return None,
            specs::Atom::Refines { value, ty, subject } => {
                (Ty::refines(names.rtype(ty), names.term(subject)), Some(names.term(value)))
            }
            specs::Atom::Freeable { pointer, count, size } => {
                (Leaf::Freeable(names.term(pointer)).into(), Some(names.term(count).times(&Term::int(*size))))
            }
            specs::Atom::PointsTo { place, content } => {
                let (content, value) = content_of(content, names);
                (self.place(place, names, content), value)
            }
            specs::Atom::Each { value, var, domain, ty, subject } => {
                let point = Var { id: self.each_point(), sort: names.sort(&var.sort), ..var.clone() };
                let mut inner = names.clone();
                inner.bind(var, point.term());
                let scalar = match domain.map(|bound| names.term(bound)) {
                    Domain::Range(low, high) => Scalar::Interval(low, high),
                    Domain::Set(set) => Scalar::Set(set),
                    Domain::All => unreachable!("`each` has a finite domain"),
                };
                let body = Ty::refines(inner.rtype(ty), inner.term(subject));
                (body.under(Operator { family: Family::Each(point), scalar }), Some(names.term(value)))
            }
        };
        let (condition, bounds) = (is_proper.and(&ty.is_ordered()), names.term(&self.written_bounds(atom)));
        Some(Resource { ty: ty.scaled(scale.as_ref()), value, condition, bounds })
    }

    fn place(&self, place: &Place, names: &Subst, content: Content) -> Ty {
        let (pointer, pointee, mut ops) = (&place.pointer, &place.pointee, Vec::new());
        for step in &place.steps {
            match step {
                Step::Index(index) if ops.is_empty() => ops = self.way(pointer, pointee, index, None),
                Step::Range(low, high) if ops.is_empty() => ops = self.way(pointer, pointee, low, Some(high)),
                Step::Index(index) => ops.push(Operator::index(index.clone())),
                Step::Range(low, high) => ops.push(Operator::slice(low.clone(), high.clone())),
                Step::Field(field) => ops.push(Operator::field(*field)),
            }
        }
        ops.iter_mut().for_each(|op| op.scalar = op.scalar.map_terms(&|term| names.term(term)));
        Ty::cell(&place.ty(self.records()), content).wrapped_in(&ops)
    }

    /// That the indices of a place are inside the declared arrays that it goes through, unless it is empty.
    pub fn declared_bounds(&self, ty: &Ty) -> Term {
        let ty = ty.unshared();
        let places = positions(&ty.ops, self.records());
        let bound = |(depth, op): (usize, &Operator)| {
            let (low, high) = op.indices()?;
            let CType::Array(element, length) = &places.get(depth - 1)?.ty else { return None };
            let size = self.records().size(element).filter(|size| *size > 0)?;
            let length = length.unwrap_or(LARGEST_OBJECT as u64 / size);
            Some(Term::int(0).at_most(low).and(&high.at_most(&Term::int(length))))
        };
        ty.is_zero().negated().implies(&Term::all(ty.ops.iter().enumerate().skip(2).filter_map(bound)))
    }

    /// The declared bounds that an atom's own text goes through. Holding memory never implies them.
    fn written_bounds(&self, atom: &specs::Atom) -> Term {
        let (id, arguments, value, subject) = match atom {
            specs::Atom::PointsTo { place, content } => {
                let ty = self.place(place, &Subst::default(), content_of(content, &Subst::default()).0);
                // A place with no bytes shows nothing of its pointer, so that has to be said.
                let root = ty.root().filter(|_| !ty.leaf.has_bytes(self.records()));
                let has_root = Term::all(root.map(|(root, _)| ty.is_zero().or(&is_object(root))));
                return has_root.and(&self.declared_bounds(&ty));
            }
            specs::Atom::Refines { ty: RType::Named { id, arguments, .. }, value, subject }
                if subject.base() != subject =>
            {
                (*id, arguments, value, subject)
            }
            _ => return Term::bool(true),
        };
        let definition = &self.specs().types[id];
        let is_string = Some(id) == self.string_type();
        if let Some(character) = definition.subject_type.pointee().filter(|_| is_string) {
            let location = self.locate(subject, character);
            let Extent::Declared(length) = location.extent else { return Term::bool(true) };
            return location.index.plus(&value.length()).below(&Term::int(length));
        }
        // As in `Array(s->items, n)`: the places that the type's parameters alone decide.
        let names = self.instance(id, &[], arguments, subject);
        let bounds = |case: &TypeCase| {
            Term::all(case.assertion.iter().filter_map(|conjunct| {
                let specs::Atom::PointsTo { place, .. } = &conjunct.atom else { return None };
                let [own, ty] = [&Subst::default(), &names].map(|it| self.place(place, it, Content::Any));
                let is_decided = own.terms().iter().all(|term| names.decides(term));
                is_decided.then(|| self.declared_bounds(&self.located(&ty)))
            }))
        };
        // Files that don't see the cases could not be made to prove what they say.
        let cases = &definition.cases;
        if definition.kind != TypeKind::Defined || cases.iter().all(|case| bounds(case).is_true()) {
            return Term::bool(true);
        }
        Term::any(cases.iter().map(|case| case.guard(&names).and(&bounds(case))))
    }

    /// Those of a case's pure conjuncts that can be tested before anything is taken.
    pub fn guard(&self, case: &TypeCase, names: &Subst) -> Term {
        case.guard(names)
    }

    /// What `T(&p->x)` says besides `T`: that the objects which its own text leads through are there. The same goes for
    /// an argument at which `T` has a place. With each, whether it lasts while the atom is held, which it does if the atom
    /// owns a part of the object.
    pub(crate) fn written_claims(&self, atom: &specs::Atom, names: &Subst) -> Vec<(Vec<Claim>, bool)> {
        let atom = unshare(atom, names, None).0;
        let (specs::Atom::Refines { ty, subject, .. } | specs::Atom::Each { ty, subject, .. }) = atom else {
            return Vec::new();
        };
        if [subject].into_iter().chain(ty.terms()).all(|pointer| pointer.base() == pointer) {
            return Vec::new();
        }
        // Files differ on whether an opaque type is pure, but not on what its atom says.
        let below = |id| survey::types_below(self.specs(), id).into_iter().chain([id]);
        let is_opaque = || {
            types_in(ty)
                .into_iter()
                .flat_map(below)
                .any(|id| self.specs().types[id].kind != TypeKind::Defined)
        };
        let pointers = match ty {
            RType::Named { id, arguments, .. } if !self.is_pure_type(ty) || is_opaque() => {
                let has_place = |(slot, _): &(usize, _)| *slot == 0 || self.specs().has_place_at(*id, *slot);
                [subject].into_iter().chain(arguments).enumerate().filter(has_place).collect()
            }
            RType::Param(_) => vec![(0, subject)],
            _ => Vec::new(),
        };
        pointers.into_iter().filter_map(|at| self.claims_of_pointer(atom, (ty, names), at)).collect()
    }

    fn claims_of_pointer(
        &self,
        atom: &specs::Atom,
        (ty, names): (&RType, &Subst),
        (slot, subject): (usize, &Term),
    ) -> Option<(Vec<Claim>, bool)> {
        let records = self.records();
        let pointee = match subject.as_app()? {
            (Op::FieldPtr { field, .. }, _) => &records.field(*field).ty,
            (Op::PtrAdd { element, .. }, _) => element,
            (Op::Decay(CType::Array(element, _)), _) => element,
            _ => return None,
        };
        let mut place = Ty::from(Leaf::Cell(pointee.clone(), Content::Any));
        place = place.wrapped_in(&self.object(subject, pointee));
        let is_inside = self.owns_part_at((ty, slot), pointee, 0) && self.declared_bounds(&place).is_true();
        if let specs::Atom::Each { var, domain, .. } = atom {
            let Domain::Range(low, high) = domain else { return None };
            let has_var = |terms: Vec<&Term>| terms.iter().any(|term| term.mentions(var.id));
            let op = place.ops.iter_mut().find(|op| has_var(op.scalar.terms()))?;
            let (Family::Index, Scalar::Point(index)) = (&op.family, &op.scalar) else { return None };
            let shift = Some(index.minus(&var.term())).filter(|shift| !shift.mentions(var.id))?;
            *op = Operator::slice(low.plus(&shift), high.plus(&shift));
            (!has_var(place.terms())).then_some(())?;
        }
        place = place.map_terms(&|term| names.term(term));
        Some((claims(&place, place.has_bytes(records), false, records), is_inside))
    }

    /// Whether each case of the type owns a part of the `pointee` at a parameter. The subject is the first.
    pub(crate) fn owns_part_at(&self, (ty, slot): (&RType, usize), pointee: &CType, depth: u32) -> bool {
        let RType::Named { id, .. } = ty else { return false };
        let definition = &self.specs().types[*id];
        let subject = definition.slot(slot).term();
        let is_witness = |conjunct: &Conjunct| match &conjunct.atom {
            specs::Atom::PointsTo { place: it, .. } if it.is_part_of(&subject) && it.pointee == *pointee => {
                let resource = self.resource(&conjunct.atom, &Subst::default(), None);
                resource.is_some_and(|it| it.ty.is_zero().is_false() && it.ty.leaf.has_bytes(self.records()))
            }
            specs::Atom::Refines { ty, subject: other, .. } => {
                *other == subject && depth < 4 && self.owns_part_at((ty, 0), pointee, depth + 1)
            }
            _ => false,
        };
        (Some(*id) == self.string_type() && pointee.is_character())
            || definition.kind == TypeKind::Defined
                && definition.cases.iter().all(|case| case.assertion.iter().any(is_witness))
    }

    pub fn string_type(&self) -> Option<TypeId> {
        self.unit().builtin_type("String")
    }
}

/// What a place holds, and its abstraction unless it may be uninitialised.
fn content_of(content: &specs::Content, names: &Subst) -> (Content, Option<Term>) {
    let specs::Content::Value { value, ty } = content else { return (Content::Any, None) };
    (Content::refined(names.rtype(ty)), Some(names.term(value)))
}
