//! Syntax errors that say what was probably meant.

use sepal_memmodel::diagnostic::{Diagnostic, Edit};
use sepal_memmodel::ir::BinaryOp;
use sepal_memmodel::source::Span;

use super::{Parser, syntax};
use crate::annot::Result;
use crate::annot::ast::{Expr, ExprKind, Infix};
use crate::error::{replace, suggest};

const USE_A_COMMA: &str = "the separating conjunction is a comma: `*p |-> ?x, *q |-> ?y`";
const CLAUSES: [&str; 6] = ["requires", "reads", "ensures", "invariant", "decreases", "trusted"];

/// The tool that a leading word belongs to, and what to write here.
fn foreign_keyword(word: &str) -> Option<(&'static str, &'static str)> {
    Some(match word {
        "assigns" => ("ACSL", "a function may write what `requires` hands it: `requires *p |-> _;`"),
        "loop" => ("ACSL", "before a loop, write `invariant A;` and `decreases e;`"),
        "behavior" | "assumes" => ("ACSL", "split cases with `if (e) { A } else { B }`, or with `==>`"),
        "allocates" | "frees" => {
            ("ACSL", "put `freeable(p)` in `ensures` to allocate, in `requires` to free")
        }
        "terminates" => ("ACSL", "`decreases e;` proves termination"),
        "logic" | "axiomatic" => ("ACSL", "define a logical function with `function int f(int x) = e;`"),
        "ghost" => ("ACSL", "name a value with `assert ?x == e;`"),
        "predicate" => (
            "VeriFast or ACSL",
            "describe memory with `type T(struct s *p) : int { case A => e; }`, and values with `function bool`",
        ),
        "inductive" => ("VeriFast or ACSL", "write `datatype tree = Leaf | Node(tree left, tree right);`"),
        "fixpoint" => ("VeriFast", "define a logical function with `function int f(int x) = e;`"),
        "lemma_auto" => ("VeriFast", "write `auto lemma`"),
        "open" | "close" => ("VeriFast", "remove it: folding and unfolding are automatic"),
        _ => return None,
    })
}

fn acsl_replacement(word: &str) -> &'static str {
    match word {
        "result" | "true" | "false" => "write it without the backslash",
        "null" => "write `NULL`",
        "old" | "at" => {
            "bind the old value in `requires *p |-> ?x;`; in a body, `old(x)` is a parameter at entry"
        }
        "valid" => "own the memory: `requires *p |-> _;` or `requires a[0..n] |-> _;`",
        "valid_read" | "initialized" => "borrow the memory: `reads *p |-> ?x;`",
        "separated" => "places joined by a comma are separate: `*p |-> ?x, *q |-> ?y`",
        "forall" | "exists" => "write `forall (i in 0..n) e` or `exists (int k) e`",
        _ => "no word of an annotation starts with a backslash",
    }
}

/// Adds what Sepal has for another checker's `notation`, which the diagnostic points at.
pub fn with_counterpart(diagnostic: Diagnostic, notation: &str) -> Diagnostic {
    match (notation.strip_prefix('\\'), foreign_keyword(notation)) {
        (Some(word @ ("result" | "true" | "false")), _) => {
            replace(diagnostic, format!("for Sepal, {}", acsl_replacement(word)), notation, word)
        }
        (Some(word), _) => diagnostic.help(format!("for Sepal, {}", acsl_replacement(word))),
        (_, Some((_, advice))) => diagnostic.help(format!("for Sepal, {advice}")),
        _ => diagnostic,
    }
}

impl Parser<'_> {
    /// Refuses the notation of other verifiers before it is misread as something else.
    pub(super) fn refuse_foreign_notation(&self) -> Result<()> {
        for (ahead, token) in self.remaining().iter().enumerate() {
            let last = |count: usize| self.remaining().get(ahead + count).unwrap_or(token).span;
            if let Some(rest) = token.text.strip_prefix('\\') {
                let word = if rest.is_empty() { self.peek(ahead + 1) } else { rest };
                let span = token.span.to(last(usize::from(rest.is_empty())));
                let message = format!("`\\{word}` is ACSL, which Sepal doesn't read");
                let is_ours = matches!(word, "result" | "true" | "false") && !token.is_expanded;
                let edit = is_ours.then(|| Edit::replace(span, word));
                return Err(syntax(span, message).suggest(acsl_replacement(word), edit));
            }
            let is_spelled = last(2).end == token.span.start + 3;
            if is_spelled && [0, 1, 2].map(|count| self.peek(ahead + count)) == ["&", "*", "&"] {
                let message = "`&*&` is VeriFast's separating conjunction";
                let operator = token.span.to(last(2));
                return Err(syntax(operator, message)
                    .suggest(USE_A_COMMA, self.comma_for(self.position + ahead, operator)));
            }
        }
        Ok(())
    }

    pub(super) fn unexpected(&self, expected: &str) -> Diagnostic {
        if self.is_done() {
            let error = syntax(self.here(), format!("expected {expected} before the end of the annotation"));
            return if expected == "`;`" {
                self.missing(error, ";", "end each clause with `;`")
            } else {
                error
            };
        }
        let error = syntax(self.here(), format!("expected {expected}, found `{}`", self.peek(0)));
        match self.peek(0) {
            "=" => replace(error, "equality is `==`; an annotation never assigns", "=", "=="),
            "=>" => replace(error, "implication is `==>`", "=>", "==>"),
            ":" | "..." if expected == "`]`" => {
                replace(error, "a range is `low..high`, and leaves out `high`", self.peek(0), "..")
            }
            "|->" | "::" => error.note(
                "`|->` and `::` can't stand inside an expression or parentheses: join atoms with commas, \
                 and make them conditional with `if (e) { A } else { B }`",
            ),
            word if expected == "`;`" && CLAUSES.contains(&word) => {
                self.missing(error, ";", "end each clause with `;`")
            }
            _ if expected == "`;`" && self.is_word(0) => {
                self.missing(error, ",", "join the parts of a clause with commas")
            }
            _ => error,
        }
    }

    /// Suggests `text` after the last token that was taken.
    fn missing(&self, error: Diagnostic, text: &str, advice: &str) -> Diagnostic {
        let last = self.tokens[..self.position].last();
        error.suggest(advice, last.map(|token| Edit::after(token.span, text)))
    }

    /// Puts a comma for the operator that starts with the token at `index`.
    fn comma_for(&self, index: usize, operator: Span) -> Option<Edit> {
        let before = self.tokens[..index].last().filter(|_| !self.tokens[index].is_expanded)?;
        let is_adjacent = before.span.file == operator.file && before.span.end + 1 == operator.start;
        Some(Edit::replace(
            if is_adjacent { Span { start: before.span.end, ..operator } } else { operator },
            ",",
        ))
    }

    /// `->` where no field follows.
    pub(super) fn misspelt_points_to(&self) -> Diagnostic {
        let error = syntax(self.tokens[self.position - 1].span, "`->` needs a field's name after it");
        replace(error, "a place and its value are joined by `|->`", "->", "|->")
    }

    /// The next token is none of the `keywords` that may start `what`.
    pub(super) fn unknown_keyword(&self, what: &str, keywords: &[&str]) -> Diagnostic {
        let word = self.peek(0);
        if let Some((tool, advice)) = foreign_keyword(word) {
            return syntax(self.here(), format!("`{word}` is {tool}, which Sepal doesn't read")).help(advice);
        }
        let error = self.unexpected(what);
        match word {
            "requires" | "ensures" | "trusted" => {
                error.help("put a contract before its function's signature")
            }
            "invariant" => error.help("put an invariant directly before its loop"),
            "type" | "datatype" | "function" | "lemma" => {
                error.note("declarations stand at file level, before any contract in the same annotation")
            }
            "assert" | "assume" | "use" | "fold" | "unfold" => {
                error.note("it stands between two statements, before any loop clauses")
            }
            _ => {
                let listed: Vec<_> = keywords.iter().map(|keyword| format!("`{keyword}`")).collect();
                suggest(error, word, keywords.iter().copied()).note(format!("one of {}", listed.join(", ")))
            }
        }
    }

    /// An operator after a complete spatial atom was meant to join it to the next.
    pub(super) fn refuse_operator_after_atom(&self) -> Result<()> {
        let operator = self.peek(0);
        match operator {
            "*" | "&&" | "||" | "==>" => {
                Err(joined_by(operator, self.here(), self.comma_for(self.position, self.here())))
            }
            _ => Ok(()),
        }
    }
}

fn joined_by(operator: &str, span: Span, comma: Option<Edit>) -> Diagnostic {
    let error = match operator {
        "*" => syntax(span, "`*` multiplies; it doesn't join atoms"),
        _ => syntax(span, format!("`{operator}` joins booleans, not atoms that own memory")),
    };
    match operator {
        "*" | "&&" => error.suggest(USE_A_COMMA, comma),
        _ => error.help("conditional ownership is written `if (e) { A } else { B }`"),
    }
}

/// `expr` stands before `|->` or `::`, and can't: says so if an operator in it was meant as a comma.
pub fn misjoined(expr: &Expr) -> Option<Diagnostic> {
    match &expr.kind {
        _ if expr.is_parenthesised => None,
        ExprKind::Infix(operator, left, right) => {
            let operator = match operator {
                Infix::Arithmetic(BinaryOp::Multiply) => "*",
                Infix::And => "&&",
                Infix::Or => "||",
                Infix::Implies => "==>",
                _ => return misjoined(right),
            };
            // Anything but the operator between two spaces may hold a comment or a bracket.
            let gap = Span { start: left.span.end, end: right.span.start, ..left.span };
            let comma = (gap.end == gap.start + operator.len() as u32 + 2).then(|| Edit::replace(gap, ", "));
            Some(joined_by(operator, left.span.to(right.span), comma))
        }
        ExprKind::Compare(operands, _) => operands.last().and_then(misjoined),
        _ => None,
    }
}
