//! Syntax errors that say what was probably meant.

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::BinaryOp;
use sepal_memmodel::source::Span;

use super::{Parser, syntax};
use crate::annot::ast::{Expr, ExprKind, Infix};
use crate::annot::{Result, suggest};

const USE_A_COMMA: &str = "the separating conjunction is a comma: `*p |-> ?x, *q |-> ?y`";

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

impl Parser<'_> {
    /// Refuses the notation of other verifiers before it is misread as something else.
    pub(super) fn refuse_foreign_notation(&self) -> Result<()> {
        for (ahead, token) in self.remaining().iter().enumerate() {
            let last = |count: usize| self.remaining().get(ahead + count).unwrap_or(token).span;
            if let Some(rest) = token.text.strip_prefix('\\') {
                let word = if rest.is_empty() { self.peek(ahead + 1) } else { rest };
                let span = token.span.to(last(usize::from(rest.is_empty())));
                let message = format!("`\\{word}` is ACSL, which Sepal doesn't read");
                return Err(syntax(span, message).note(acsl_replacement(word)));
            }
            let is_spelled = last(2).end == token.span.start + 3;
            if is_spelled && [0, 1, 2].map(|count| self.peek(ahead + count)) == ["&", "*", "&"] {
                let message = "`&*&` is VeriFast's separating conjunction";
                return Err(syntax(token.span.to(last(2)), message).note(USE_A_COMMA));
            }
        }
        Ok(())
    }

    pub(super) fn unexpected(&self, expected: &str) -> Diagnostic {
        if self.is_done() {
            return syntax(self.here(), format!("expected {expected} before the end of the annotation"));
        }
        let error = syntax(self.here(), format!("expected {expected}, found `{}`", self.peek(0)));
        match self.peek(0) {
            "=" => error.note("equality is `==`; an annotation never assigns"),
            "=>" => error.note("implication is `==>`"),
            "|->" | "::" => error.note(
                "`|->` and `::` can't stand inside an expression or parentheses: join atoms with commas, \
                 and make them conditional with `if (e) { A } else { B }`",
            ),
            _ => error,
        }
    }

    /// The next token is none of the `keywords` that may start `what`.
    pub(super) fn unknown_keyword(&self, what: &str, keywords: &[&str]) -> Diagnostic {
        let word = self.peek(0);
        if let Some((tool, advice)) = foreign_keyword(word) {
            return syntax(self.here(), format!("`{word}` is {tool}, which Sepal doesn't read")).note(advice);
        }
        let error = self.unexpected(what);
        match word {
            "requires" | "ensures" | "trusted" => {
                error.note("a contract stands before its function's signature")
            }
            "invariant" => error.note("an invariant stands directly before its loop"),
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
            "*" | "&&" | "||" | "==>" => Err(joined_by(operator, self.here())),
            _ => Ok(()),
        }
    }
}

fn joined_by(operator: &str, span: Span) -> Diagnostic {
    let (message, note) = match operator {
        "*" => ("`*` multiplies; it doesn't join atoms".into(), USE_A_COMMA),
        "&&" => ("`&&` joins booleans, not atoms that own memory".into(), USE_A_COMMA),
        _ => (
            format!("`{operator}` joins booleans, not atoms that own memory"),
            "conditional ownership is written `if (e) { A } else { B }`",
        ),
    };
    syntax(span, message).note(note)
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
            Some(joined_by(operator, left.span.to(right.span)))
        }
        ExprKind::Compare(operands, _) => operands.last().and_then(misjoined),
        _ => None,
    }
}
