//! Makes a token of each passage that starts with `@`, and warns of what Sepal won't read.

use std::ops::Range;

use sepal_memmodel::diagnostic::{Code, Diagnostic, Edit};

use super::found::Found;
use super::passages::{Comment, Owner, Passage, passages};
use super::tools::{Mark, Setting, is_surely_sepal};
use super::{Lexer, strays};
use crate::annot::with_counterpart;
use crate::cpp::scan::Dialect;
use crate::cpp::token::Token;
use crate::error::Result;

const NOT_CHECKED: &str = "this is a plain comment, and is not checked";
const KEEP_FORMATTER_OUT: &str = "clang-format leaves annotations alone under `ReflowComments: false`";

impl Lexer<'_> {
    /// Returns the C tokens with those of the comments among them.
    pub(super) fn annotate(&mut self, code: Vec<Token>, comments: &[Comment]) -> Result<Vec<Token>> {
        let text = &*self.source.text;
        let passages = passages(text, comments, |comment| self.setting(&code, comment));
        self.warn_of_strays(comments, &passages);
        if passages.is_empty() {
            return Ok(code);
        }
        // Among Sepal's own annotations, each of another checker's may be a slip of habit.
        let warns_once = !passages.iter().any(|passage| is_surely_sepal(&passage.words));
        let (mut tokens, mut copied) = (Vec::with_capacity(code.len() + passages.len()), 0);
        for passage in &passages {
            let lines = &comments[passage.comments.clone()];
            let (first, last) = (&lines[0], &lines[lines.len() - 1]);
            let whole = first.whole.start..last.whole.end;
            let found = self.found(passage, lines, whole.clone(), warns_once)?;
            // A directive is known by the token after its `#`, also in lines that are skipped.
            let is_after_hash = first.next_token.checked_sub(1).is_some_and(|before| {
                code[before].has(Token::STARTS_LINE) && &**self.spellings.of(code[before]) == "#"
            });
            let place =
                code.len().min(first.next_token + usize::from(is_after_hash && !found.is_sepal)).max(copied);
            tokens.extend_from_slice(&code[copied..place]);
            copied = place;
            let (kind, span) = (self.annotations.add(found), self.span(whole.start, whole.end));
            tokens.push(Token { kind, flags: first.flags, text: self.spellings.intern(""), span });
        }
        tokens.extend_from_slice(&code[copied..]);
        Ok(tokens)
    }

    fn setting(&self, code: &[Token], comment: &Comment) -> Setting {
        let [second_last, last, next] = [2, 1, 0].map(|back| {
            code.get(comment.next_token.wrapping_sub(back)).map_or("", |&token| &**self.spellings.of(token))
        });
        Setting {
            trails_head: last == ")" && matches!(next, "{" | ";"),
            trails_prototype: [second_last, last] == [")", ";"],
            ..Setting::default()
        }
    }

    fn found(
        &mut self,
        passage: &Passage,
        lines: &[Comment],
        whole: Range<usize>,
        warns_once: bool,
    ) -> Result<Found> {
        let (text, is_sepal) = (&*self.source.text, matches!(passage.owner, Owner::Sepal));
        let mut tokens = Vec::new();
        for inner in lines.iter().filter_map(|line| line.inner(text)) {
            let lexed = self.range(inner.start, inner.end, Dialect::Annotation, &mut tokens, &mut Vec::new());
            if is_sepal {
                lexed?;
            }
        }
        let warning = match &passage.owner {
            Owner::Sepal | Owner::Nobody => None,
            Owner::Checker(mark) => Some(self.foreign(mark, warns_once)),
            Owner::Doubtful => Some(
                self.warning(whole, "this is taken for another tool's comment, and is not checked").help(
                    "an annotation starts with a word such as `requires` or `invariant`, and ends with `;`",
                ),
            ),
        };
        let speaks_for_file = warns_once && matches!(passage.owner, Owner::Checker(_));
        Ok(Found { tokens, is_sepal, warning, speaks_for_file })
    }

    fn foreign(&self, mark: &Mark, warns_once: bool) -> Diagnostic {
        let message = format!("this annotation is written for {}, and is not checked", mark.tool.name());
        let warning = self.warning(mark.range.clone(), &message);
        let warning = with_counterpart(warning, &self.source.text[mark.range.clone()]);
        let note = "any later annotation for another checker in this file is skipped without a warning";
        if warns_once { warning.note(note) } else { warning }
    }

    fn warning(&self, range: Range<usize>, message: &str) -> Diagnostic {
        Diagnostic::warning(Code::Syntax, self.span(range.start, range.end), message)
    }

    fn warn_of_strays(&mut self, comments: &[Comment], passages: &[Passage]) {
        let text = &*self.source.text;
        let (mut warnings, mut is_sepal) = (Vec::new(), vec![false; comments.len()]);
        for passage in passages.iter().filter(|passage| matches!(passage.owner, Owner::Sepal)) {
            is_sepal[passage.comments.clone()].fill(true);
            warnings.extend(self.damage_inside(passage, &comments[passage.comments.start]));
        }
        let touches =
            |first: &Comment, second: &Comment| first.lines_to(second, text).is_some_and(|lines| lines <= 1);
        let is_plain = |comment: &Comment| comment.inner(text).is_none();
        let mut start = 0;
        for group in
            comments.chunk_by(|first, second| is_plain(first) && is_plain(second) && touches(first, second))
        {
            let (before, after) = (usize::checked_sub(start, 1), start + group.len());
            start = after;
            if !is_plain(&group[0]) {
                continue;
            }
            let known = warnings.len();
            let near_misses = group.iter().filter(|comment| strays::is_near_miss(text, comment));
            warnings.extend(near_misses.map(|comment| self.near_miss(comment)));
            let is_beside = before
                .is_some_and(|before| is_sepal[before] && touches(&comments[before], &group[0]))
                || (is_sepal.get(after) == Some(&true) && touches(&comments[after - 1], &comments[after]));
            if is_beside && warnings.len() == known {
                let found = strays::clause_in(text, group.iter().map(|comment| comment.body.clone()));
                warnings.extend(found.map(|range| {
                    let advice =
                        "if it belongs to the annotation beside it, start each of its lines with `//@`";
                    self.warning(range, NOT_CHECKED).help(advice).note(KEEP_FORMATTER_OUT)
                }));
            }
        }
        warnings.sort_by_key(|warning| warning.span);
        self.warnings.extend(warnings);
    }

    fn near_miss(&self, comment: &Comment) -> Diagnostic {
        let (body, opener) = (&self.source.text[comment.body.clone()], comment.body.start);
        let gap = body.find('@').filter(|at| body[..*at].trim_matches(' ').is_empty());
        let edit = gap.map(|gap| Edit::replace(self.span(opener, opener + gap), ""));
        self.warning(comment.whole.clone(), NOT_CHECKED)
            .suggest("start an annotation with exactly `/*@` or `//@`", edit)
    }

    /// What filling the lines of an annotation leaves behind.
    fn damage_inside(&self, passage: &Passage, first: &Comment) -> Vec<Diagnostic> {
        let text = &*self.source.text;
        let margin = strays::margin_star(text, first).map(|at| {
            self.warning(at..at + 1, "this `*` stands where a margin would, but is read as an operator")
                .help("remove a margin; indent an operator further")
        });
        let swallowed = passage.words.comments.iter().filter_map(|body| {
            let is_swallowed = !first.is_line && strays::has_swallowed_code(text, body.clone());
            let range = strays::clause_in(text, [body.clone()]).or(is_swallowed.then(|| body.clone()))?;
            let warning =
                self.warning(range, "this is in a comment inside the annotation, and is not checked");
            Some(warning.help("if it belongs to the annotation, move it out of the comment"))
        });
        margin.into_iter().chain(swallowed).map(|warning| warning.note(KEEP_FORMATTER_OUT)).collect()
    }
}
