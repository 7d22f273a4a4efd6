//! The text that gcc is given, and what its errors about that text mean.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashSet;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::Definition;
use sepal_memmodel::source::Span;

use super::{Line, Reading, Recorded, Subject};
use crate::lower::Lowerer;
use crate::syntax::Outline;

/// Later errors are mostly echoes of earlier ones.
const MAX_OBJECTIONS: usize = 10;
/// The name by which gcc's messages refer to the text.
const FILE_NAME: &str = "<claims>";

/// A preprocessed unit that gcc accepts only if it agrees with each claim.
#[derive(Clone, Debug, Default)]
pub(crate) struct Claims {
    text: String,
    /// For each line of the text, the place in the source that it comes from.
    places: Vec<Span>,
    /// By line, counted from 0, in ascending order.
    readings: Vec<(usize, String)>,
}

impl Claims {
    pub fn text(&self) -> &[u8] {
        self.text.as_bytes()
    }

    /// Why the unit is refused, given what gcc wrote when it rejected the text. Never empty.
    pub fn objections(&self, log: &str) -> Vec<Diagnostic> {
        let mut seen = FxHashSet::default();
        let errors = log.lines().filter_map(located_error).filter(|(line, _)| seen.insert(*line));
        let mut found: Vec<_> = errors.filter_map(|(line, words)| self.objection(line, words)).collect();
        found.truncate(MAX_OBJECTIONS);
        if found.is_empty() {
            let words = log.lines().find(|line| line.contains("error")).unwrap_or("it gave no reason");
            let message = format!("gcc could not confirm how Sepal reads this file: {words}");
            found.push(Diagnostic::error(Code::Unsupported, self.places.last().copied(), message));
        }
        found
    }

    fn objection(&self, line: usize, words: &str) -> Option<Diagnostic> {
        let span = *self.places.get(line)?;
        let Ok(position) = self.readings.binary_search_by_key(&line, |(line, _)| *line) else {
            return Some(Diagnostic::error(Code::Unsupported, span, format!("gcc rejects this: {words}")));
        };
        let message = format!("Sepal takes it that {}, but gcc differs", self.readings[position].1);
        let error = Diagnostic::error(Code::Unsupported, span, message);
        let is_plain_denial =
            words.starts_with("static assertion failed") || words.starts_with("initializer");
        let error = if is_plain_denial { error } else { error.note(format!("gcc says: {words}")) };
        Some(error.note("a proof would not be about the program that gcc builds"))
    }

    fn end_line(&mut self, span: Span) {
        self.text.push('\n');
        self.places.push(span);
    }

    /// `near` is the place of the lines that claim nothing.
    fn add_lines(&mut self, lines: &[Line], near: Span) {
        for Line { text, reading } in lines {
            self.text.push_str(text);
            if let Some(Reading { statement, .. }) = reading {
                self.readings.push((self.places.len(), statement.clone()));
            }
            self.end_line(reading.as_ref().map_or(near, |reading| reading.span));
        }
    }
}

/// The line, from 0, and the words of `<claims>:LINE:COLUMN: error: WORDS`.
fn located_error(message: &str) -> Option<(usize, &str)> {
    let (place, words) = message.strip_prefix(FILE_NAME)?.split_once(" error: ")?;
    Some((place.split(':').nth(1)?.parse::<usize>().ok()?.checked_sub(1)?, words))
}

struct Writer<'a> {
    outline: &'a Outline,
    recorded: &'a Recorded,
    packing: Option<u64>,
    out: Claims,
}

impl Writer<'_> {
    /// Gives each token a line, so that gcc's line numbers lead back to tokens.
    fn tokens(&mut self, tokens: Range<usize>) {
        let first = (tokens.start, Reverse(usize::MAX), Subject::Definition);
        let mut insertions = self.recorded.insertions.range(first..).peekable();
        let mut open = Vec::new();
        for index in tokens {
            let span = self.outline.stream.span(index);
            self.follow_packing(index, span);
            while let Some(((_, Reverse(end), _), insertion)) = insertions.next_if(|(key, _)| key.0 == index)
            {
                self.out.add_lines(&insertion.before, span);
                open.push((*end, &insertion.after));
            }
            self.out.text.push_str(&self.outline.spelling_for_gcc(index));
            if !self.outline.is_joined_to_next(index) {
                self.out.end_line(span);
            }
            while let Some((_, after)) = open.pop_if(|(end, _)| *end == index + 1) {
                self.out.add_lines(after, span);
            }
        }
    }

    fn follow_packing(&mut self, index: usize, span: Span) {
        let packing = self.outline.stream.packing_at(index);
        if std::mem::replace(&mut self.packing, packing) != packing {
            let bound = packing.map(|bytes| bytes.to_string()).unwrap_or_default();
            self.out.add_lines(&[Line::plain(format!("#pragma pack({bound})"))], span);
        }
    }
}

impl Lowerer {
    /// Leaves out the bodies that are refused already, as these may have any error.
    pub fn take_claims(&mut self) -> Claims {
        let (outline, recorded) = (&*self.outline, &std::mem::take(&mut self.claims));
        let functions = self.env.program.functions.iter().map(|(_, function)| function);
        let refused: FxHashSet<&str> = functions
            .filter(|function| matches!(function.definition, Definition::Refused(_)))
            .map(|function| &*function.name)
            .collect();
        let out = Claims { text: format!("# 1 \"{FILE_NAME}\"\n"), ..Claims::default() };
        let mut writer = Writer { outline, recorded, packing: None, out };
        for external in &outline.used {
            let name = || outline.names(external.head.clone()).declarators.first().copied();
            match &external.body {
                Some(body) if name().is_some_and(|name| refused.contains(outline.stream.text(name))) => {
                    writer.tokens(external.head.start..body.start + 1);
                    writer.tokens(body.end - 1..body.end);
                }
                _ => writer.tokens(external.tokens()),
            }
        }
        for line in recorded.literals.values() {
            writer.out.add_lines(std::slice::from_ref(line), outline.stream.span(0));
        }
        writer.out
    }
}
