//! The forms that lang-c can't parse and Sepal doesn't model, so that each is refused by name.

use super::Outline;
use super::names::Typedefs;
use crate::error::{Result, unsupported};

/// Looks at what starts at `index`. `is_code` is false inside a declaration at file level.
pub(super) fn refuse_unmodelled(
    outline: &Outline,
    typedefs: &Typedefs,
    index: usize,
    is_code: bool,
) -> Result<()> {
    let previous = index.wrapping_sub(1);
    let construct = match (outline.text(index), outline.text(index + 1)) {
        ("asm", _) if is_code => "inline assembly".into(),
        ("?", ":") => "`?:` without a middle operand".into(),
        ("goto", "*") => "a computed `goto`".into(),
        ("&&", _) if matches!(outline.text(previous), "=" | "(" | "," | "{" | "?" | ":") => {
            "the address of a label".into()
        }
        (word @ ("__label__" | "__real__" | "__imag__" | "__real" | "__imag"), _) => {
            format!("`{word}`")
        }
        (")", "{") if is_code && closes_signature(outline, typedefs, index) => "a nested function".into(),
        ("(", "...") => "a function with `...` as its only parameter".into(),
        ("(", _) if opens_stored_literal(outline, index) => "a storage class in a compound literal".into(),
        ("break" | "continue", _) if outline.stream.standard.is_c23() && names_a_loop(outline, index + 1) => {
            "`break` or `continue` with a label".into()
        }
        _ => return Ok(()),
    };
    Err(unsupported(outline.stream.span(index), construct))
}

fn closes_signature(outline: &Outline, typedefs: &Typedefs, close: usize) -> bool {
    let name = outline.partner(close).wrapping_sub(1);
    let result = name.wrapping_sub(1);
    outline.is_identifier(name)
        && (outline.text(result) == "*" || typedefs.may_start_declaration(outline, result))
}

/// `(static T){...}`
fn opens_stored_literal(outline: &Outline, open: usize) -> bool {
    let previous = open.wrapping_sub(1);
    (matches!(outline.text(open + 1), "static" | "register" | "_Thread_local")
        || outline.is_constexpr(open + 1))
        && outline.text(outline.after(open)) == "{"
        && !matches!(outline.text(previous), "for" | ")")
        && !outline.is_identifier(previous)
}

fn names_a_loop(outline: &Outline, name: usize) -> bool {
    outline.is_identifier(name) && outline.text(name + 1) == ";"
}
