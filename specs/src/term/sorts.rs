//! Which sorts each operator takes and gives. The laws and the encoding rely on this, so no other term can be built.

use super::{Binder, Binding, Domain, Kind, Op, Term};
use crate::Sort::{self, Bag, Bool, Data, Int, Map, Ptr, Rat, Record, Seq, Set};
use crate::{ConstructorId, SpecFunction, SpecFunctionId, Subst, Unit};

/// Whether `op` at these arguments has the sort `result`. A spec function's signature and a constructor's
/// fields are in the unit, so they are left to [`Term::has_its_sort`].
pub(super) fn is_application(op: &Op, arguments: &[Term], result: &Sort) -> bool {
    let sorts = || arguments.iter().map(Term::sort);
    let all = |sort: &Sort| sorts().all(|it| it == sort);
    let is = |operands: &[&Sort], sort: &Sort| sorts().eq(operands.iter().copied()) && result == sort;
    let first = sorts().next().unwrap_or(result);
    let is_number = |sort: &Sort| matches!(sort, Int | Rat);
    match (op, first) {
        (Op::Not, _) => is(&[&Bool], &Bool),
        (Op::And | Op::Or, _) => all(&Bool) && *result == Bool,
        (Op::Implies, _) => is(&[&Bool, &Bool], &Bool),
        (Op::Ite, _) => is(&[&Bool, result, result], result),
        (Op::Eq, _) => is(&[first, first], &Bool),
        (Op::AllDifferent, _) => all(first) && *result == Bool,
        (Op::Lt | Op::Le, Int | Rat) => is(&[first, first], &Bool),
        (Op::Add | Op::Mul, _) => all(result) && is_number(result),
        (Op::Div, Int | Rat) => is(&[first, first], first),
        (Op::Rem | Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr, _) => is(&[&Int, &Int], &Int),
        (Op::ToRat, _) => is(&[&Int], &Rat),
        (Op::Wrap(_), _) => is(&[&Int], &Int),

        (Op::Null | Op::Global(_) | Op::Function(_), _) => is(&[], &Ptr),
        (Op::PtrAdd { .. }, _) => is(&[&Ptr, &Int], &Ptr),
        (Op::FieldPtr { .. } | Op::Decay(_), _) => is(&[&Ptr], &Ptr),
        (Op::Block | Op::Offset, _) => is(&[&Ptr], &Int),
        (Op::Float(_), _) => is(&[], &Sort::Opaque),

        (Op::SeqLit, _) => matches!(result, Seq(element) if all(element)),
        (Op::Repeat, _) => matches!(result, Seq(element) if is(&[element, &Int], result)),
        (Op::Concat, Seq(_)) => all(result),
        (Op::Len, Seq(_)) | (Op::Size, Set(_) | Bag(_) | Map(..)) => is(&[first], &Int),
        (Op::Index, Seq(element)) => is(&[first, &Int], element),
        (Op::Index, Map(key, value)) => is(&[first, key], value),
        (Op::Index, Bag(element)) => is(&[first, element], &Int),
        (Op::Slice, Seq(_)) => is(&[first, &Int, &Int], first),
        (Op::Update, Seq(element)) => is(&[first, &Int, element], first),
        (Op::Update, Map(key, value)) => is(&[first, key, value], first),
        (Op::Member, _) => sorts().nth(1).is_some_and(
            |whole| matches!(whole, Seq(it) | Set(it) | Bag(it) | Map(it, _) if is(&[it, whole], &Bool)),
        ),
        (Op::Rev, Seq(_)) => is(&[first], first),
        (Op::Sum, Seq(element)) => **element == Int && is(&[first], &Int),
        (Op::Sorted, Seq(element)) => **element == Int && is(&[first], &Bool),
        (Op::Distinct, Seq(_)) => is(&[first], &Bool),
        (Op::Perm, Seq(_)) => is(&[first, first], &Bool),
        (Op::SetOf, Seq(element)) | (Op::Dom, Map(element, _)) => is(&[first], &Set(element.clone())),
        (Op::BagOf, Seq(element)) => is(&[first], &Bag(element.clone())),
        (Op::Empty, Set(_) | Bag(_) | Map(..)) => arguments.is_empty(),
        (Op::Insert, Set(element) | Bag(element))
        | (Op::Remove, Set(element) | Bag(element) | Map(element, _)) => is(&[first, element], first),
        (Op::Union, Set(_) | Bag(_) | Map(..)) | (Op::Difference, Set(_)) => is(&[first, first], first),
        (Op::Difference, Map(key, _)) => is(&[first, &Set(key.clone())], first),

        (Op::Record, _) => matches!(result, Record(fields) if sorts().eq(fields.iter().map(|(_, it)| it))),
        (Op::Field(at), Record(fields)) => fields.get(*at as usize).is_some_and(|(_, it)| is(&[first], it)),
        (Op::WithField(at), Record(fields)) => {
            fields.get(*at as usize).is_some_and(|(_, it)| is(&[first, it], first))
        }
        (Op::Construct(constructor), _) => matches!(result, Data(id, _) if *id == constructor.datatype),
        (Op::Is(constructor), Data(id, _)) => *id == constructor.datatype && is(&[first], &Bool),
        (Op::Select(constructor, _), Data(id, _)) => *id == constructor.datatype && arguments.len() == 1,
        (Op::Call(..), _) => true,
        (Op::Closure(_), Sort::Function(_)) => arguments.is_empty(),
        (Op::Apply, Sort::Function(signature)) => sorts().skip(1).chain([result]).eq(signature.iter()),
        _ => false,
    }
}

pub(super) fn is_binding(Binding { binder, var, domain, body }: &Binding) -> bool {
    let ranges_over_var = match domain {
        Domain::All => *binder != Binder::Collect,
        Domain::Range(low, high) => [&var.sort, low.sort(), high.sort()].into_iter().all(|it| *it == Int),
        Domain::Set(set) => matches!(set.sort(), Set(element) if **element == var.sort),
    };
    ranges_over_var && (*binder == Binder::Collect || *body.sort() == Bool)
}

impl Term {
    /// Whether the outermost node has the sort that it says, and agrees with the unit on signatures and layouts.
    pub fn has_its_sort<'f>(
        &self,
        unit: &Unit,
        function: impl Fn(SpecFunctionId) -> Option<&'f SpecFunction>,
    ) -> bool {
        let (sort, records) = (self.sort(), &unit.program.records);
        let (op, arguments) = match self.kind() {
            Kind::Bool(_) => return *sort == Bool,
            Kind::Int(_) => return *sort == Int,
            Kind::Rat(_) => return *sort == Rat,
            Kind::Var(var) => return *sort == var.sort,
            Kind::Bind(binding) => return is_binding(binding) && *sort == binding.sort(),
            Kind::App(op, arguments) => (op, arguments),
        };
        let operands = || arguments.iter().map(|argument| argument.sort().clone());
        let signature = |id, sorts: &[Sort]| {
            let function = function(id).filter(|function| function.params.len() == sorts.len())?;
            let instance = Subst::of_sorts(&function.params, sorts);
            let declared = function.parameters.iter().map(|var| &var.sort).chain([&function.result]);
            Some(declared.map(|sort| instance.sort(sort)).collect::<Vec<_>>())
        };
        let fields = |id: &ConstructorId, of: &Sort| {
            let (datatype, Data(_, sorts)) = (unit.specs.datatypes.get(id.datatype)?, of) else {
                return None;
            };
            let instance = Subst::of_sorts(&datatype.params, sorts);
            let fields = &datatype.constructors.get(id.index as usize)?.fields;
            Some(fields.iter().map(|(_, sort)| instance.sort(sort)).collect::<Vec<_>>())
        };
        is_application(op, arguments, sort)
            && match op {
                Op::Call(id, sorts) => {
                    signature(*id, sorts) == Some(operands().chain([sort.clone()]).collect())
                }
                Op::Closure(id) => signature(*id, &[]).is_some_and(|it| *sort == Sort::Function(it.into())),
                Op::Construct(id) => fields(id, sort) == Some(operands().collect()),
                Op::Is(id) => fields(id, arguments[0].sort()).is_some(),
                Op::Select(id, at) => {
                    fields(id, arguments[0].sort()).is_some_and(|it| it.get(*at as usize) == Some(sort))
                }
                Op::PtrAdd { element, size } => records.size(element) == Some(*size),
                Op::FieldPtr { field, offset } => {
                    let declared =
                        records.get(field.record).and_then(|it| it.fields.get(field.index as usize));
                    declared.is_some_and(|declared| declared.offset == *offset)
                }
                _ => true,
            }
    }
}

impl Binding {
    pub(super) fn sort(&self) -> Sort {
        match (self.binder, &self.domain) {
            (Binder::Collect, Domain::Set(_)) => {
                Map(self.var.sort.clone().into(), self.body.sort().clone().into())
            }
            (Binder::Collect, _) => self.body.sort().clone().seq(),
            _ => Bool,
        }
    }
}
