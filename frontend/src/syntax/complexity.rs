//! Refuses text that would make lang-c recurse too deep or backtrack too much.
//!
//! lang-c parses some nested forms twice at each level, and copies each subexpression once for every
//! bracket around it. The estimates here err on the high side.

use std::ops::Range;

use super::Outline;
use super::names::Typedefs;
use crate::error::Result;
use crate::limits;

/// The state inside one bracket.
#[derive(Clone, Copy, Default)]
struct Level {
    /// The depth of recursion at the bracket.
    base: usize,
    /// The greatest depth so far inside the bracket.
    peak: usize,
    /// Open `if`s, loops and labels.
    statements: usize,
    operators: usize,
    /// Each `?` that waits for its `:`.
    questions: usize,
    /// How many times each token in here may be parsed, as a power of two.
    doublings: u32,
    /// How many times each token in here is copied.
    copies: usize,
}

impl Level {
    fn depth(&self) -> usize {
        self.base + self.statements + self.operators
    }

    /// Goes on after a bracket. In `(a + b) + c`, the later operators stand above all that it holds.
    fn resume(mut self, inner: Level) -> Self {
        self.operators = self.operators.max(inner.peak.saturating_sub(self.base + self.statements));
        self.peak = self.peak.max(inner.peak);
        self
    }
}

pub(super) fn check(outline: &Outline, tokens: Range<usize>, typedefs: &Typedefs) -> Result<()> {
    limits::DECLARATION_TOKENS.check(tokens.len(), outline.stream.span(tokens.start))?;
    let (mut level, mut outer) = (Level::default(), Vec::<Level>::new());
    let (mut steps, mut increments) = (0usize, 0);
    for index in tokens.clone() {
        let ends_statement = !matches!(outline.text(index + 1), "else" | "while");
        match outline.text(index) {
            bracket @ ("(" | "[" | "{") => {
                level.operators += 1;
                outer.push(level);
                let before = outline.text(index.wrapping_sub(1));
                let is_retried = matches!(before, "sizeof" | "typeof" | "_Alignof" | "_Alignas")
                    || (bracket == "(" && typedefs.may_start_declaration(outline, index + 1));
                let doublings = level.doublings + u32::from(is_retried);
                // The names in an anonymous struct are copied too, into each struct around it.
                let copies =
                    level.copies + usize::from(bracket != "{" || matches!(before, ")" | "struct" | "union"));
                level = Level { base: level.depth(), doublings, copies, ..Level::default() };
            }
            ")" | "]" => level = outer.pop().unwrap_or_default().resume(level),
            "}" => {
                level = outer.pop().unwrap_or_default().resume(level);
                // The block of a statement, as opposed to the braces of a compound literal.
                if outline.stream.is_word(index + 1) || matches!(outline.text(index + 1), "{" | "}") {
                    level.operators = 0;
                    level.statements *= usize::from(!ends_statement);
                }
            }
            ";" => {
                (level.operators, level.questions, increments) = (0, 0, 0);
                level.statements *= usize::from(!ends_statement);
            }
            "," if level.questions == 0 => level.operators = 0,
            "?" => level.questions += 1,
            ":" if level.questions > 0 => {
                (level.questions, level.operators) = (level.questions - 1, level.operators + 1)
            }
            "if" | "while" | "for" | "do" | "switch" | ":" => {
                (level.statements, level.operators) = (level.statements + 1, 0)
            }
            "++" | "--" => (increments, level.operators) = (increments + 1, level.operators + 1),
            _ if outline.is_identifier(index) && !typedefs.contains(outline, index) => increments = 0,
            text if text == "sizeof"
                || !text.starts_with(|c: char| c.is_alphanumeric() || "_\"'".contains(c)) =>
            {
                level.operators += 1;
            }
            _ => {}
        }
        level.peak = level.peak.max(level.depth());
        // `? a ? b ...` nests before any `:` comes.
        limits::CHAIN.check(level.depth() + level.questions, outline.stream.span(index))?;
        steps += (1usize << (level.doublings + increments).min(32)) + level.copies;
        limits::PARSER_STEPS.check(steps, outline.stream.span(index))?;
    }
    outline.parser_steps.set(outline.parser_steps.get() + steps);
    limits::ALL_PARSER_STEPS.check(outline.parser_steps.get(), outline.stream.span(tokens.start))
}
