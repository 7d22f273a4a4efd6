//! Writes tokens as text that lang-c accepts.
//!
//! Literals and unusual names become placeholders, since the lowering reads them from the tokens.
//! Forms that gcc has and lang-c lacks are rewritten to forms that it has.

mod attributes;

use std::ops::Range;

use super::keyword::Keyword;
use super::names::Typedefs;
use super::refusal::refuse_unmodelled;
use super::{Outline, TokenMap};
use crate::cpp::Kind;
use crate::error::{Result, unsupported};

/// `_Alignas(x)` becomes the attribute `ALIGNAS(sizeof(x))`. Here and for `typeof`, the `sizeof` is
/// there because its operand may be a type or an expression.
pub(crate) const ALIGNAS: &str = "__sepal_alignas";
/// `_Alignof(x)` becomes `ALIGNOF(sizeof(x))`.
pub(crate) const ALIGNOF: &str = "__sepal_alignof";
/// `(T){}` becomes `(T){EMPTY_LIST}`.
pub(crate) const EMPTY_LIST: &str = "__sepal_empty_list";
/// Each of its arguments `T` becomes `sizeof(T)`.
pub(crate) const TYPES_COMPATIBLE: &str = "__builtin_types_compatible_p";
/// `enum e : T { ... }` becomes `enum e { UNDERLYING = sizeof(T), ... }`.
pub(crate) const UNDERLYING: &str = "__sepal_underlying";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Declaration,
    /// A function definition up to its body, which is parsed as a prototype.
    Signature,
    Body,
}

#[derive(Default)]
pub(super) struct Rendered {
    pub text: String,
    pub map: TokenMap,
}

struct Renderer<'a> {
    outline: &'a Outline,
    typedefs: &'a Typedefs,
    part: Part,
    /// The `:` of the latest label that stands directly in a block.
    label_end: Option<usize>,
    out: Rendered,
}

pub(super) fn render(
    outline: &Outline,
    tokens: Range<usize>,
    part: Part,
    typedefs: &Typedefs,
) -> Result<Rendered> {
    let mut renderer = Renderer { outline, typedefs, part, label_end: None, out: Rendered::default() };
    if !typedefs.outer.is_empty() {
        let names: Vec<_> = typedefs.outer.iter().map(|&name| renderer.spelling(name)).collect();
        renderer.out.text = format!("typedef int {}; ", names.join(","));
    }
    if part == Part::Body {
        renderer.out.text.push_str("void __sepal_body(void) ");
    }
    renderer.range(tokens.clone())?;
    if part == Part::Signature {
        renderer.emit(";", tokens.end);
    }
    Ok(renderer.out)
}

impl<'a> Renderer<'a> {
    fn emit(&mut self, text: &str, token: usize) {
        self.out.map.marks.push((self.out.text.len(), token));
        self.out.text.push_str(text);
        self.out.text.push(' ');
    }

    fn spelling(&self, index: usize) -> std::borrow::Cow<'a, str> {
        let (token, text) = (self.outline.stream.tokens[index], self.outline.text(index));
        match token.kind {
            Kind::Number | Kind::Character => "0".into(),
            Kind::String => "\"\"".into(),
            Kind::Word if self.outline.keyword(index) == Some(Keyword::ExoticType) => "_Float128".into(),
            Kind::Word if self.outline.is_constexpr(index) => "const".into(),
            Kind::Word if !text.is_ascii() || text.contains('$') || text.starts_with("__sepal") => {
                format!("__sepal_{}", token.text.0).into()
            }
            _ => text.into(),
        }
    }

    fn range(&mut self, tokens: Range<usize>) -> Result<()> {
        let mut index = tokens.start;
        while index < tokens.end {
            let is_code = self.part == Part::Body || self.out.map.marks.is_empty();
            refuse_unmodelled(self.outline, self.typedefs, index, is_code)?;
            if self.part == Part::Body {
                self.note_label(index);
            }
            index = self.construct(index)?;
        }
        Ok(())
    }

    /// Writes what starts at `index`, and returns the index past it.
    fn construct(&mut self, index: usize) -> Result<usize> {
        let outline = self.outline;
        match (outline.text(index), outline.text(index + 1)) {
            ("__extension__", _) => {}
            ("__attribute__", _) => return self.attributes(index),
            ("[", "[") => return self.standard_attributes(index),
            ("struct" | "union" | "enum", _) => return self.tagged(index),
            ("sizeof", "(") if outline.text(outline.after(index + 1)) == "{" => {
                return self.size_of_literal(index);
            }
            ("_Static_assert", "(") if outline.list(index + 1).len() == 1 => {
                return self.bare_assertion(index);
            }
            // The lowering sees from the token that the type is to be inferred.
            ("__auto_type", _) => self.emit("int", index),
            ("auto", _) if outline.infers_type(index) => self.emit("int", index),
            ("_BitInt", "(") => {
                self.emit(&self.spelling(index), index);
                return Ok(outline.after(index + 1));
            }
            ("typeof", "(") => return self.wrapped(index, "typeof (", ")"),
            ("_Alignof", "(") => return self.wrapped(index, &format!("{ALIGNOF} ("), ")"),
            ("_Alignas", "(") => {
                self.out.map.attributes.push(index);
                return self.wrapped(index, &format!("__attribute__(( {ALIGNAS} ("), ") ))");
            }
            (TYPES_COMPATIBLE, "(") => return self.types_compatible(index),
            ("{", "}") if self.opens_compound_literal(index) => {
                self.emit("{", index);
                self.emit(EMPTY_LIST, index);
            }
            (":", _) if self.needs_statement(index) => {
                self.emit(":", index);
                self.emit(";", index);
            }
            // lang-c would read `for (T *p; ...)` as a product.
            ("for", "(") if self.typedefs.contains(outline, index + 2) && outline.text(index + 3) == "*" => {
                self.emit("for", index);
                self.emit("( auto", index + 1);
                return Ok(index + 2);
            }
            _ => self.emit(&self.spelling(index), index),
        }
        Ok(index + 1)
    }

    /// Notes the `:` of a label that starts at `index`, if that is directly in a block.
    fn note_label(&mut self, index: usize) {
        let Some(&(_, previous)) = self.out.map.marks.last() else { return };
        if matches!(self.outline.text(previous), ";" | "{" | "}") || Some(previous) == self.label_end {
            self.label_end = self.outline.end_of_label(index).or(self.label_end);
        }
    }

    /// lang-c wants a statement after a label. In a block, an empty one changes nothing.
    fn needs_statement(&self, colon: usize) -> bool {
        let next = self.outline.after_attributes(colon + 1);
        self.label_end == Some(colon)
            && (matches!(self.outline.text(next), "}" | "__extension__")
                || self.typedefs.may_start_declaration(self.outline, next))
    }

    /// lang-c would take the `(T)` of `sizeof (T){...}` for the whole operand.
    fn size_of_literal(&mut self, keyword: usize) -> Result<usize> {
        let outline = self.outline;
        let mut end = outline.after(outline.after(keyword + 1));
        loop {
            end = match outline.text(end) {
                "[" | "(" | "++" | "--" => outline.after(end),
                "." | "->" if outline.is_identifier(end + 1) => end + 2,
                _ => break,
            };
        }
        self.emit("sizeof (", keyword);
        self.range(keyword + 1..end)?;
        self.emit(")", end - 1);
        Ok(end)
    }

    /// lang-c wants a message.
    fn bare_assertion(&mut self, keyword: usize) -> Result<usize> {
        let close = self.outline.partner(keyword + 1);
        self.emit("_Static_assert", keyword);
        self.emit("(", keyword + 1);
        self.range(keyword + 2..close)?;
        self.emit(", \"\" )", close);
        Ok(close + 1)
    }

    fn opens_compound_literal(&self, brace: usize) -> bool {
        let outline = self.outline;
        !self.out.map.marks.is_empty() && outline.text(brace - 1) == ")" && {
            let open = outline.partner(brace - 1);
            outline.text(open.wrapping_sub(1)) != "for"
                && self.typedefs.may_start_declaration(outline, open + 1)
                && !matches!(outline.text(open.wrapping_sub(1)), "if" | "while" | "switch")
        }
    }

    /// Writes `keyword(x)` as `before sizeof(x) after`.
    fn wrapped(&mut self, keyword: usize, before: &str, after: &str) -> Result<usize> {
        let end = self.outline.after(keyword + 1);
        before.split(' ').for_each(|word| self.emit(word, keyword));
        self.emit("sizeof", keyword);
        self.range(keyword + 1..end)?;
        self.emit(after, end - 1);
        Ok(end)
    }

    fn types_compatible(&mut self, name: usize) -> Result<usize> {
        self.emit(TYPES_COMPATIBLE, name);
        for argument in self.outline.list(name + 1) {
            self.emit(self.outline.text(argument.start - 1), argument.start - 1);
            self.emit("sizeof (", argument.start);
            self.range(argument.clone())?;
            self.emit(")", argument.end);
        }
        Ok(self.outline.partner(name + 1))
    }

    /// Moves the attributes after `struct` to the end of the specifier, where they mean the same.
    fn tagged(&mut self, keyword: usize) -> Result<usize> {
        let (rest, (_, brace, mut end)) =
            (self.outline.after_attributes(keyword + 1), self.outline.tagged(keyword));
        self.emit(self.outline.text(keyword), keyword);
        match self.outline.underlying_type(keyword, self.typedefs) {
            Some(ty) => {
                end = end.max(ty.end);
                self.range(rest..ty.start - 1)?;
                ["{", UNDERLYING, "=", "sizeof", "("].iter().for_each(|word| self.emit(word, ty.start - 1));
                self.range(ty.clone())?;
                self.emit(if brace.is_some() { ") ," } else { ") }" }, ty.end - 1);
                self.range(ty.end + 1..end)?;
            }
            None => self.range(rest..end)?,
        }
        let before = self.out.map.attributes.len();
        self.range(keyword + 1..rest)?;
        if brace.is_none() && self.out.map.attributes.len() > before {
            return Err(unsupported(
                self.outline.stream.span(keyword + 1),
                "this attribute on a tag without a body",
            ));
        }
        Ok(end)
    }
}
