//! Separation-logic assertions and refinement types.

use sepal_memmodel::ctype::{CType, FieldId, Records};
use sepal_memmodel::source::Span;

use crate::{Domain, ParamId, Sort, Term, TypeId, Var};

/// A separating conjunction, read left to right. `emp` is the empty one.
pub type Assertion = Vec<Conjunct>;

#[derive(Clone, Debug)]
pub struct Conjunct {
    /// The variables that `?x` or `_` introduces in this atom's own terms (not in the branches of an
    /// `If`). They are existential, and visible in all that follows. A name bound in one branch of an
    /// `If` is arbitrary after the other; one bound in both is the same variable.
    pub binds: Vec<Var>,
    pub atom: Atom,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Atom {
    Pure(Term),
    /// `value :: ty(subject)`.
    Refines {
        value: Term,
        ty: RType,
        subject: Term,
    },
    PointsTo {
        place: Place,
        content: Content,
    },
    /// The right to free a block of `count * size` bytes.
    Freeable {
        pointer: Term,
        count: Term,
        size: u64,
    },
    /// The fraction is a `rat`. The inner atom's binders are the conjunct's.
    Share {
        fraction: Term,
        atom: Box<Atom>,
    },
    If {
        condition: Term,
        then: Assertion,
        otherwise: Assertion,
    },
    /// `value :: each (var in domain) ty(subject)`: a sequence over a range, a map over a set.
    Each {
        value: Term,
        var: Var,
        domain: Domain,
        ty: RType,
        subject: Term,
    },
}

/// What a place holds. Under each `Step::Range` the value is a sequence, and `ty` is per element.
#[derive(Clone, Debug)]
pub enum Content {
    /// `_`: possibly uninitialised.
    Any,
    /// `value :: ty`, with `RType::Val` for a plain value.
    Value { value: Term, ty: RType },
}

/// A C lvalue, or a slice of them. `*p` is `p[0]`, and a variable `x` is `(&x)[0]`.
#[derive(Clone, Debug)]
pub struct Place {
    pub pointer: Term,
    pub pointee: CType,
    /// The first indexes the pointer, so it is no `Field`. Later indices go into arrays.
    pub steps: Vec<Step>,
}

impl Place {
    /// `*pointer`.
    pub fn at(pointer: &Term, pointee: &CType) -> Place {
        Place { pointer: pointer.clone(), pointee: pointee.clone(), steps: vec![Step::Index(Term::int(0))] }
    }

    /// The C type of the place, or of each element of a slice.
    pub fn ty(&self, records: &Records) -> CType {
        let step = |ty: CType, step: &Step| match (step, ty) {
            (Step::Field(field), _) => records.field(*field).ty.clone(),
            (_, CType::Array(element, _)) => (*element).clone(),
            (_, ty) => ty,
        };
        self.steps.iter().skip(1).fold(self.pointee.clone(), step)
    }

    /// The pointer, and then the indices.
    pub fn terms(&self) -> Vec<&Term> {
        let indices = self.steps.iter().flat_map(|step| match step {
            Step::Field(_) => vec![],
            Step::Index(index) => vec![index],
            Step::Range(low, high) => vec![low, high],
        });
        [&self.pointer].into_iter().chain(indices).collect()
    }

    /// Whether it is `*pointer`, or a field of that at any depth.
    pub fn is_part_of(&self, pointer: &Term) -> bool {
        let [Step::Index(index), rest @ ..] = &self.steps[..] else { return false };
        self.pointer == *pointer
            && *index == Term::int(0)
            && rest.iter().all(|step| matches!(step, Step::Field(_)))
    }
}

#[derive(Clone, Debug)]
pub enum Step {
    Field(FieldId),
    Index(Term),
    Range(Term, Term),
}

/// A refinement type, less its subject.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum RType {
    /// The subject itself, which has this sort.
    Val(Sort),
    Param(ParamId),
    /// `types` has one entry for each type parameter; `arguments`, for each parameter after the subject.
    Named {
        id: TypeId,
        types: Vec<RType>,
        arguments: Vec<Term>,
    },
    /// Some direct fields of one struct, at least one, in the struct's order. Abstracts to a record of
    /// just those.
    Record(Vec<(FieldId, RType)>),
}

impl Place {
    /// `self |-> ?var`
    pub fn binding(self, var: &Var, span: Span) -> Conjunct {
        let content = Content::Value { value: var.term(), ty: RType::Val(var.sort.clone()) };
        Conjunct { binds: vec![var.clone()], atom: Atom::PointsTo { place: self, content }, span }
    }
}
