//! Finds the parts of annotations that a slip or a formatter has left where Sepal doesn't read them.

use std::ops::Range;

use super::passages::Comment;
use super::words::{CLAUSES, Word, Words, is_keyword, is_prose};
use crate::cpp::token::Kind;

/// How far a clause's end is looked for.
const LONGEST_CLAUSE: usize = 400;

/// `/* @ requires ...; */`, `/** @ensures ...; */` and the like, but not Doxygen's `@invariant prose`.
pub(super) fn is_near_miss(text: &str, comment: &Comment) -> bool {
    let body = &text[comment.body.clone()];
    if !body.contains('@') {
        return false;
    }
    let words = Words::of_plain_comments(text, [comment.body.clone()]);
    let opening = words.list.iter().position(|word| !matches!(word.text, "*" | "/" | "!" | "<"));
    let starts_clause = |at: usize| {
        let Some(&next) = words.list.get(at + 1).filter(|next| is_keyword(next.text)) else { return false };
        let is_spaced = next.start > words.list[at].start + 1;
        let rest = &words.list[at + 2..];
        if Some(at) != opening {
            // A formatter can pull an annotation into the comment above it.
            return (is_spaced || next.text != "invariant") && clause_at(&words, at + 1, true).is_some();
        }
        let is_contract = matches!(next.text, "requires" | "ensures" | "reads");
        let is_sentence =
            matches!(next.text, "if" | "match" | "generic") && clause_at(&words, at + 1, true).is_none();
        !is_sentence
            && (is_spaced
                || rest.iter().any(|word| word.text == ";")
                || words.last() == "@"
                || (is_contract && rest.iter().any(Word::is_relation) && !is_prose(rest)))
    };
    (0..words.list.len()).any(|at| words.text(at) == "@" && starts_clause(at))
}

/// What reads like a part of an annotation, in plain comments beside or inside one.
pub(super) fn clause_in(text: &str, bodies: impl IntoIterator<Item = Range<usize>>) -> Option<Range<usize>> {
    let words = Words::of_plain_comments(text, bodies);
    let starts_line = |index: usize| {
        let before =
            words.list[..index].iter().rev().take(4).find(|word| !matches!(word.text, "@" | "*" | "/" | "!"));
        before.is_none_or(|before| {
            matches!(before.text, ";" | "}") || text[before.start..words.list[index].start].contains('\n')
        })
    };
    (0..words.list.len()).filter(|index| words.text(index.wrapping_sub(1)) != "`").find_map(|index| {
        let is_first = starts_line(index);
        let last =
            clause_at(&words, index, is_first).or_else(|| tail_at(&words, index).filter(|_| is_first))?;
        Some(words.list[index].start..words.list[last].range().end)
    })
}

/// Whether a later line of the text is a clause but for its `;`.
pub(super) fn has_unended_clause(text: &str, words: &Words) -> bool {
    let lines = words.list.chunk_by(|first, second| !text[first.start..second.start].contains('\n'));
    lines.skip(1).any(|line| {
        let line = &line[usize::from(line[0].text == "*")..];
        line.split_first().is_some_and(|(first, operand)| {
            CLAUSES.contains(&first.text) && operand.iter().any(Word::is_relation) && !is_prose(operand)
        })
    })
}

/// Whether a comment inside an annotation ends as a clause's line does. A formatter that fills a block's
/// lines pulls the next one into the comment.
pub(super) fn has_swallowed_code(text: &str, body: Range<usize>) -> bool {
    let words = Words::of_plain_comments(text, [body]);
    let is_call =
        |pair: &[Word]| pair[0].is_name() && pair[1].text == "(" && pair[0].range().end == pair[1].start;
    let has_code = words.list.iter().any(Word::is_relation) || words.list.windows(2).any(is_call);
    let ends_open = words.list.last().is_some_and(|last| {
        last.is_relation() || matches!(last.text, "," | ";" | "&&" | "||" | "+" | "-" | "*" | "++" | "=>")
    });
    !words.has("`") && ((has_code && ends_open) || words.has("|->"))
}

/// The last word of the clause, statement or declaration that starts at `index`. Where it doesn't start a
/// line, more is needed to tell it from a sentence.
fn clause_at(words: &Words, index: usize, is_first: bool) -> Option<usize> {
    let [first, second, third] = [0, 1, 2].map(|ahead| words.text(index + ahead));
    let head = match first {
        _ if CLAUSES.contains(&first) => {
            let last = end_of(words, index)?;
            let operand = &words.list[index + 1..last];
            let is_formula = operand.iter().any(|word| word.is_relation() || word.text == "(");
            return (!operand.is_empty() && !is_prose(operand) && (is_first || is_formula)).then_some(last);
        }
        "use" => third == "(",
        _ if !is_first => false,
        "trusted" => second == ";",
        "generic" => matches!(second, "<" | "("),
        "derives" => return (!second.is_empty() && matches!(third, "" | "," | ";")).then_some(index + 1),
        "lemma" | "type" => matches!(third, "(" | "<"),
        "auto" => second == "lemma",
        "datatype" => matches!(third, "=" | "<"),
        "function" => {
            (2..12).any(|ahead| words.text(index + ahead) == "(") && !is_prose_after(words, index + 2)
        }
        "else" => matches!(second, "{" | "if") || is_keyword(second),
        "if" => {
            second == "("
                && words.list[index..].iter().take(LONGEST_CLAUSE).skip(1).any(|it| is_keyword(it.text))
        }
        "match" => third == "{",
        "{" => is_keyword(second) || second == "}",
        "=" => index == 0,
        _ => false,
    };
    let braces = || (index..index + LONGEST_CLAUSE).find(|&at| words.text(at) == "}");
    head.then(|| end_of(words, index).or_else(braces))?
}

fn is_prose_after(words: &Words, index: usize) -> bool {
    words.list.get(index..index + 3).is_none_or(|three| three.iter().all(Word::is_name))
}

/// The `;` that ends what starts at `index`, or the `{` of a lemma's body.
fn end_of(words: &Words, index: usize) -> Option<usize> {
    let is_end =
        |&at: &usize| words.text(at) == ";" || (words.text(at) == "{" && is_keyword(words.text(at + 1)));
    (index + 1..words.list.len()).take(LONGEST_CLAUSE).find(is_end)
}

/// The last word of a clause's end that has lost its start, such as `result <= high;`.
fn tail_at(words: &Words, index: usize) -> Option<usize> {
    let last = end_of(words, index)?;
    let tail = &words.list[index..last];
    let is_c =
        tail.iter().any(|word| word.kind == Kind::Stray || matches!(word.text, "=" | "return" | "~" | "."));
    (tail.iter().any(Word::is_relation) && !is_prose(tail) && !is_c).then_some(last)
}

/// A `*` that starts a line of a block annotation, under the `*` of its opening: where formatters put a margin.
pub(super) fn margin_star(text: &str, comment: &Comment) -> Option<usize> {
    const TAB_WIDTHS: [usize; 3] = [2, 4, 8];
    let body = &text[comment.body.clone()];
    let mut stars = body
        .match_indices('\n')
        .filter_map(|(at, _)| {
            let line = &body[at + 1..];
            let indent = &line[..line.len() - line.trim_start_matches([' ', '\t']).len()];
            line[indent.len()..]
                .starts_with('*')
                .then(|| (comment.body.start + at + 1 + indent.len(), indent))
        })
        .peekable();
    stars.peek()?;
    let column = |before: &str, tab: usize| {
        before
            .chars()
            .fold(0, |column, next| if next == '\t' { column + tab - column % tab } else { column + 1 })
    };
    let opening = text[..comment.whole.start].rsplit('\n').next().unwrap_or("");
    let margins = TAB_WIDTHS.map(|tab| (tab, column(opening, tab) + 1));
    let found = stars.find(|(_, indent)| margins.iter().any(|&(tab, margin)| column(indent, tab) == margin));
    found.map(|(at, _)| at)
}
