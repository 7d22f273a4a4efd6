//! Digests of assertions, sorts and terms.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::ir::GlobalKind;
use sepal_memmodel::source::Name;

use super::{Declaration, Digest, Encoder, leaf, list, node};
use crate::{
    Atom, Binding, Conjunct, ConstructorId, Content, Domain, Kind, Op, RType, Sort, Step, Term, Var,
};

/// Assertions.
impl Encoder<'_> {
    pub(super) fn assertion(&mut self, assertion: &[Conjunct]) -> Vec<Digest> {
        let says_nothing =
            |it: &Conjunct| it.binds.is_empty() && matches!(&it.atom, Atom::Pure(e) if e.is_true());
        let conjuncts = assertion.iter().filter(|conjunct| !says_nothing(conjunct));
        conjuncts.map(|conjunct| list([self.declare(&conjunct.binds), self.atom(&conjunct.atom)])).collect()
    }

    fn atom(&mut self, atom: &Atom) -> Digest {
        match atom {
            Atom::Pure(term) => node("pure", [self.term(term)]),
            Atom::Refines { value, ty, subject } => {
                node("::", [self.terms([value, subject]), self.rtype(ty)])
            }
            Atom::PointsTo { place, content } => {
                let root = list([self.term(&place.pointer), self.c_type(&place.pointee)]);
                let steps = list(place.steps.iter().map(|step| match step {
                    Step::Field(field) => self.field(*field),
                    Step::Index(index) => self.terms([index]),
                    Step::Range(low, high) => self.terms([low, high]),
                }));
                let content = match content {
                    Content::Any => leaf("_"),
                    Content::Value { value, ty } => list([self.term(value), self.rtype(ty)]),
                };
                node("|->", [root, steps, content])
            }
            Atom::Freeable { pointer, count, size } => {
                node(format_args!("freeable {size}"), [self.terms([pointer, count])])
            }
            Atom::Share { fraction, atom } => node("share", [self.term(fraction), self.atom(atom)]),
            Atom::If { condition, then, otherwise } => node(
                "if",
                [self.term(condition), list(self.assertion(then)), list(self.assertion(otherwise))],
            ),
            Atom::Each { value, var, domain, ty, subject } => {
                let value = self.term(value);
                node(
                    "each",
                    [value, self.under(var, domain, |this| list([this.rtype(ty), this.term(subject)]))],
                )
            }
        }
    }

    fn rtype(&mut self, ty: &RType) -> Digest {
        match ty {
            RType::Val(sort) => node("Val", [self.sort(sort)]),
            RType::Param(param) => self.param(*param),
            RType::Named { id, types, arguments } => {
                let types = list(types.iter().map(|ty| self.rtype(ty)));
                node("named", [self.reference(Declaration::Type(*id)), types, self.terms(arguments)])
            }
            RType::Record(fields) => {
                node("fields", fields.iter().map(|(field, ty)| list([self.field(*field), self.rtype(ty)])))
            }
        }
    }
}

/// Sorts and terms.
impl Encoder<'_> {
    pub(super) fn sort(&mut self, sort: &Sort) -> Digest {
        match sort {
            Sort::Bool | Sort::Int | Sort::Rat | Sort::Ptr | Sort::Opaque => leaf(format_args!("{sort:?}")),
            Sort::Seq(element) => node("seq", [self.sort(element)]),
            Sort::Set(element) => node("set", [self.sort(element)]),
            Sort::Function(sorts) => node("function", sorts.iter().map(|sort| self.sort(sort))),
            Sort::Bag(element) => node("bag", [self.sort(element)]),
            Sort::Map(key, value) => node("map", [self.sort(key), self.sort(value)]),
            Sort::Record(fields) => self.fields(fields),
            Sort::Data(id, arguments) => self.instance(Declaration::Datatype(*id), arguments),
            Sort::Param(param) => self.param(*param),
        }
    }

    pub(super) fn fields(&mut self, fields: &[(Name, Sort)]) -> Digest {
        node("record", fields.iter().map(|(name, sort)| node(name, [self.sort(sort)])))
    }

    fn instance(&mut self, declaration: Declaration, sorts: &[Sort]) -> Digest {
        node("instance", [self.reference(declaration), list(sorts.iter().map(|sort| self.sort(sort)))])
    }

    pub(super) fn var(&mut self, var: &Var) -> Digest {
        if let Some(level) = self.scope.bound.iter().rposition(|id| *id == var.id) {
            return leaf(format_args!("bound {level}"));
        }
        let next = self.scope.vars.len();
        leaf(format_args!("var {}", self.scope.vars.entry(var.id).or_insert(next)))
    }

    fn under(&mut self, var: &Var, domain: &Domain, body: impl FnOnce(&mut Self) -> Digest) -> Digest {
        let head = [self.sort(&var.sort), self.terms(domain.terms())];
        let outer_terms = std::mem::take(&mut self.scope.terms);
        self.scope.bound.push(var.id);
        let body = body(self);
        self.scope.bound.pop();
        self.scope.terms = outer_terms;
        node("binding", head.into_iter().chain([body]))
    }

    pub(super) fn terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Digest {
        list(terms.into_iter().map(|term| self.term(term)))
    }

    pub(super) fn term(&mut self, term: &Term) -> Digest {
        if let Some(digest) = self.scope.terms.get(term) {
            return *digest;
        }
        let kind = match term.kind() {
            Kind::Bool(value) => leaf(value),
            Kind::Int(value) => leaf(value),
            Kind::Rat(value) => leaf(value),
            Kind::Var(var) => self.var(var),
            Kind::App(op, arguments) => {
                let mut operands: Vec<_> = arguments.iter().map(|argument| self.term(argument)).collect();
                // The simplifier orders these by handle, which differs from unit to unit.
                if is_commutative(op) {
                    operands.sort_unstable();
                }
                node("app", [self.op(op), list(operands)])
            }
            Kind::Bind(Binding { binder, var, domain, body }) => {
                node(format_args!("{binder:?}"), [self.under(var, domain, |this| this.term(body))])
            }
        };
        let digest = list([kind, self.sort(term.sort())]);
        self.scope.terms.insert(term.clone(), digest);
        digest
    }

    fn constructor(&mut self, id: ConstructorId) -> Digest {
        node(id.index, [self.reference(Declaration::Datatype(id.datatype))])
    }

    fn symbol(&mut self, name: &Name, is_private: bool) -> Digest {
        if is_private {
            self.private.get_or_insert_with(|| name.clone());
        }
        leaf(name)
    }

    fn op(&mut self, op: &Op) -> Digest {
        let program = self.program;
        match op {
            Op::Global(id) => {
                let global = &program.globals[*id];
                let is_private = global.is_static || global.kind == GlobalKind::StringLiteral;
                // One unit may give the length of an array that another only declares.
                let ty = if let CType::Array(element, _) = &global.ty { element } else { &global.ty };
                node(
                    format_args!("global {:?}", global.kind),
                    [self.symbol(&global.name, is_private), self.c_type(ty)],
                )
            }
            Op::Function(id) => {
                let function = &program.functions[*id];
                node("function", [self.symbol(&function.name, function.is_static)])
            }
            Op::PtrAdd { element, size } => node(format_args!("advance {size}"), [self.c_type(element)]),
            Op::FieldPtr { field, offset } => node(format_args!("member {offset}"), [self.field(*field)]),
            Op::Decay(array) => node("decay", [self.c_type(array)]),
            Op::Construct(id) => node("construct", [self.constructor(*id)]),
            Op::Is(id) => node("is", [self.constructor(*id)]),
            Op::Select(id, index) => node(format_args!("select {index}"), [self.constructor(*id)]),
            Op::Call(id, sorts) => self.instance(Declaration::Function(*id), sorts),
            Op::Closure(id) => node("closure", [self.reference(Declaration::Function(*id))]),
            // No wildcard: an operator that holds a handle must not come here.
            Op::Apply
            | Op::Not
            | Op::And
            | Op::Or
            | Op::Implies
            | Op::Ite
            | Op::Eq
            | Op::AllDifferent
            | Op::Lt
            | Op::Le
            | Op::Add
            | Op::Mul
            | Op::Div
            | Op::Rem
            | Op::ToRat
            | Op::Wrap(_)
            | Op::BitAnd
            | Op::BitOr
            | Op::BitXor
            | Op::Shl
            | Op::Shr
            | Op::Null
            | Op::Block
            | Op::Offset
            | Op::Float(_)
            | Op::SeqLit
            | Op::Concat
            | Op::Len
            | Op::Index
            | Op::Slice
            | Op::Update
            | Op::Member
            | Op::Rev
            | Op::Repeat
            | Op::Sum
            | Op::Sorted
            | Op::Distinct
            | Op::Perm
            | Op::SetOf
            | Op::BagOf
            | Op::Empty
            | Op::Insert
            | Op::Remove
            | Op::Union
            | Op::Difference
            | Op::Dom
            | Op::Size
            | Op::Record
            | Op::Field(_)
            | Op::WithField(_) => leaf(format_args!("{op:?}")),
        }
    }
}

fn is_commutative(op: &Op) -> bool {
    let is_logical = matches!(op, Op::And | Op::Or | Op::Eq | Op::AllDifferent | Op::Perm);
    is_logical || matches!(op, Op::Add | Op::Mul | Op::BitAnd | Op::BitOr | Op::BitXor)
}
