//! What the conversions of a `printf` format take.

use crate::ctype::{CType, FloatType};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Expr, ExprKind, GlobalKind, Program};
use crate::survey::{global_of, unconverted, unsupported};
use crate::walk::Node;

/// What a conversion takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Int,
    Long,
    Double,
    Pointer,
    String,
}

impl Operand {
    pub fn fits(self, ty: &CType) -> bool {
        match (self, ty) {
            (Operand::Int, CType::Int(int)) => int.size() == 4,
            (Operand::Long, CType::Int(int)) => int.size() == 8,
            (Operand::String, CType::Pointer(pointee)) => pointee.is_character(),
            (Operand::Pointer, CType::Pointer(pointee)) => !matches!(**pointee, CType::Function(_)),
            (Operand::Double, CType::Float(FloatType::Double)) => true,
            _ => false,
        }
    }

    pub fn name(self) -> &'static str {
        ["an `int`", "a `long`", "a `double`", "a pointer to an object", "a string"][self as usize]
    }
}

/// conversion := "%" flag* count ("." count)? length letter, where count := "*" | digit*
///
/// Fails with the first conversion that is undefined, or that writes or takes wide or long double values.
pub fn operands(mut format: &str) -> Result<Vec<Operand>, String> {
    let mut found = Vec::new();
    while let Some((_, start)) = format.split_once('%') {
        let mut rest = start;
        let mut take = |set: &str| {
            let (taken, after) = rest.split_at(rest.find(|it| !set.contains(it)).unwrap_or(rest.len()));
            rest = after;
            taken
        };
        let (flags, counts, length) = (take("-+ #0"), take("0123456789*."), take("hljzt"));
        let letter = rest.chars().next();
        format = &rest[letter.map_or(0, char::len_utf8)..];
        let written = || start[..start.len() - format.len()].to_string();
        let counts: Vec<_> = counts.split('.').collect();
        let is_count = |count: &&str| matches!(*count, "" | "*") || count.parse::<i32>().is_ok();
        let integer = match length {
            "" | "h" | "hh" => Some(Operand::Int),
            "l" | "ll" | "j" | "z" | "t" => Some(Operand::Long),
            _ => None,
        };
        let (operand, undefined_flags, most_counts) = match (letter, length) {
            (Some('%'), _) if written() == "%" => continue,
            (Some('d' | 'i' | 'u'), _) => (integer, "#", 2),
            (Some('o' | 'x' | 'X'), _) => (integer, "", 2),
            (Some('f' | 'F' | 'e' | 'E' | 'g' | 'G' | 'a' | 'A'), "" | "l") => (Some(Operand::Double), "", 2),
            (Some('c'), "") => (Some(Operand::Int), "#0", 1),
            (Some('p'), "") => (Some(Operand::Pointer), "#0", 1),
            (Some('s'), "") => (Some(Operand::String), "#0", 2),
            _ => (None, "", 0),
        };
        let is_defined = counts.len() <= most_counts
            && counts.iter().all(is_count)
            && !flags.contains(|flag| undefined_flags.contains(flag));
        found.extend(counts.iter().filter(|count| **count == "*").map(|_| Operand::Int));
        found.push(operand.filter(|_| is_defined).ok_or_else(written)?);
    }
    Ok(found)
}

/// Checks the types of a call's arguments against the format among them, and gives the positions of the strings.
pub fn string_arguments(
    program: &Program,
    callee: &str,
    arguments: &[Expr],
    format: usize,
) -> Result<Vec<usize>, Diagnostic> {
    let span = arguments[format].span;
    let text = literal(program, &arguments[format])
        .ok_or_else(|| unsupported(span, "a format that is not a string literal"))?;
    let operands = operands(&text)
        .map_err(|conversion| unsupported(span, &format!("the conversion `%{conversion}`")))?;
    let mut strings = Vec::new();
    for (at, operand) in (format + 1..).zip(operands) {
        let argument = arguments.get(at);
        if !argument.is_some_and(|argument| operand.fits(&argument.ty)) {
            let message = format!("the format needs {} as argument {} of `{callee}`", operand.name(), at + 1);
            return Err(Diagnostic::error(Code::Precondition, argument.map_or(span, |it| it.span), message));
        }
        strings.extend((operand == Operand::String).then_some(at));
    }
    Ok(strings)
}

/// The text of a narrow string literal, up to its first zero.
fn literal(program: &Program, expr: &Expr) -> Option<String> {
    let ExprKind::Decay(place) = &unconverted(expr).last()?.kind else { return None };
    let global = &program.globals[global_of(Node::Place(place))?];
    let (GlobalKind::StringLiteral, ExprKind::Aggregate(members)) =
        (global.kind, &global.initial.as_ref()?.kind)
    else {
        return None;
    };
    let character = |(position, (index, member)): (u64, &(u64, Expr))| match member.kind {
        ExprKind::Int(value) if member.ty.is_character() && position == *index => {
            Some(char::from(value as u8))
        }
        _ => None,
    };
    (0..).zip(members).map(character).take_while(|character| *character != Some('\0')).collect()
}
