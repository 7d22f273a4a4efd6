//! Groups a file's comments into passages, and decides whose each is.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::strays;
use super::tools::{self, Mark, Setting, is_remark};
use super::words::{CLAUSES, Words, is_keyword, is_prose, resembles_keyword};
use crate::cpp::token::Kind;

pub(super) struct Comment {
    /// Without the white space that ends a line.
    pub whole: Range<usize>,
    /// What stands between the delimiters.
    pub body: Range<usize>,
    pub is_line: bool,
    /// The index of the C token that follows.
    pub next_token: usize,
    pub flags: u8,
}

impl Comment {
    /// What stands between the `@` signs; absent for a plain comment.
    pub fn inner(&self, text: &str) -> Option<Range<usize>> {
        let inner = text[self.body.clone()].strip_prefix('@')?.trim_end().trim_end_matches('@');
        Some(self.body.start + 1..self.body.start + 1 + inner.len())
    }

    /// How many lines further down `next` starts; absent if C stands between them.
    pub fn lines_to(&self, next: &Comment, text: &str) -> Option<usize> {
        (self.next_token == next.next_token)
            .then(|| text[self.whole.end..next.whole.start].matches('\n').count())
    }

    fn is_tight(&self, text: &str) -> bool {
        !text[self.body.start + 1..].starts_with(char::is_whitespace)
    }
}

pub(super) enum Owner {
    Sepal,
    /// Documentation, or anything else that promises nothing.
    Nobody,
    Checker(Mark),
    /// It could be a mistyped annotation, or another tool's.
    Doubtful,
}

/// One block comment that starts with `@`, or such line comments that belong together.
pub(super) struct Passage<'a> {
    /// Indices into the file's comments.
    pub comments: Range<usize>,
    pub words: Words<'a>,
    pub owner: Owner,
    /// It starts as documentation does, and not as a specification.
    is_aside: bool,
    has_lemma: bool,
}

/// `setting` says what stands around a comment.
pub(super) fn passages<'a>(
    text: &'a str,
    comments: &[Comment],
    setting: impl Fn(&Comment) -> Setting,
) -> Vec<Passage<'a>> {
    let mut passages: Vec<Passage> = Vec::new();
    for (index, comment) in comments.iter().enumerate() {
        let Some(inner) = comment.inner(text) else { continue };
        let (words, is_tight) = (Words::of_annotation(text, inner.clone()), comment.is_tight(text));
        let has_lemma = words.has("lemma");
        let is_aside = is_aside(&words, is_tight);
        let ahead = || {
            let next = comments.get(index + 1).filter(|next| is_next_line(comment, next, text));
            next.and_then(|next| next.inner(text))
                .map_or("", |inner| Words::of_annotation(text, inner).text(0))
        };
        match passages.last_mut() {
            Some(open)
                if open.comments.end == index
                    && is_next_line(&comments[index - 1], comment, text)
                    && open.takes(&words, is_tight, is_aside, ahead) =>
            {
                open.comments.end += 1;
                open.has_lemma |= has_lemma;
                open.words.read(text, inner, true);
            }
            _ => passages.push(Passage {
                comments: index..index + 1,
                words,
                owner: Owner::Sepal,
                is_aside,
                has_lemma,
            }),
        }
    }
    for passage in &mut passages {
        let first = &comments[passage.comments.start];
        let is_tight = first.is_tight(text);
        passage.owner = passage
            .decide(Setting { is_tight_block: is_tight && !first.is_line, ..setting(first) }, is_tight);
        let inners = comments[passage.comments.clone()].iter().filter_map(|comment| comment.inner(text));
        if matches!(passage.owner, Owner::Nobody)
            && (strays::clause_in(text, inners).is_some() || strays::has_unended_clause(text, &passage.words))
        {
            passage.owner = Owner::Doubtful;
        }
    }
    reconsider(&mut passages, |passage| {
        let (first, last) = (&comments[passage.comments.start], &comments[passage.comments.end - 1]);
        let (setting, after) = (setting(first), &text[last.whole.end..]);
        let gap = &after[..after.len() - after.trim_start().len()];
        let precedes_nothing = gap.len() == after.len() || gap.matches('\n').count() > 1;
        setting.trails_head
            || (setting.trails_prototype && precedes_nothing && passage.words.text(0) == "requires")
    });
    passages
}

fn is_next_line(first: &Comment, second: &Comment, text: &str) -> bool {
    first.is_line && second.is_line && first.lines_to(second, text) == Some(1)
}

/// Whether a comment with these words starts as documentation does: `@{`, `@todo`, `@-flag`, `@custom`.
fn is_aside(words: &Words, is_tight: bool) -> bool {
    let Some(first) = words.list.first() else { return false };
    if matches!(first.text, "{" | "}") || (is_remark(first.text) && (is_tight || words.last() != ";")) {
        return true;
    }
    let is_flag =
        matches!(first.text, "-" | "+" | "=") && words.list.get(1).is_some_and(|flag| flag.is_name());
    let is_specification = is_keyword(first.text)
        || (resembles_keyword(first.text) && words.last() == ";")
        || tools::starts_specification(words);
    (is_tight || (is_flag && !words.has(";"))) && !is_specification
}

impl Passage<'_> {
    /// Whether the next `//@` line, which has these words, goes on with the passage. `ahead` gives the
    /// first word of the line after that.
    fn takes<'a>(
        &self,
        line: &Words<'a>,
        is_tight: bool,
        is_aside: bool,
        ahead: impl Fn() -> &'a str,
    ) -> bool {
        let (first, lead) = (line.text(0), self.words.text(0));
        if self.is_aside {
            let is_call = !is_remark(lead) && self.words.text(1) == "(" && self.words.depth > 0;
            let is_text = !is_tight && is_prose(&line.list) && !line.looks_like_code();
            return !resembles_keyword(first) && !matches!(lead, "{" | "}") && (is_call || is_text);
        }
        if !self.words.is_complete() {
            // Doxygen's `@invariant` takes prose, and a contract may follow it.
            return !(lead == "invariant"
                && matches!(first, "requires" | "ensures")
                && self.words.depth == 0);
        }
        let ends_expression = self.words.last() != ";" && !line.list.is_empty();
        match first {
            _ if !is_aside => true,
            "{" => {
                let next = line.list.get(1).map_or_else(ahead, |word| word.text);
                let is_statement =
                    matches!(next, "use" | "assert" | "fold" | "unfold" | "if" | "match" | "}");
                self.has_lemma && (is_statement || line.has(";") || line.text(2) == "(")
            }
            "}" => false,
            "else" | "derives" | ";" | "=" => true,
            "in" | "is" => ends_expression,
            _ if line.list[0].kind == Kind::Punctuator => {
                ends_expression
                    && line.list.iter().any(|word| word.kind != Kind::Punctuator || word.text == ",")
            }
            // A macro may stand for a lemma's next clause.
            _ => self.has_lemma && !is_remark(first) && matches!(line.text(1), "" | "(" | ";"),
        }
    }

    fn decide(&self, setting: Setting, is_tight: bool) -> Owner {
        let (words, lead) = (&self.words, self.words.text(0));
        if words.list.is_empty() {
            return Owner::Nobody;
        }
        if self.is_aside && is_remark(lead) {
            let gives_result = matches!(lead, "return" | "returns" | "result") && !is_prose(&words.list[1..]);
            let is_suspect = if words.last() == ";" {
                words.has_formula() || gives_result
            } else {
                words.has_formula() && !is_tight
            };
            return if is_suspect { Owner::Doubtful } else { Owner::Nobody };
        }
        if let Some(mark) = tools::mark(words, setting) {
            return Owner::Checker(mark);
        }
        if self.is_aside {
            let is_suspect =
                words.looks_like_code() || resembles_keyword(lead) || CLAUSES.contains(&words.text(1));
            return if is_suspect { Owner::Doubtful } else { Owner::Nobody };
        }
        if !resembles_keyword(lead) && !words.is_complete() && is_prose(&words.list) {
            return Owner::Doubtful;
        }
        // These are commands of documentation tools too.
        let is_shared = matches!(lead, "invariant" | "function" | "type" | "if") && words.list.len() > 1;
        let may_hold_macro = words.list.iter().any(|word| word.text.len() > 1 && is_upper_case(word.text));
        let is_documentation =
            is_shared && is_tight && !words.is_complete() && (lead == "if" || !may_hold_macro);
        if is_documentation && !words.has("|->") && !words.has("::") && words.text(1) != "(" {
            Owner::Doubtful
        } else {
            Owner::Sepal
        }
    }
}

fn is_upper_case(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'_')
}

/// In a file that is written for another checker, much of its specification has no mark. What Sepal
/// could only refuse there is in doubt. `is_misplaced` tells a clause that stands where Sepal takes none.
fn reconsider(passages: &mut [Passage], is_misplaced: impl Fn(&Passage) -> bool) {
    let is_theirs = |passage: &&Passage| matches!(passage.owner, Owner::Checker(_));
    let is_ours = |passage: &Passage| matches!(passage.owner, Owner::Sepal);
    let Some(Passage { owner: Owner::Checker(Mark { tool, .. }), .. }) = passages.iter().find(is_theirs)
    else {
        return;
    };
    if passages.iter().any(|passage| is_ours(passage) && tools::is_surely_sepal(&passage.words)) {
        return;
    }
    let tool = *tool;
    let declared: FxHashSet<_> =
        passages.iter().filter(is_theirs).flat_map(|passage| tools::declared(&passage.words)).collect();
    for passage in passages.iter_mut().filter(|passage| is_ours(passage)) {
        let (words, lead) = (&passage.words, passage.words.list[0]);
        let is_clause = CLAUSES.contains(&lead.text) && lead.text != "assert" || lead.text == "trusted";
        if is_clause && is_misplaced(passage) && tool.has_trailing_clauses() {
            passage.owner = Owner::Checker(Mark { tool, range: lead.range() });
        } else if !resembles_keyword(lead.text)
            || words.list.iter().any(|word| word.kind == Kind::Stray || declared.contains(word.text))
        {
            passage.owner = Owner::Doubtful;
        }
    }
}
