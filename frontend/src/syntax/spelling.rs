//! Tokens as text for gcc.

use std::borrow::Cow;
use std::ops::Range;

use super::Outline;
use super::keyword::Keyword;
use crate::cpp::{Kind, Token};

impl Outline {
    pub fn spelling_for_gcc(&self, index: usize) -> Cow<'_, str> {
        let (token, text) = (self.stream.tokens[index], self.stream.text(index));
        match token.kind {
            Kind::String | Kind::Character if token.has(Token::LATIN1) && !text.is_ascii() => {
                let byte = |c: char| if c.is_ascii() { c.into() } else { format!("\\{:o}", u32::from(c)) };
                text.chars().map(byte).collect::<String>().into()
            }
            Kind::Word if !self.has_c23_types() => {
                self.constant_named(text).map_or(text, |constant| constant.in_older_c()).into()
            }
            _ => text.into(),
        }
    }

    /// gcc reads `::` as one token.
    pub fn is_joined_to_next(&self, index: usize) -> bool {
        (self.text(index), self.text(index + 1)) == (":", ":")
    }

    /// On one line.
    pub fn spelled(&self, tokens: Range<usize>) -> String {
        let mut text = String::new();
        for index in tokens.clone() {
            text.push_str(&self.spelling_for_gcc(index));
            if index + 1 < tokens.end && !self.is_joined_to_next(index) {
                text.push(' ');
            }
        }
        text
    }

    /// Whether the tokens define a tag or an enum constant.
    pub fn defines_names(&self, mut tokens: Range<usize>) -> bool {
        tokens.any(|index| {
            self.keyword(index) == Some(Keyword::Tag) && {
                let (tag, brace, _) = self.tagged(index);
                brace.is_some() && (tag.is_some() || self.text(index) == "enum")
            }
        })
    }

    /// Whether the tokens may be written twice in one scope, and mean the same.
    pub fn is_repeatable(&self, mut tokens: Range<usize>) -> bool {
        let is_label = |name: usize| {
            self.text(name + 1) == ":"
                && self.is_identifier(name)
                && matches!(
                    self.text(name.wrapping_sub(1)),
                    ";" | "{" | "}" | ")" | "]" | ":" | "else" | "do"
                )
        };
        // Whatever is defined is defined in braces.
        let Some(brace) = tokens.clone().find(|&index| self.text(index) == "{") else { return true };
        !self.defines_names(tokens.clone())
            && self.stream.packing_at(brace) == self.stream.packing_at(tokens.end - 1)
            && !tokens.any(|index| index > brace && is_label(index))
    }

    /// The controlling expression and each type, or `default`, of the `_Generic` in these tokens.
    pub fn generic_parts(&self, mut tokens: Range<usize>) -> Option<(Range<usize>, Vec<Range<usize>>)> {
        let mut parts = self.list(tokens.find(|&index| self.text(index) == "_Generic")? + 1).into_iter();
        let before_colon = |part: Range<usize>| {
            let mut outermost = std::iter::successors(Some(part.start), |&index| Some(self.after(index)));
            Some(part.start..outermost.find(|&index| index >= part.end || self.text(index) == ":")?)
        };
        Some((parts.next()?, parts.map(before_colon).collect::<Option<_>>()?))
    }
}
