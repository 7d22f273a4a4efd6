//! A comment's text as loose tokens, for telling whose it is. Nothing here is an error.

use std::ops::Range;

use crate::cpp::scan::{Dialect, scan};
use crate::cpp::token::Kind;

/// The words that can start a clause, and the statements that have a clause's shape.
pub(super) const CLAUSES: [&str; 9] =
    ["requires", "ensures", "reads", "decreases", "invariant", "assert", "assume", "fold", "unfold"];
const OTHER_KEYWORDS: [&str; 10] =
    ["trusted", "generic", "use", "if", "match", "type", "datatype", "function", "lemma", "auto"];
const RELATIONS: [&str; 10] = ["|->", "::", "==", "!=", "<", "<=", ">", ">=", "==>", "<==>"];
/// The words that may stand beside another in an expression.
const GLUE: [&str; 8] = ["in", "is", "let", "match", "sizeof", "else", "if", "pure"];

fn keywords() -> impl Iterator<Item = &'static str> {
    CLAUSES.into_iter().chain(OTHER_KEYWORDS)
}

/// Whether an annotation can start with the word.
pub(super) fn is_keyword(word: &str) -> bool {
    keywords().any(|keyword| keyword == word)
}

/// Whether the word is a keyword, or could be one mistyped.
pub(super) fn resembles_keyword(word: &str) -> bool {
    let word = word.to_lowercase();
    let is_near = |keyword: &str| {
        let slips = (keyword.len() - 1) / 3;
        word.len() <= keyword.len() + slips && strsim::osa_distance(&word, keyword) <= slips
    };
    keywords().any(is_near)
}

#[derive(Clone, Copy)]
pub(super) struct Word<'a> {
    pub text: &'a str,
    pub kind: Kind,
    pub start: usize,
    /// How many brackets enclose it.
    pub depth: usize,
}

impl Word<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is_name(&self) -> bool {
        self.kind == Kind::Word
    }

    pub fn is_relation(&self) -> bool {
        RELATIONS.contains(&self.text)
    }
}

/// Whether two names stand side by side outside brackets, as they never do in a clause.
pub(super) fn is_prose(words: &[Word]) -> bool {
    let depth = words.first().map_or(0, |first| first.depth);
    let is_plain = |word: &Word| word.is_name() && word.depth <= depth && !GLUE.contains(&word.text);
    words.iter().any(|word| word.text == "`") || words.windows(2).any(|pair| pair.iter().all(is_plain))
}

#[derive(Default)]
pub(super) struct Words<'a> {
    pub list: Vec<Word<'a>>,
    /// How many brackets are open at the end.
    pub depth: usize,
    /// The text of each comment inside the annotation.
    pub comments: Vec<Range<usize>>,
    /// A `@` that starts a line, as in ACSL. It is not in `list`.
    pub margin: Option<Word<'a>>,
}

impl<'a> Words<'a> {
    pub fn of_annotation(text: &'a str, range: Range<usize>) -> Self {
        let mut words = Self::default();
        words.read(text, range, true);
        words
    }

    pub fn of_plain_comments(text: &'a str, ranges: impl IntoIterator<Item = Range<usize>>) -> Self {
        let mut words = Self::default();
        ranges.into_iter().for_each(|range| words.read(text, range, false));
        words
    }

    pub fn read(&mut self, text: &'a str, range: Range<usize>, is_annotation: bool) {
        let (mut at, mut starts_line) = (range.start, false);
        while let Some(first) = text[at..range.end].chars().next() {
            let rest = &text[at..range.end];
            if first.is_whitespace() {
                starts_line |= first == '\n';
                at += first.len_utf8();
            } else if is_annotation && (rest.starts_with("//") || rest.starts_with("/*")) {
                let closer = if rest.starts_with("//") { "\n" } else { "*/" };
                let end = rest[2..].find(closer).map_or(range.end, |length| at + 2 + length);
                self.comments.push(at + 2..end);
                at = range.end.min(end + if closer == "\n" { 0 } else { 2 });
            } else {
                let (kind, length) = token(rest, first);
                let word = Word { text: &rest[..length], kind, start: at, depth: self.depth };
                if is_annotation && starts_line && first == '@' {
                    self.margin.get_or_insert(word);
                } else {
                    self.push(word);
                    starts_line = false;
                }
                at += length;
            }
        }
    }

    fn push(&mut self, word: Word<'a>) {
        if matches!(word.text, ")" | "]" | "}") {
            self.depth = self.depth.saturating_sub(1);
        }
        self.list.push(Word { depth: self.depth, ..word });
        self.depth += usize::from(matches!(word.text, "(" | "[" | "{"));
    }

    /// Empty past either end.
    pub fn text(&self, index: usize) -> &'a str {
        self.list.get(index).map_or("", |word| word.text)
    }

    pub fn last(&self) -> &'a str {
        self.text(self.list.len().wrapping_sub(1))
    }

    pub fn has(&self, text: &str) -> bool {
        self.list.iter().any(|word| word.text == text)
    }

    /// The indices at which a declaration, a clause or a statement could start.
    pub fn leads(&self) -> impl Iterator<Item = usize> {
        (0..self.list.len()).filter(|&index| {
            self.list[index].depth == 0 && matches!(self.text(index.wrapping_sub(1)), "" | ";" | "}")
        })
    }

    /// Whether an annotation could end here.
    pub fn is_complete(&self) -> bool {
        let mut before_properties = self.list.rchunks_exact(2).skip_while(|pair| pair[0].text == ",").take(1);
        self.depth == 0
            && (matches!(self.last(), "" | ";" | "}")
                || before_properties.any(|pair| pair[0].text == "derives"))
    }

    /// Whether the text could be meant as a specification.
    pub fn looks_like_code(&self) -> bool {
        self.last() == ";" || self.has_formula()
    }

    /// Whether what follows the first word compares things, and is no sentence.
    pub fn has_formula(&self) -> bool {
        let after_lead = self.list.get(1..).unwrap_or_default();
        after_lead.iter().any(Word::is_relation) && !is_prose(after_lead)
    }
}

/// A quote that starts no short literal is an apostrophe, and takes nothing with it.
fn token(rest: &str, first: char) -> (Kind, usize) {
    const LONGEST_TOKEN: usize = 256;
    const LONGEST_CHARACTER: usize = 6;
    let end = (LONGEST_TOKEN..rest.len()).find(|&end| rest.is_char_boundary(end)).unwrap_or(rest.len());
    match scan(&rest[..end], Dialect::Annotation) {
        (Kind::Character, length, _) if length <= LONGEST_CHARACTER => (Kind::Character, length),
        (Kind::Character | Kind::Stray, ..) => (Kind::Stray, first.len_utf8()),
        (kind, length, _) => (kind, length),
    }
}
