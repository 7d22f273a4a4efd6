//! The expression of an `#if`.

use sepal_memmodel::ctype::IntType;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::source::Span;

use super::Preprocessor;
use super::define::Macro;
use super::expand::Mode;
use super::token::{Kind, Token};
use crate::attribute::plain_name;
use crate::error::{Result, syntax, unsupported};
use crate::limits;
use crate::literal::{self, Number};

/// A value of `intmax_t` or `uintmax_t`.
#[derive(Clone, Copy)]
struct Integer {
    value: i128,
    is_unsigned: bool,
}

impl Integer {
    fn new(value: i128, is_unsigned: bool) -> Self {
        Self { value: if is_unsigned { IntType::ULong } else { IntType::Long }.wrap(value), is_unsigned }
    }

    fn truth(holds: bool) -> Self {
        Self::new(holds.into(), false)
    }
}

struct Cursor<'t> {
    rest: &'t [Token],
    /// The span of the last token taken, or of the directive.
    span: Span,
}

impl Cursor<'_> {
    fn take(&mut self) -> Result<Token> {
        let (&token, rest) =
            self.rest.split_first().ok_or_else(|| syntax(self.span, "the condition ends too early"))?;
        (self.rest, self.span) = (rest, token.span);
        Ok(token)
    }
}

const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// Every gcc that compiles C11 has these, and glibc's headers ask for them.
const COMMON_ATTRIBUTES: [&str; 8] =
    ["aligned", "const", "format", "malloc", "nonnull", "noreturn", "packed", "unused"];

impl Preprocessor<'_> {
    pub(super) fn condition(&mut self, operands: &[Token], span: Span) -> Result<bool> {
        let tokens = self.expand_all(operands.to_vec(), Mode::Condition, span)?;
        let mut cursor = Cursor { rest: &tokens, span };
        let result = self.conditional(&mut cursor, true)?;
        match cursor.rest.first() {
            Some(&extra) => {
                Err(syntax(extra.span, format!("unexpected `{}` in the condition", self.text(extra))))
            }
            None => Ok(result.value != 0),
        }
    }

    fn expect(&self, cursor: &mut Cursor, text: &str) -> Result<()> {
        let token = cursor.take()?;
        if self.text(token) == text { Ok(()) } else { Err(syntax(token.span, format!("expected `{text}`"))) }
    }

    /// conditional: binary (`?` conditional `:` conditional)?
    ///
    /// `is_live` is false in an operand that is not evaluated.
    fn conditional(&mut self, cursor: &mut Cursor, is_live: bool) -> Result<Integer> {
        let test = self.binary(cursor, 0, is_live)?;
        if cursor.rest.first().is_none_or(|&next| self.text(next) != "?") {
            return Ok(test);
        }
        self.nested(cursor.take()?.span, |this| {
            let then = this.conditional(cursor, is_live && test.value != 0)?;
            this.expect(cursor, ":")?;
            let otherwise = this.conditional(cursor, is_live && test.value == 0)?;
            let chosen = if test.value != 0 { then } else { otherwise };
            Ok(Integer::new(chosen.value, then.is_unsigned || otherwise.is_unsigned))
        })
    }

    /// binary: unary (operator unary)*, with the operators of `LEVELS[least..]`
    fn binary(&mut self, cursor: &mut Cursor, least: usize, is_live: bool) -> Result<Integer> {
        let mut left = self.unary(cursor, is_live)?;
        while let Some(&next) = cursor.rest.first()
            && let Some(level) = (least..LEVELS.len()).find(|&level| LEVELS[level].contains(&self.text(next)))
        {
            cursor.take()?;
            let is_decided = matches!((self.text(next), left.value != 0), ("||", true) | ("&&", false));
            let right = self.binary(cursor, level + 1, is_live && !is_decided)?;
            left = match apply(self.text(next), left, right) {
                Some(result) => result,
                None if is_live => return Err(syntax(next.span, "division by zero in the condition")),
                None => Integer::new(0, left.is_unsigned || right.is_unsigned),
            };
        }
        Ok(left)
    }

    /// unary: (`+` | `-` | `~` | `!`) unary | `(` conditional `)` | literal | test | name
    fn unary(&mut self, cursor: &mut Cursor, is_live: bool) -> Result<Integer> {
        let token = cursor.take()?;
        let text = self.out.spellings.of(token).clone();
        match (token.kind, &*text) {
            (Kind::Number, _) => match literal::number(&text, token.span) {
                Ok(Number::Int(value, _)) => {
                    Ok(Integer::new(value, text.contains(['u', 'U']) || value > IntType::Long.max_value()))
                }
                Ok(Number::Float(..)) => {
                    Err(syntax(token.span, "a condition can't have a floating constant"))
                }
                Err(error) => {
                    text.parse::<u64>().map(|value| Integer::new(value.into(), true)).map_err(|_| error)
                }
            },
            (Kind::Character, _) => {
                let (value, ty) = self.out.spellings.quoted(token).character()?;
                Ok(Integer::new(value, !ty.is_signed()))
            }
            (Kind::Word, _)
                if text.starts_with("__has_")
                    && self.macros.get(&token.text).is_some_and(|it| matches!(**it, Macro::Test)) =>
            {
                let operand = self.parenthesised(cursor.rest, token.span)?;
                cursor.rest = &cursor.rest[operand.len() + 2..];
                Ok(Integer::new(if is_live { self.test(&text, operand, token.span)? } else { 0 }, false))
            }
            (Kind::Word, word) => Ok(Integer::truth(word == "true" && self.toolchain.knows_true)),
            (_, "(") => {
                let inside = self.nested(token.span, |this| this.conditional(cursor, is_live))?;
                self.expect(cursor, ")").map(|()| inside)
            }
            (_, "+" | "-" | "~" | "!") => {
                let operand = self.nested(token.span, |this| this.unary(cursor, is_live))?;
                Ok(match &*text {
                    "+" => operand,
                    "-" => Integer::new(-operand.value, operand.is_unsigned),
                    "~" => Integer::new(!operand.value, operand.is_unsigned),
                    _ => Integer::truth(operand.value == 0),
                })
            }
            _ => Err(syntax(token.span, format!("unexpected `{text}` in the condition"))),
        }
    }

    /// `__has_include(...)`, `__has_attribute(...)` and their kin.
    fn test(&mut self, test: &str, operand: &[Token], span: Span) -> Result<i128> {
        if test.starts_with("__has_include") {
            let header = self.header_name(operand, span)?;
            return Ok(self.find_header(&header, test.ends_with("next"))?.is_some().into());
        }
        if test == "__has_embed" {
            return Err(unsupported(span, "`__has_embed`"));
        }
        let name = self.out.spellings.join(operand);
        if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || "_: ".contains(c)) {
            return Err(syntax(span, format!("`{test}` takes a name")));
        }
        if test == "__has_attribute" && COMMON_ATTRIBUTES.contains(&plain_name(&name)) {
            return Ok(1);
        }
        let question = format!("{test}({name})");
        self.questions.insert(question.clone());
        limits::GCC_QUESTIONS.check(self.questions.len(), span)?;
        self.toolchain.evaluate(&question).map_err(|error| Diagnostic { span: Some(span), ..error })
    }
}

/// Absent on division by zero.
fn apply(operator: &str, left: Integer, right: Integer) -> Option<Integer> {
    let is_unsigned = left.is_unsigned || right.is_unsigned;
    let (a, b) = (Integer::new(left.value, is_unsigned).value, Integer::new(right.value, is_unsigned).value);
    let number = |value| Integer::new(value, is_unsigned);
    Some(match operator {
        "||" => Integer::truth(a != 0 || b != 0),
        "&&" => Integer::truth(a != 0 && b != 0),
        "==" => Integer::truth(a == b),
        "!=" => Integer::truth(a != b),
        "<" => Integer::truth(a < b),
        ">" => Integer::truth(a > b),
        "<=" => Integer::truth(a <= b),
        ">=" => Integer::truth(a >= b),
        "|" => number(a | b),
        "^" => number(a ^ b),
        "&" => number(a & b),
        "+" => number(a + b),
        "-" => number(a - b),
        "*" => number(a.wrapping_mul(b)),
        "/" => number(a.checked_div(b)?),
        "%" => number(a.checked_rem(b)?),
        // A negative count shifts the other way.
        _ => {
            let count = right.value.abs().min(64);
            let is_left = (operator == "<<") == (right.value >= 0);
            Integer::new(if is_left { left.value << count } else { left.value >> count }, left.is_unsigned)
        }
    })
}
