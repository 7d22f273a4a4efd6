//! The names that a declaration declares, found without parsing it.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use sepal_memmodel::source::{Origin, Sources};

use super::keyword::Keyword;
use super::{External, IsTypedef, Outline};
use crate::cpp::Symbol;

/// Each name is given by the index of its token.
#[derive(Default)]
pub(crate) struct Names {
    pub declarators: Vec<usize>,
    pub is_typedef: bool,
    pub enumerators: Vec<usize>,
    defined_tags: Vec<usize>,
    mentioned_tags: Vec<usize>,
}

impl Outline {
    /// Reads from the start of `tokens` to the first `;` at that level.
    pub fn names(&self, tokens: Range<usize>) -> Names {
        let mut names = Names::default();
        let (mut index, mut has_type, mut has_name) = (tokens.start, false, false);
        while index < tokens.end {
            let takes_operand = self.text(index + 1) == "(";
            index = match (self.text(index), self.keyword(index)) {
                (";" | "}", _) => break,
                (",", _) => {
                    has_name = false;
                    index + 1
                }
                _ if has_name => self.after(index),
                ("[", _) => self.after(index),
                (_, Some(Keyword::Tag)) => {
                    has_type = true;
                    let end = self.tagged(index).2;
                    self.tags_within(index..end, &mut names);
                    end
                }
                (_, Some(Keyword::Aside)) if takes_operand => self.after(index + 1),
                ("typeof" | "_Atomic" | "_BitInt", _) if takes_operand => {
                    has_type = true;
                    self.after(index + 1)
                }
                (word, kind) => {
                    let is_identifier = self.is_identifier(index);
                    if is_identifier && (has_type || self.text(index + 1) == "=") {
                        names.declarators.push(index);
                        has_name = true;
                    }
                    names.is_typedef |= word == "typedef";
                    has_type |=
                        is_identifier || matches!(kind, Some(Keyword::BasicType | Keyword::ExoticType));
                    index + 1
                }
            };
        }
        names
    }

    fn tags_within(&self, tokens: Range<usize>, names: &mut Names) {
        for index in tokens.filter(|&index| self.keyword(index) == Some(Keyword::Tag)) {
            let (tag, brace, end) = self.tagged(index);
            if brace.is_some() { &mut names.defined_tags } else { &mut names.mentioned_tags }.extend(tag);
            let Some(mut inside) = brace.filter(|_| self.text(index) == "enum") else { continue };
            while inside + 1 < end {
                if matches!(self.text(inside), "{" | ",") && self.is_identifier(inside + 1) {
                    names.enumerators.push(inside + 1);
                }
                inside = if Some(inside) == brace { inside + 1 } else { self.after(inside) };
            }
        }
    }

    pub fn is_system(&self, external: &External, sources: &Sources) -> bool {
        sources[self.stream.span(external.head.start).file].origin == Origin::System
    }

    /// Drops the declarations of others' headers whose names nothing else leads to. A dependency's definition
    /// of a library name stays, as other units would take it for the library's.
    pub fn without_unused(
        &mut self,
        externals: Vec<External>,
        sources: &Sources,
        is_library_name: impl Fn(&str) -> bool,
    ) -> Vec<External> {
        let symbol = |index: usize| self.stream.tokens[index].text;
        let mut declarers: FxHashMap<Symbol, Vec<usize>> = FxHashMap::default();
        let mut known_tags = FxHashSet::default();
        let mut pending = Vec::new();
        for (position, external) in externals.iter().enumerate() {
            let is_system = self.is_system(external, sources);
            if !is_system && !self.stream.is_foreign(external.tokens()) {
                pending.push(position);
                continue;
            }
            let mut names = self.names(external.head.clone());
            let is_declared = |&name: &usize| declarers.contains_key(&symbol(name));
            if is_system && self.is_inline_shortcut(external) && names.declarators.iter().all(is_declared) {
                continue;
            }
            let replaces_library = |&name: &usize| {
                self.is_external_definition(external, name) && is_library_name(self.text(name))
            };
            if !is_system && names.declarators.iter().any(replaces_library) {
                pending.push(position);
            }
            known_tags.extend(names.defined_tags.iter().map(|&tag| symbol(tag)));
            names.mentioned_tags.retain(|&tag| known_tags.insert(symbol(tag)));
            for name in
                [names.declarators, names.enumerators, names.defined_tags, names.mentioned_tags].concat()
            {
                declarers.entry(symbol(name)).or_default().push(position);
            }
        }
        let annotated = self.stream.annotations.iter().flat_map(|(_, annotation)| &annotation.tokens);
        let annotated = annotated.filter_map(|token| self.stream.spellings.find(&token.text));
        pending.extend(annotated.filter_map(|word| declarers.remove(&word)).flatten());
        let mut is_used = vec![false; externals.len()];
        while let Some(position) = pending.pop() {
            if !std::mem::replace(&mut is_used[position], true) {
                pending.extend(
                    externals[position].tokens().filter_map(|word| declarers.remove(&symbol(word))).flatten(),
                );
            }
        }
        let marked = externals.into_iter().zip(is_used);
        self.used = marked.filter_map(|(external, is_used)| is_used.then_some(external)).collect();
        self.used.clone()
    }

    /// When gcc optimises, glibc adds such bodies to some prototypes. They do what the library's functions do.
    fn is_inline_shortcut(&self, external: &External) -> bool {
        let has = |word| self.head_has(external, word);
        let is_gnu_inline = has("__gnu_inline__") || (self.stream.standard.has_gnu_inline && has("inline"));
        external.body.is_some() && has("extern") && is_gnu_inline
    }

    fn is_external_definition(&self, external: &External, name: usize) -> bool {
        let has = |word| self.head_has(external, word);
        let is_object = self.text(name + 1) != "(" && (has("=") || !has("extern"));
        let mut specifiers = (external.head.start..name).map(|index| self.text(index));
        (external.body.is_some() || is_object) && !specifiers.any(|word| matches!(word, "static" | "typedef"))
    }

    /// Whether it is an `asm` statement at file level.
    pub fn is_assembly(&self, external: &External) -> bool {
        external.head.clone().map(|index| self.text(index)).find(|word| *word != "__extension__")
            == Some("asm")
    }

    fn head_has(&self, external: &External, word: &str) -> bool {
        external.head.clone().any(|index| self.text(index) == word)
    }
}

/// The names in some tokens that may be typedef names.
pub(super) struct Typedefs {
    /// One token for each that is in scope at the start.
    pub outer: Vec<usize>,
    possible: FxHashSet<Symbol>,
}

impl Typedefs {
    pub fn within(outline: &Outline, tokens: Range<usize>, is_typedef: IsTypedef) -> Self {
        let symbol = |index: usize| outline.stream.tokens[index].text;
        let (mut outer, mut possible, mut seen) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        let mut statement = Some(tokens.start);
        for index in tokens.clone() {
            match outline.text(index) {
                ";" | "{" | "}" => statement = Some(index + 1),
                "typedef" => {
                    let names =
                        statement.take().map(|start| outline.names(start..tokens.end)).unwrap_or_default();
                    possible.extend(names.declarators.into_iter().map(symbol));
                }
                word if outline.stream.is_word(index) && seen.insert(symbol(index)) && is_typedef(word) => {
                    outer.push(index);
                    possible.insert(symbol(index));
                }
                _ => {}
            }
        }
        Self { outer, possible }
    }

    pub fn contains(&self, outline: &Outline, index: usize) -> bool {
        outline.stream.tokens.get(index).is_some_and(|token| self.possible.contains(&token.text))
    }

    pub fn may_start_declaration(&self, outline: &Outline, index: usize) -> bool {
        outline.keyword(index).map_or_else(|| self.contains(outline, index), |kind| kind != Keyword::Other)
    }
}
