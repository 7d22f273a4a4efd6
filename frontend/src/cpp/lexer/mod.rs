//! Splits a file into preprocessing tokens, and picks the annotations out of its comments.

mod annotate;
mod found;
mod passages;
mod strays;
mod tools;
mod words;

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::source::{FileId, Span};

use super::scan::{Dialect, scan};
use super::text::Spliced;
use super::token::{Kind, Spellings, Token};
use crate::error::{Result, syntax, unsupported};
pub(super) use found::Annotations;
use passages::Comment;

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
        let (mut tokens, mut comments) = (Vec::new(), Vec::new());
        self.range(0, self.source.text.len(), Dialect::C, &mut tokens, &mut comments)?;
        self.annotate(tokens, &comments)
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: self.source.original(start), end: self.source.original(end - 1) + 1 }
    }

    fn range(
        &mut self,
        mut at: usize,
        end: usize,
        dialect: Dialect,
        tokens: &mut Vec<Token>,
        comments: &mut Vec<Comment>,
    ) -> Result<()> {
        let text = &self.source.text[..end];
        let mut flags = Token::STARTS_LINE | Token::SPACED;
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
                    let body = start + 2..start + 2 + rest[..length].trim_end().len();
                    let whole = start..if is_line { body.end } else { at };
                    if is_line && text[body.clone()].ends_with("??/") {
                        return Err(unsupported(self.span(whole.start, whole.end), "a trigraph"));
                    }
                    comments.push(Comment { whole, body, is_line, next_token: tokens.len(), flags });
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
