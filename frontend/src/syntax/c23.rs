//! What C23 adds to the syntax. Its keywords are ordinary names in older C.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Outline;
use super::keyword::Keyword;
use super::names::Typedefs;
use crate::cpp::Kind;

/// Each with the spelling that it has in every standard.
const RESPELLED: [(&str, &str); 6] = [
    ("bool", "_Bool"),
    ("static_assert", "_Static_assert"),
    ("alignas", "_Alignas"),
    ("alignof", "_Alignof"),
    ("thread_local", "_Thread_local"),
    ("typeof_unqual", "__typeof_unqual__"),
];
const OTHERS: [&str; 4] = ["true", "false", "nullptr", "constexpr"];

#[derive(Clone, Copy)]
pub(crate) enum NamedConstant {
    Truth(bool),
    NullPointer,
}

impl NamedConstant {
    pub(super) fn in_older_c(self) -> &'static str {
        match self {
            Self::Truth(true) => "((_Bool)1)",
            Self::Truth(false) => "((_Bool)0)",
            Self::NullPointer => "((void*)0)",
        }
    }
}

impl Outline {
    /// Whether `f()` is `f(void)`, and `u8"..."` is unsigned. An older gcc has only a draft of C23.
    pub fn has_c23_types(&self) -> bool {
        self.stream.standard.is_c23() && self.stream.standard.gcc >= 13
    }

    pub fn constant_named(&self, word: &str) -> Option<NamedConstant> {
        let constant = match word {
            "true" => NamedConstant::Truth(true),
            "false" => NamedConstant::Truth(false),
            "nullptr" => NamedConstant::NullPointer,
            _ => return None,
        };
        self.c23_keywords.contains(word).then_some(constant)
    }

    pub fn is_constexpr(&self, index: usize) -> bool {
        self.stream.text(index) == "constexpr" && self.c23_keywords.contains("constexpr")
    }

    /// Whether the `auto` at `index` leaves the type to the initialiser.
    pub(super) fn infers_type(&self, index: usize) -> bool {
        let name = (index + 1..index + 8).find(|&next| self.keyword(next) != Some(Keyword::Modifier));
        let has_type =
            self.stream.is_word(index.wrapping_sub(1)) && self.keyword(index - 1) != Some(Keyword::Modifier);
        self.has_c23_types()
            && !has_type
            && name.is_some_and(|name| {
                self.is_identifier(name) && self.text(self.after_attributes(name + 1)) == "="
            })
    }

    /// The type of `enum tag : type`, which starts at `keyword`. The `:` may be a bit-field's instead.
    pub(super) fn underlying_type(&self, keyword: usize, typedefs: &Typedefs) -> Option<Range<usize>> {
        let (tag, brace, _) = self.tagged(keyword);
        let colon = tag.map_or_else(|| self.after_attributes(keyword + 1), |tag| tag + 1);
        if (self.text(keyword), self.text(colon)) != ("enum", ":") {
            return None;
        }
        let end = self.after_specifiers(colon + 1);
        let is_type = typedefs.may_start_declaration(self, colon + 1) && self.text(end) == ";";
        (brace.is_some() || is_type).then_some(colon + 1..end)
    }

    /// The draft reserves none, so there a file may keep its own `typedef enum { false, true } bool`.
    pub(super) fn adopt_c23_keywords(&mut self) {
        if !self.stream.standard.is_c23() {
            return;
        }
        let mut keywords: FxHashSet<_> = RESPELLED.iter().map(|(word, _)| *word).chain(OTHERS).collect();
        if !self.has_c23_types() {
            for external in self.externals().unwrap_or_default() {
                let names = self.names(external.head);
                let types = names.declarators.into_iter().filter(|_| names.is_typedef);
                for name in types.chain(names.enumerators) {
                    keywords.remove(self.stream.text(name));
                }
            }
        }
        for (word, older) in RESPELLED.into_iter().filter(|(word, _)| keywords.contains(word)) {
            let Some(symbol) = self.stream.spellings.find(word) else { continue };
            let older = self.stream.spellings.intern(older);
            let uses = self
                .stream
                .tokens
                .iter_mut()
                .filter(|token| token.kind == Kind::Word && token.text == symbol);
            uses.for_each(|token| token.text = older);
        }
        self.c23_keywords = keywords;
    }
}
