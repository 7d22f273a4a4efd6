//! The C preprocessor. It is our own so that every token keeps its exact place, and so that
//! annotations, which are comments to gcc, have their macros expanded.

mod condition;
mod confirm;
mod define;
mod directive;
mod expand;
mod files;
mod gcc;
mod lexer;
mod mirror;
mod pragma;
mod scan;
mod search;
#[cfg(test)]
mod tests;
mod text;
mod token;
mod unit;

use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::source::{FileId, Name, Origin, Sources, Span};

use crate::annot::{self, Annotation, TokenKind};
use crate::error::{Result, syntax};
use crate::{Overlays, limits};
pub(crate) use confirm::TokenCheck;
use define::Macro;
use expand::{Context, Mode};
use files::{Input, Lexed, Likeness, OpenFile};
pub use gcc::Build;
use gcc::Toolchain;
pub(crate) use gcc::{Diagnosis, Gcc, Probe, Standard};
use token::Spellings;
pub(crate) use token::{Kind, Symbol, Token, cover};

/// A preprocessed translation unit.
#[derive(Default)]
pub(crate) struct Stream {
    pub tokens: Vec<Token>,
    pub spellings: Spellings,
    pub standard: Standard,
    /// Whether the linker merges an object that has no initialiser with another file's, as under `-fcommon`.
    pub has_common_objects: bool,
    /// Whether the characters of a string literal are `const`, as under `-Wwrite-strings`.
    pub has_const_strings: bool,
    /// Each with the index of the token that follows it, in ascending order.
    pub annotations: Vec<(usize, Annotation)>,
    /// The headers of the system and of dependencies.
    foreign_files: FxHashSet<FileId>,
    /// The value of `#pragma pack` from each of these tokens on.
    packing: Vec<(usize, Option<u64>)>,
}

impl Stream {
    /// Empty past the end.
    pub fn text(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |&token| self.spellings.of(token))
    }

    pub fn name(&self, index: usize) -> Name {
        self.spellings.of(self.tokens[index]).clone()
    }

    pub fn is_word(&self, index: usize) -> bool {
        self.tokens.get(index).is_some_and(|token| token.kind == Kind::Word)
    }

    /// The last token's span past the end.
    pub fn span(&self, index: usize) -> Span {
        self.tokens[index.min(self.tokens.len() - 1)].span
    }

    /// Whether a declaration matters only if something uses it: it is not the user's, and has no annotation.
    pub fn is_foreign(&self, declaration: Range<usize>) -> bool {
        let next = self.annotations.partition_point(|&(place, _)| place < declaration.start);
        self.annotations.get(next).is_none_or(|(place, _)| !declaration.contains(place))
            && self.tokens[declaration].iter().all(|token| self.foreign_files.contains(&token.span.file))
    }

    pub fn packing_at(&self, index: usize) -> Option<u64> {
        self.packing[..self.packing.partition_point(|&(from, _)| from <= index)].last()?.1
    }
}

pub(crate) struct Preprocessor<'a> {
    sources: &'a mut Sources,
    warnings: &'a mut Vec<Diagnostic>,
    out: Stream,
    gcc: Gcc,
    toolchain: Arc<Toolchain>,
    /// The paths of Sepal's own command line that gcc knows by another spelling: gcc's, then the user's.
    respelled: Vec<(PathBuf, PathBuf)>,
    overlays: Overlays,
    /// By the path that gcc looks for. Absent for one that names no file.
    lexed: FxHashMap<PathBuf, Option<Rc<Lexed>>>,
    inputs: Vec<Input>,
    included_once: Vec<Likeness>,
    has_reached_main: bool,
    open_files: Vec<OpenFile>,
    raw_annotations: lexer::Annotations,
    macros: FxHashMap<Symbol, Rc<Macro>>,
    pushed_macros: FxHashMap<Symbol, Vec<Option<Rc<Macro>>>>,
    pushed_packing: Vec<Option<u64>>,
    contexts: Vec<Context>,
    /// The macros that own one of `contexts`.
    expanding: FxHashSet<Symbol>,
    mode: Mode,
    /// Whether a space came before a macro or an argument that gave no token, and so goes to the next one.
    owes_space: bool,
    /// Those that `#if` has put to gcc.
    questions: FxHashSet<String>,
    counts: Counts,
}

#[derive(Default)]
struct Counts {
    bytes: usize,
    includes: usize,
    steps: usize,
    nesting: usize,
    annotation_tokens: usize,
    /// The next value of `__COUNTER__`.
    counter: usize,
}

impl<'a> Preprocessor<'a> {
    pub fn new(sources: &'a mut Sources, warnings: &'a mut Vec<Diagnostic>) -> Self {
        Self {
            sources,
            warnings,
            out: Stream::default(),
            gcc: Gcc::default(),
            toolchain: Arc::default(),
            respelled: Vec::new(),
            overlays: Overlays::default(),
            lexed: FxHashMap::default(),
            inputs: Vec::new(),
            included_once: Vec::new(),
            has_reached_main: false,
            open_files: Vec::new(),
            raw_annotations: lexer::Annotations::default(),
            macros: FxHashMap::default(),
            pushed_macros: FxHashMap::default(),
            pushed_packing: Vec::new(),
            contexts: Vec::new(),
            expanding: FxHashSet::default(),
            mode: Mode::Text,
            owes_space: false,
            questions: FxHashSet::default(),
            counts: Counts::default(),
        }
    }

    /// Preprocesses files embedded in the binary, given by name and text. They see no macros but
    /// their own.
    pub fn builtin(mut self, files: &[(&str, &str)]) -> Result<Stream> {
        for (name, text) in files {
            self.read_text(name, text, Origin::Builtin)?;
        }
        Ok(self.out)
    }

    fn read_text(&mut self, name: &str, text: &str, origin: Origin) -> Result<()> {
        let decoded = text::Decoded { text: text.to_owned(), encoding: text::Encoding::Utf8 };
        let lexed = self.lex(name.into(), &decoded, origin)?;
        self.open_files.push(OpenFile::new(lexed, name.into()));
        self.drain()
    }

    fn drain(&mut self) -> Result<()> {
        while let Some(token) = self.next_expanded()? {
            self.spend(self.text(token).len() / 16, token.span)?;
            match token.kind {
                Kind::Annotation(index) => self.annotation(index as usize, token.span)?,
                Kind::Stray | Kind::Header => return Err(self.stray(token)),
                Kind::Word if self.text(token) == "_Pragma" => self.pragma_operator(token)?,
                _ => self.out.tokens.push(token),
            }
            limits::TOKENS.check(self.out.tokens.len() + self.counts.annotation_tokens, token.span)?;
        }
        Ok(())
    }

    fn stray(&self, token: Token) -> Diagnostic {
        match self.text(token) {
            text if text.contains(['"', '\'']) => syntax(token.span, "the quote is never closed"),
            text => syntax(token.span, format!("stray `{}` in the program", text.escape_debug())),
        }
    }

    fn annotation(&mut self, index: usize, span: Span) -> Result<()> {
        // gcc sees a comment, so `__COUNTER__` must go on as if this were one.
        let counter = self.counts.counter;
        let expanded = self.expand_all(self.raw_annotations[index].clone(), Mode::Annotation, span)?;
        self.counts.counter = counter;
        self.counts.annotation_tokens += expanded.len();
        limits::TOKENS.check(self.counts.annotation_tokens, span)?;
        let mut tokens: Vec<annot::Token> = Vec::new();
        for token in expanded {
            let kind = match token.kind {
                Kind::Word => TokenKind::Word,
                Kind::Number => TokenKind::Number,
                Kind::Character => TokenKind::Character,
                Kind::String => TokenKind::String,
                // The annotation parser reports these, so they fail only the item that has them.
                Kind::Punctuator | Kind::Stray | Kind::Header | Kind::Annotation(_) => TokenKind::Punctuator,
            };
            let text = match self.out.spellings.of(token) {
                text if kind == TokenKind::Word && text.contains('\\') => {
                    scan::without_universal_names(text).into()
                }
                text => text.clone(),
            };
            // A macro's body is read as C, where `|->` is two tokens.
            if let Some(last) = tokens.last_mut()
                && last.span == token.span
                && !token.has(Token::SPACED)
                && let joined = format!("{}{text}", last.text)
                && scan::ANNOTATION_PUNCTUATORS.iter().any(|known| known.starts_with(&joined))
            {
                last.text = joined.into();
                continue;
            }
            let is_expanded = self.sources.snippet(token.span) != &*text;
            tokens.push(annot::Token { kind, text, span: token.span, is_expanded });
        }
        if !tokens.is_empty() {
            self.out.annotations.push((self.out.tokens.len(), Annotation { tokens, span }));
        }
        Ok(())
    }

    fn text(&self, token: Token) -> &str {
        self.out.spellings.of(token)
    }

    fn token(&mut self, kind: Kind, text: &str, span: Span) -> Token {
        Token { kind, flags: 0, text: self.out.spellings.intern(text), span }
    }

    fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        self.counts.steps += steps;
        limits::PREPROCESSOR_STEPS.check(self.counts.steps, span)
    }

    /// Runs one level of a recursion that the input controls.
    fn nested<T>(&mut self, span: Span, run: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.counts.nesting += 1;
        limits::NESTING.check(self.counts.nesting, span)?;
        let result = run(self);
        self.counts.nesting -= 1;
        result
    }
}
