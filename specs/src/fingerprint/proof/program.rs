//! How C types and the IR are encoded.

use sepal_memmodel::ctype::{
    BitField, CType, CallbackId, Field, FieldId, FloatType, IntType, Layout, Record, RecordId, Signature,
};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{
    BinaryOp, Block, Body, Callee, Case, CompareOp, Definition, Expr, ExprKind, FunctionId, GhostId, Global,
    GlobalId, GlobalKind, LabelId, Local, LocalId, Loop, LoopSpecId, Place, PlaceKind, Promise, Stmt,
    StmtKind, UnaryOp,
};
use sepal_memmodel::source::{Origin, Span};

use super::encode::{Encode, enums, handles, structs};
use super::{Entity, Walk};
use crate::Unit;

handles! {
    FunctionId => Function, GlobalId => Global, RecordId => Record, CallbackId => Callback,
    LoopSpecId => Loop, GhostId => Ghost
}

structs! {
    Signature { result, parameters, variadic, callback }
    Layout { size, align }
    Record { name, is_union, layout, fields, span }
    Field { name, ty, offset, bits }
    BitField { shift, width }
    FieldId { record, index }
    Global { name, ty, kind, is_static, initial, is_refused, span }
    Body { locals, parameters, block, unverifiable }
    Local { name, ty, in_memory, is_const, span }
    Block { locals, statements, end }
    Stmt { kind, span }
    Loop { condition, body, step, tests_first, spec }
    Case { low, high, label }
    Place { kind, ty, span }
}

enums! {
    Origin { User, System, Builtin }
    IntType { Bool, Char, SChar, UChar, Short, UShort, Int, UInt, Long, ULong, LongLong, ULongLong }
    FloatType { Float, Double }
    CType {
        Void, Int(int), Float(float), Pointer(pointee), Array(element, length), Record(id), Function(signature),
        Unmodelled { name, layout }
    }
    GlobalKind { Mutable, Const, StringLiteral }
    Promise { NoReturn, NonNull(position), ReturnsNonNull, Pure, Const }
    Definition { External, Body(body), Refused(errors) }
    StmtKind {
        Eval(expr), Declare(local, value), Block(block), If { condition, then, otherwise }, Loop(repeat),
        Switch { value, cases, default, body }, Label(label), Goto(label), Break, Continue, Return(value),
        Ghost(id)
    }
    ExprKind {
        Int(value), Float(value), Zero, Load(place), Address(place), Decay(place), FunctionAddress(id),
        Store(place, value), Update { place, value, yields_old }, Current, Unary(op, operand),
        Binary(op, left, right), Compare(op, left, right), Offset { pointer, index, subtract },
        Distance(left, right), Convert(operand), Conditional(condition, then, otherwise), Sequence(left, right),
        Call(callee, arguments), Aggregate(members), Member(whole, field), Statements(block, value)
    }
    Callee { Direct(id), Indirect(pointer) }
    PlaceKind { Local(id), Global(id), Deref(pointer), Field(whole, field), Literal(id, value) }
    UnaryOp { Negate, Complement }
    BinaryOp { Add, Subtract, Multiply, Divide, Remainder, ShiftLeft, ShiftRight, And, Or, Xor }
    CompareOp { Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual }
}

/// Locals and labels are numbered within their function.
impl Encode for LocalId {
    fn encode(&self, walk: &mut Walk) {
        walk.put(&self.0);
    }
}

impl Encode for LabelId {
    fn encode(&self, walk: &mut Walk) {
        walk.put(&self.0);
    }
}

/// A proof asks only whose file a span is in, and whether two spans are the same.
impl Encode for Span {
    fn encode(&self, walk: &mut Walk) {
        let (number, _) = walk.places.meet(self);
        walk.put(&(number, walk.unit.sources[self.file].origin));
    }
}

/// A proof that reads one fails, whatever it says.
impl Encode for Diagnostic {
    fn encode(&self, walk: &mut Walk) {
        walk.put(self.code.name());
    }
}

impl Encode for Expr {
    fn encode(&self, walk: &mut Walk) {
        let Expr { kind, ty, span } = self;
        walk.put(&(ty, span));
        walk.calls_through_pointer |= matches!(kind, ExprKind::Call(Callee::Indirect(_), _));
        match kind {
            // `assert` passes its text, file and line, which would tie the proof to the layout of the source.
            ExprKind::Call(Callee::Direct(id), arguments)
                if is_failed_assertion(walk.unit, *id, arguments) =>
            {
                walk.put(&("FailedAssertion", id));
            }
            _ => walk.put(kind),
        }
    }
}

/// Whether it is a call that must not be reached, with arguments that do nothing.
fn is_failed_assertion(unit: &Unit, callee: FunctionId, arguments: &[Expr]) -> bool {
    let is_builtin = |span: Span| unit.sources[span.file].origin == Origin::Builtin;
    &*unit.program.functions[callee].name == "__assert_fail"
        && unit.specs.contracts.get(&callee).is_some_and(|contract| is_builtin(contract.span))
        && arguments.iter().all(|argument| is_literal(unit, argument))
}

fn is_literal(unit: &Unit, expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Int(_) => true,
        ExprKind::Convert(operand) => is_literal(unit, operand),
        ExprKind::Decay(place) => {
            matches!(place.kind, PlaceKind::Global(id) if unit.program.globals[id].kind == GlobalKind::StringLiteral)
        }
        _ => false,
    }
}
