//! The values of C's numeric, character and string literals.

use std::iter::Peekable;
use std::str::Chars;

use sepal_memmodel::ctype::{FloatType, IntType};
use sepal_memmodel::source::Span;

use crate::error::{Result, syntax, unsupported};

pub(crate) enum Number {
    Int(i128, IntType),
    Float(f64, FloatType),
}

pub(crate) fn number(text: &str, span: Span) -> Result<Number> {
    let lower = text.to_ascii_lowercase().replace('\'', "");
    let (radix, digits) = match lower.as_bytes() {
        [b'0', b'x', ..] => (16, &lower[2..]),
        [b'0', b'b', ..] => (2, &lower[2..]),
        [b'0', b'o', ..] => (8, &lower[2..]),
        [b'0', ..] => (8, &lower[..]),
        _ => (10, &lower[..]),
    };
    let invalid = || syntax(span, format!("`{text}` is not a valid number"));
    if lower.ends_with(['i', 'j']) || lower.ends_with("if") {
        return Err(unsupported(span, "a `_Complex` constant"));
    }
    if lower.ends_with("wb") || lower.ends_with("wbu") {
        return Err(unsupported(span, "a `_BitInt` constant"));
    }
    if radix != 2 && digits.contains(['.', if radix == 16 { 'p' } else { 'e' }]) {
        let extended = ["l", "q", "w", "x", "d", "df", "f16", "f32", "f64", "f128"];
        if extended.iter().any(|suffix| digits.ends_with(suffix)) {
            return Err(unsupported(span, "a `long double` or extended floating constant"));
        }
        return float(digits, radix == 16).ok_or_else(invalid);
    }
    let (digits, suffix) = digits.split_at(digits.find(['u', 'l']).unwrap_or(digits.len()));
    let (is_unsigned, longs) = match suffix {
        "" | "l" | "ll" => (false, suffix.len()),
        "u" | "ul" | "lu" | "ull" | "llu" => (true, suffix.len() - 1),
        _ => return Err(invalid()),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(invalid());
    }
    let value = i128::from_str_radix(digits, radix).unwrap_or(i128::MAX);
    use IntType::{Int, Long, LongLong, UInt, ULong, ULongLong};
    [Int, UInt, Long, ULong, LongLong, ULongLong][2 * longs..]
        .iter()
        .filter(|ty| if ty.is_signed() { !is_unsigned } else { is_unsigned || radix != 10 })
        .find(|ty| value <= ty.max_value())
        .map(|&ty| Number::Int(value, ty))
        .ok_or_else(|| unsupported(span, format!("the constant `{text}`, too large for its type,")))
}

fn float(text: &str, is_hexadecimal: bool) -> Option<Number> {
    let (text, ty) =
        text.strip_suffix('f').map_or((text, FloatType::Double), |text| (text, FloatType::Float));
    let value = match (is_hexadecimal, ty) {
        (true, _) => hexadecimal_float(text, ty)?,
        (false, FloatType::Float) => f64::from(text.parse::<f32>().ok()?),
        (false, FloatType::Double) => text.parse().ok()?,
    };
    Some(Number::Float(value, ty))
}

fn hexadecimal_float(text: &str, ty: FloatType) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('p')?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mantissa = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    // Rounds once, to the bits that the type has at this magnitude, so that scaling is exact.
    let (precision, least) = if ty == FloatType::Float { (24, -149) } else { (53, -1074) };
    let length = i64::from(128 - mantissa.leading_zeros());
    let dropped = (length - precision).max(least - exponent).max(0);
    let rounded = match dropped {
        0 => mantissa,
        128.. => 0,
        _ => {
            let (kept, rest, half) = (mantissa >> dropped, mantissa % (1 << dropped), 1 << (dropped - 1));
            kept + u128::from(rest > half || (rest == half && kept % 2 == 1))
        }
    };
    let scale = (exponent + dropped).clamp(-2000, 2000) as i32;
    let value = rounded as f64 * 2f64.powi(scale / 2) * 2f64.powi(scale - scale / 2);
    Some(if ty == FloatType::Float { f64::from(value as f32) } else { value })
}

/// A character or string literal as written.
#[derive(Clone, Copy)]
pub(crate) struct Quoted<'a> {
    pub text: &'a str,
    /// Its file is Latin-1, where gcc takes each character as one byte.
    pub is_latin1: bool,
    pub span: Span,
}

impl Quoted<'_> {
    pub fn element(self) -> IntType {
        match self.text.as_bytes() {
            [b'L', ..] => IntType::Int,
            [b'U', ..] => IntType::UInt,
            [b'u', b'\'' | b'"', ..] => IntType::UShort,
            [b'u', b'8', b'\'', ..] => IntType::UChar,
            _ => IntType::Char,
        }
    }

    /// Appends the code units between the quotes, as values of type `element`.
    pub fn decode(self, element: IntType, units: &mut Vec<i128>) -> Result<()> {
        let open = self.text.find(['\'', '"']).map_or(0, |quote| quote + 1);
        let mut rest = self.text[open..self.text.len() - 1].chars().peekable();
        while let Some(next) = rest.next() {
            let piece = match next {
                '\\' => escape(&mut rest).ok_or_else(|| syntax(self.span, "invalid escape sequence"))?,
                _ if self.is_latin1 => Piece::Unit(next.into()),
                _ => Piece::Character(next),
            };
            match (piece, element.size()) {
                (Piece::Unit(unit), _) if u64::from(unit) >> element.bits() != 0 => {
                    return Err(syntax(self.span, "the escape sequence is out of range"));
                }
                (Piece::Unit(unit), _) => units.push(element.wrap(unit.into())),
                (Piece::Character(c), 1) => {
                    units.extend(c.encode_utf8(&mut [0; 4]).bytes().map(|byte| element.wrap(byte.into())));
                }
                (Piece::Character(c), 2) => {
                    units.extend(c.encode_utf16(&mut [0; 2]).iter().map(|&u| i128::from(u)))
                }
                (Piece::Character(c), _) => units.push(u32::from(c).into()),
            }
        }
        Ok(())
    }

    pub fn character(self) -> Result<(i128, IntType)> {
        let (element, mut units) = (self.element(), Vec::new());
        self.decode(element, &mut units)?;
        match (element, &units[..]) {
            (_, []) => Err(syntax(self.span, "empty character constant")),
            (IntType::Char, [unit]) => Ok((*unit, IntType::Int)),
            (IntType::Char, _) if units.len() <= 4 => {
                let packed = units.iter().fold(0, |packed, unit| (packed << 8) | (unit & 0xff));
                Ok((IntType::Int.wrap(packed), IntType::Int))
            }
            (_, [unit]) => Ok((*unit, element)),
            _ => Err(syntax(self.span, "the character constant is too long for its type")),
        }
    }
}

enum Piece {
    Unit(u32),
    Character(char),
}

fn escape(rest: &mut Peekable<Chars>) -> Option<Piece> {
    if rest.peek()?.is_digit(8) {
        return digits(rest, 8, 1, 3).map(Piece::Unit);
    }
    Some(Piece::Unit(match rest.next()? {
        'x' => digits(rest, 16, 1, usize::MAX)?,
        'u' => return char::from_u32(digits(rest, 16, 4, 4)?).map(Piece::Character),
        'U' => return char::from_u32(digits(rest, 16, 8, 8)?).map(Piece::Character),
        'a' => 7,
        'b' => 8,
        't' => 9,
        'n' => 10,
        'v' => 11,
        'f' => 12,
        'r' => 13,
        'e' | 'E' => 27,
        other => return Some(Piece::Character(other)),
    }))
}

fn digits(rest: &mut Peekable<Chars>, radix: u32, least: usize, most: usize) -> Option<u32> {
    let (mut value, mut count) = (0u32, 0);
    while let Some(digit) = rest.next_if(|digit| count < most && digit.is_digit(radix)) {
        value = value.checked_mul(radix)?.checked_add(digit.to_digit(radix)?)?;
        count += 1;
    }
    (count >= least).then_some(value)
}
