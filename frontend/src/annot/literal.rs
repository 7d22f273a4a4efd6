//! Number and character tokens as expressions.

use num_bigint::BigInt;
use num_rational::BigRational;
use sepal_memmodel::ctype::IntType;

use super::ast::{ExprKind, Ident};
use crate::error::{Result, syntax};
use crate::literal::{Number, Quoted};

const MAX_DIGITS: usize = 1000;

fn digits(text: &str, radix: u32) -> Option<BigInt> {
    let is_valid = text.len() <= MAX_DIGITS && text.chars().all(|digit| digit.is_digit(radix));
    is_valid.then(|| BigInt::parse_bytes(text.as_bytes(), radix)).flatten()
}

pub fn integer(value: impl Into<BigInt>, ty: Option<IntType>) -> ExprKind {
    ExprKind::Int { value: value.into(), ty, has_unsigned_suffix: false }
}

/// C's integer constants; ones too large for C; and exact decimals such as `0.25`.
pub fn number(Ident { name: text, span }: &Ident) -> Result<ExprKind> {
    if let Ok(Number::Int(value, ty)) = crate::literal::number(text, *span) {
        return Ok(ExprKind::Int {
            value: value.into(),
            ty: Some(ty),
            has_unsigned_suffix: text.contains(['u', 'U']),
        });
    }
    let kind = match (text.split_once('.'), text.strip_prefix("0x")) {
        (Some((whole, fraction)), _) => digits(&format!("{whole}{fraction}"), 10).map(|scaled| {
            ExprKind::Decimal(BigRational::new(scaled, BigInt::from(10).pow(fraction.len() as u32)))
        }),
        (None, Some(hexadecimal)) => digits(hexadecimal, 16).map(|value| integer(value, None)),
        (None, None) => digits(text, 10).filter(|_| !text.starts_with('0')).map(|value| integer(value, None)),
    };
    kind.ok_or_else(|| syntax(*span, format!("`{text}` is not a valid number in an annotation")))
}

pub fn character(Ident { name: text, span }: &Ident) -> Result<ExprKind> {
    let (value, ty) = Quoted { text, is_latin1: false, span: *span }.character()?;
    Ok(integer(value, Some(ty)))
}
