//! Has `gcc -E` confirm a unit's tokens, spelling for spelling.

use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;

use super::Stream;
use super::files::Input;
use super::gcc::{self, Gcc, Toolchain};
use super::mirror::Mirror;
use super::scan::{Dialect, scan, without_universal_names};
use super::token::{Kind, Token};
use crate::error::Result;

pub(crate) struct TokenCheck {
    /// Without annotations, which are comments to gcc.
    ours: Stream,
    /// The source file is the first.
    inputs: Vec<Input>,
    pub gcc: Gcc,
    toolchain: Arc<Toolchain>,
}

impl TokenCheck {
    pub(super) fn new(stream: &Stream, inputs: Vec<Input>, gcc: Gcc, toolchain: Arc<Toolchain>) -> Self {
        let Stream { tokens, spellings, packing, .. } = stream;
        let (tokens, spellings, packing) = (tokens.clone(), spellings.clone(), packing.clone());
        Self { ours: Stream { tokens, spellings, packing, ..Stream::default() }, inputs, gcc, toolchain }
    }

    /// Feeds `state` with all that gcc's output and ours depend on.
    pub fn hash_inputs(&self, state: &mut impl Hasher) {
        (&self.toolchain.identity, &self.toolchain.macros, self.gcc.file().as_os_str()).hash(state);
        // `Path` hashes `./a` and `././a` alike, but `__FILE__` tells them apart.
        format!("{:?}", self.gcc).hash(state);
        for Input { name, text, encoding, is_overlay, file: _ } in &self.inputs {
            (name.as_os_str(), text, encoding, is_overlay).hash(state);
        }
        // The times of the files decide what `#pragma once` leaves out.
        self.ours.tokens.iter().for_each(|&token| self.ours.spellings.of(token).hash(state));
    }

    pub fn run(&self) -> Result<()> {
        let mirror = Mirror::if_needed(&self.inputs, &self.gcc, &self.toolchain)?;
        let output = mirror.as_ref().map_or(&self.gcc, |mirror| &mirror.gcc).preprocess()?;
        if output.status.success() {
            // One character for each byte, since a literal may hold any bytes.
            return self.compare(&output.stdout.iter().map(|&byte| char::from(byte)).collect::<String>());
        }
        let mut messages = String::from_utf8_lossy(&output.stderr).into_owned();
        if let Some(mirror) = &mirror {
            messages = messages.replace(&*mirror.root().to_string_lossy(), "");
        }
        Err(self.rejection(gcc::reason(&messages)))
    }

    fn compare(&self, theirs: &str) -> Result<()> {
        let (mut next, mut packing) = (0, self.ours.packing.iter().map(|&(from, _)| from).peekable());
        for line in theirs.lines() {
            if line.starts_with('#') {
                let pragma = line.strip_prefix("#pragma ").and_then(|it| it.split([' ', '(']).next());
                if pragma == Some("pack") && packing.next() != Some(next) {
                    return Err(self.difference(next, Some(line), self.ours_at(next)));
                }
                continue;
            }
            let mut rest = line.trim_ascii_start();
            while !rest.is_empty() {
                let (_, length, spelling) = scan(rest, Dialect::C);
                if packing.peek() == Some(&next) {
                    return Err(self.difference(next, Some(spelling), Some("#pragma pack")));
                }
                if !self.ours.tokens.get(next).is_some_and(|&token| self.is_spelled(token, spelling)) {
                    return Err(self.difference(next, Some(spelling), self.ours_at(next)));
                }
                (next, rest) = (next + 1, rest[length..].trim_ascii_start());
            }
        }
        self.ours_at(next).map_or(Ok(()), |extra| Err(self.difference(next, None, Some(extra))))
    }

    fn ours_at(&self, index: usize) -> Option<&str> {
        (index < self.ours.tokens.len()).then(|| self.ours.text(index))
    }

    fn is_spelled(&self, token: Token, theirs: &str) -> bool {
        let ours = &**self.ours.spellings.of(token);
        if token.has(Token::TIMESTAMP) {
            // Only the length of the date is modelled. A date that is stringified again has other text around it.
            return ours.len() == theirs.len();
        }
        match token.kind {
            _ if ours.is_ascii() || token.has(Token::LATIN1) => ours == theirs,
            Kind::Word => ours == without_universal_names(theirs),
            _ => ours.bytes().map(char::from).eq(theirs.chars()),
        }
    }

    fn difference(&self, index: usize, theirs: Option<&str>, ours: Option<&str>) -> Diagnostic {
        let span = if self.ours.tokens.is_empty() { self.top() } else { Some(self.ours.span(index)) };
        let [theirs, ours] = [theirs, ours].map(|text| match text {
            Some(text) => format!("`{}`", text.chars().take(200).collect::<String>()),
            None => "the end of the file".into(),
        });
        let message = format!("gcc's preprocessor gives {theirs} here, where Sepal's gives {ours}");
        Diagnostic::error(Code::Unsupported, span, message)
            .note("a proof would be of another program than the one that gcc builds")
    }

    /// `reason` is `FILE:LINE:COLUMN: error: ...`, if gcc has a place for it.
    fn rejection(&self, reason: &str) -> Diagnostic {
        let located = reason.split_once("error: ").and_then(|(place, cause)| {
            let span = self.inputs.iter().find_map(|input| line_of(input, place))?;
            Some((Some(span), cause))
        });
        let (span, cause) = located.unwrap_or((self.top(), reason));
        Diagnostic::error(Code::Unsupported, span, format!("gcc rejects this file: {cause}"))
    }

    fn top(&self) -> Option<Span> {
        self.inputs.first().map(|main| Span { file: main.file, start: 0, end: 0 })
    }
}

/// The line that `place`, which starts with `FILE:LINE:`, names, if it is in `input`.
fn line_of(input: &Input, place: &str) -> Option<Span> {
    let (name, rest) = place.split_once(':')?;
    let number: usize = rest.split(':').next().filter(|_| Path::new(name) == input.name)?.parse().ok()?;
    let mut lines = input.text.split_inclusive('\n');
    let start: usize = lines.by_ref().take(number.checked_sub(1)?).map(str::len).sum();
    let end = start + lines.next()?.trim_end().len();
    Some(Span { file: input.file, start: start as u32, end: end as u32 })
}
