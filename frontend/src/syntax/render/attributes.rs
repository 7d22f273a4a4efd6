//! Attributes, in gcc's form and in C23's.

use std::ops::Range;

use sepal_memmodel::ir::Promise;

use super::Renderer;
use crate::attribute::{Effect, effect, plain_name};
use crate::error::{Result, syntax, unsupported};

impl Renderer<'_> {
    /// `__attribute__((a, b(x)))`. Harmless attributes are left out, as lang-c accepts attributes in
    /// fewer places than gcc.
    pub(super) fn attributes(&mut self, keyword: usize) -> Result<usize> {
        let outline = self.outline;
        let (outer, inner) = (keyword + 1, keyword + 2);
        if (outline.text(outer), outline.text(inner)) != ("(", "(")
            || outline.after(inner) != outline.partner(outer)
        {
            return Err(syntax(
                outline.stream.span(keyword),
                "`__attribute__` takes a list in double parentheses",
            ));
        }
        for attribute in outline.list(inner) {
            self.attribute(attribute)?;
        }
        Ok(outline.after(outer))
    }

    fn attribute(&mut self, tokens: Range<usize>) -> Result<()> {
        let name = tokens.start;
        let effect = effect(self.outline.text(name));
        if tokens.is_empty() || effect == Effect::Harmless {
            return Ok(());
        }
        self.out.map.attributes.push(name);
        self.emit("__attribute__((", name);
        self.emit("attribute", name);
        if matches!(effect, Effect::Aligned | Effect::NonNull) {
            self.range(name + 1..tokens.end)?;
        }
        self.emit("))", tokens.end - 1);
        Ok(())
    }

    /// C23's `[[a, b(x)]]`, which gcc accepts in every mode.
    pub(super) fn standard_attributes(&mut self, open: usize) -> Result<usize> {
        let outline = self.outline;
        let previous = self.out.map.marks.last().map(|&(_, token)| outline.text(token));
        for tokens in outline.list(open + 1).into_iter().filter(|tokens| !tokens.is_empty()) {
            let is_gnu = plain_name(outline.text(tokens.start)) == "gnu" && tokens.len() > 3;
            let name = tokens.start + if is_gnu { 3 } else { 0 };
            match (effect(outline.text(name)), previous) {
                (Effect::Harmless, _) => {}
                (Effect::Promise(Promise::NoReturn), None | Some(";" | "{" | "}")) => {
                    self.emit("_Noreturn", name)
                }
                _ => {
                    let construct = format!("the attribute `[[{}]]`", plain_name(outline.text(name)));
                    return Err(unsupported(outline.stream.span(name), construct));
                }
            }
        }
        Ok(outline.after(open))
    }
}
