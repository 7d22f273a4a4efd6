//! Splits a file into preprocessing tokens, and picks the annotations out of its comments.

mod found;

use sepal_memmodel::diagnostic::{Code, Diagnostic, Edit};
use sepal_memmodel::source::{FileId, Span};

use super::scan::{Dialect, scan};
use super::text::Spliced;
use super::token::{Kind, Spellings, Token};
use crate::error::{Result, syntax, unsupported};
pub(super) use found::Annotations;

const CLAUSE_WORDS: [&str; 16] = [
    "requires",
    "ensures",
    "reads",
    "decreases",
    "trusted",
    "invariant",
    "assert",
    "assume",
    "use",
    "fold",
    "unfold",
    "type",
    "datatype",
    "function",
    "lemma",
    "auto",
];

pub(super) struct Lexer<'a> {
    pub source: &'a Spliced<'a>,
    pub file: FileId,
    /// In a system header, a comment is only ever a comment.
    pub is_system: bool,
    pub is_latin1: bool,
    pub spellings: &'a mut Spellings,
    pub annotations: &'a mut Annotations,
    pub warnings: &'a mut Vec<Diagnostic>,
}

impl Lexer<'_> {
    pub fn file(&mut self) -> Result<Vec<Token>> {
        let mut tokens = Vec::new();
        self.range(0, self.source.text.len(), Dialect::C, &mut tokens)?;
        Ok(tokens)
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: self.source.original(start), end: self.source.original(end - 1) + 1 }
    }

    fn range(&mut self, mut at: usize, end: usize, dialect: Dialect, tokens: &mut Vec<Token>) -> Result<()> {
        let text = &self.source.text[..end];
        let mut flags = Token::STARTS_LINE | Token::SPACED;
        // Where the last token ends, if it is a `//@` line that the next line may continue.
        let mut open_line = None;
        while at < end {
            let start = at;
            match text.as_bytes()[at..] {
                [b'\n', ..] => (at, flags) = (at + 1, Token::STARTS_LINE | Token::SPACED),
                [b' ' | b'\t' | b'\r' | 0 | 0x0b | 0x0c, ..] => (at, flags) = (at + 1, flags | Token::SPACED),
                [b'/', second @ (b'/' | b'*'), ..] => {
                    let is_line = second == b'/';
                    let rest = &text[start + 2..];
                    let length = if is_line { rest.find('\n').or(Some(rest.len())) } else { rest.find("*/") };
                    let length = length
                        .ok_or_else(|| syntax(self.span(start, start + 2), "the comment is never closed"))?;
                    at += length + if is_line { 2 } else { 4 };
                    flags |= Token::SPACED;
                    if dialect == Dialect::Annotation || self.is_system {
                        continue;
                    }
                    let joins =
                        open_line.take().is_some_and(|last| is_line && is_one_line_break(&text[last..start]));
                    if self.comment(&rest[..length], start..at, joins, flags, tokens)? && is_line {
                        open_line = Some(at);
                    }
                }
                _ => {
                    let (kind, length, spelling) = match header_name(&text[at..], tokens, self.spellings) {
                        Some(name) => (Kind::Header, name.len(), name),
                        None => scan(&text[at..], dialect),
                    };
                    at += length;
                    if dialect == Dialect::C && !self.is_system {
                        self.refuse_trigraphs(start, if spelling == "?" { end.min(start + 3) } else { at })?;
                    }
                    let mut token = Token {
                        kind,
                        flags,
                        text: self.spellings.intern(spelling),
                        span: self.span(start, at),
                    };
                    token.set(Token::LATIN1, self.is_latin1 && !spelling.is_ascii());
                    tokens.push(token);
                    flags = 0;
                }
            }
        }
        Ok(())
    }

    /// gcc replaces trigraphs under `-std=c11` but not by default, so such a file has two meanings.
    fn refuse_trigraphs(&self, start: usize, end: usize) -> Result<()> {
        let is_trigraph = |three: &[u8]| three.starts_with(b"??") && b"=/'()!<>-".contains(&three[2]);
        match self.source.text.as_bytes()[start..end].windows(3).position(is_trigraph) {
            Some(at) => Err(unsupported(self.span(start + at, start + at + 3), "a trigraph")),
            None => Ok(()),
        }
    }

    /// Tells whether the comment, which holds `body`, is an annotation.
    fn comment(
        &mut self,
        body: &str,
        whole: std::ops::Range<usize>,
        joins: bool,
        flags: u8,
        tokens: &mut Vec<Token>,
    ) -> Result<bool> {
        let trimmed = body.trim_end();
        let is_line = whole.len() == body.len() + 2;
        let span = self.span(whole.start, if is_line { whole.start + 2 + trimmed.len() } else { whole.end });
        if is_line && trimmed.ends_with("??/") {
            return Err(unsupported(span, "a trigraph"));
        }
        // `@{` and `@}` delimit Doxygen's groups; `@}` may also close a block of a `//@` annotation.
        let is_group = matches!(trimmed, "@{" | "@}") && !joins;
        if !body.starts_with('@') || is_group {
            if is_near_miss(trimmed) {
                let warning =
                    Diagnostic::warning(Code::Syntax, span, "this is a plain comment, and is not checked");
                let gap = body.find('@').filter(|at| body[..*at].trim_matches(' ').is_empty());
                let opener = whole.start + 2;
                let edit = gap.map(|gap| Edit::replace(self.span(opener, opener + gap), ""));
                self.warnings.push(warning.suggest("start an annotation with exactly `/*@` or `//@`", edit));
            }
            return Ok(false);
        }
        let inner = trimmed[1..].trim_end_matches('@');
        let mut inside = Vec::new();
        self.range(whole.start + 3, whole.start + 3 + inner.len(), Dialect::Annotation, &mut inside)?;
        match tokens.last_mut() {
            Some(Token { kind: Kind::Annotation(index), span: joined, .. }) if joins => {
                self.annotations[*index as usize].extend(inside);
                *joined = joined.to(span);
            }
            _ => {
                let kind = Kind::Annotation(self.annotations.len() as u32);
                self.annotations.push(inside);
                tokens.push(Token { kind, flags, text: self.spellings.intern(""), span });
            }
        }
        Ok(true)
    }
}

fn is_one_line_break(gap: &str) -> bool {
    gap.trim_matches([' ', '\t', '\r']) == "\n"
}

/// `/* @ requires ...; */`, `/** @ensures ...; */` and the like, but not Doxygen's `@invariant prose`.
fn is_near_miss(body: &str) -> bool {
    let opening = body.trim_start_matches(|c: char| c.is_whitespace() || "*/!".contains(c));
    opening.strip_prefix('@').is_some_and(|rest| {
        let word = rest.trim_start().split(|c: char| !c.is_alphanumeric()).next().unwrap_or("");
        CLAUSE_WORDS.contains(&word) && (rest.starts_with(char::is_whitespace) || rest.contains([';', '@']))
    })
}

/// `<name>`, if that is what `rest` starts with and the tokens so far end in `#include`.
fn header_name<'a>(rest: &'a str, tokens: &[Token], spellings: &Spellings) -> Option<&'a str> {
    let &[.., hash, directive] = tokens else { return None };
    let follows_include = rest.starts_with('<')
        && hash.has(Token::STARTS_LINE)
        && &**spellings.of(hash) == "#"
        && spellings.of(directive).starts_with("include");
    let end = follows_include.then(|| rest.find(['>', '\n']))??;
    rest[end..].starts_with('>').then(|| &rest[..=end])
}
