//! The edits that add clauses and statements to the user's text, in its own layout.

use sepal_kernel::{Leaf, Ty};
use sepal_memmodel::diagnostic::Edit;
use sepal_memmodel::ir::Loop;
use sepal_memmodel::source::{Sources, Span};
use sepal_search::ShowTy;
use sepal_specs::{Clause, Conjunct, Unit};

use super::Inquiry;
use crate::naming::is_word;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Keyword {
    Requires,
    Reads,
    Ensures,
    Invariant,
    Decreases,
}

impl Keyword {
    pub fn text(self) -> &'static str {
        ["requires", "reads", "ensures", "invariant", "decreases"][self as usize]
    }
}

/// The annotation of a function or a loop, which may have none yet.
pub(super) struct Annotation<'u> {
    sources: &'u Sources,
    span: Option<Span>,
    /// Where the function's declaration or the loop starts.
    subject: Span,
    pre: &'u [Clause],
    post: &'u [Conjunct],
}

impl<'u> Annotation<'u> {
    pub fn of_loop(unit: &'u Unit, repeat: &Loop, keyword: Span) -> Self {
        let spec = repeat.spec.map(|id| &unit.specs.loops[id]);
        let pre = spec.map_or(&[][..], |spec| &spec.clauses);
        Annotation {
            sources: &unit.sources,
            span: spec.map(|spec| spec.span),
            subject: keyword,
            pre,
            post: &[],
        }
    }

    /// Each new clause comes after all that might bind a name in it.
    pub fn add(&self, clauses: &[(Keyword, String)]) -> Vec<Edit> {
        let Some(span) = self.span else { return vec![self.create(clauses)] };
        let edits = clauses.iter().map(|(keyword, atoms)| self.extend(span, *keyword, atoms));
        edits.collect::<Option<_>>().unwrap_or_default()
    }

    fn create(&self, clauses: &[(Keyword, String)]) -> Edit {
        let texts: Vec<_> =
            clauses.iter().map(|(keyword, atoms)| format!("{} {atoms};", keyword.text())).collect();
        let (before, _) = around(self.sources, self.subject);
        let line = last_line(before);
        // Consecutive `//@` lines would be one annotation.
        let follows_annotation = last_line(before.trim_end()).trim_start().starts_with("//@");
        Edit::before(
            self.subject,
            match line.trim().is_empty() {
                true if !follows_annotation => {
                    texts.iter().map(|text| format!("//@ {text}\n{line}")).collect()
                }
                true => format!("/*@ {} @*/\n{line}", texts.join(" ")),
                false => format!("/*@ {} @*/ ", texts.join(" ")),
            },
        )
    }

    fn extend(&self, span: Span, keyword: Keyword, atoms: &str) -> Option<Edit> {
        let last_pre = self.pre.last().and_then(|clause| Some((clause.is_lent, clause.assertion.last()?)));
        let is_pre = matches!(keyword, Keyword::Requires | Keyword::Reads | Keyword::Invariant);
        let joined = match last_pre {
            _ if keyword == Keyword::Ensures => self.post.last(),
            Some((is_lent, last)) if is_pre && is_lent == (keyword == Keyword::Reads) => Some(last),
            _ => None,
        };
        if let Some(last) = joined {
            return Some(Edit::after(last.span, format!(", {atoms}")));
        }
        let (clause, text) = (format!("{} {atoms};", keyword.text()), self.sources.snippet(span));
        let offset = match last_pre.filter(|_| is_pre) {
            Some((_, last)) => {
                let start = last.span.end.checked_sub(span.start)? as usize;
                start + text.get(start..)?.find(';')? + 1
            }
            None if is_pre => text.find(char::is_alphabetic)?,
            None => text.rfind(';')? + 1,
        };
        let at = point(span, span.start as usize + offset);
        let (before, after) = around(self.sources, at);
        let line = last_line(before);
        let has_own_line = line.trim_start().starts_with("//@");
        let margin = format!("\n{}//@ ", indentation(line));
        Some(Edit::before(
            at,
            match (before.ends_with(';'), has_own_line) {
                (true, true) if after.lines().next().is_none_or(|rest| rest.trim().is_empty()) => {
                    margin + &clause
                }
                (true, _) => format!(" {clause}"),
                (false, true) => clause + &margin,
                (false, false) => clause + " ",
            },
        ))
    }
}

impl Inquiry<'_, '_> {
    pub(super) fn contract_edits(&self, clauses: &[(Keyword, String)]) -> Vec<Edit> {
        let (sources, contract) = (&self.unit.sources, self.contract());
        let Some(subject) = &self.history.subject else { return Vec::new() };
        let annotation = Annotation {
            sources,
            span: contract.map(|contract| contract.span),
            subject: declaration_start(sources, self.unit.program.functions[subject.id].span),
            pre: contract.map_or(&[], |contract| &contract.pre),
            post: contract.map_or(&[], |contract| &contract.post),
        };
        annotation.add(clauses)
    }

    pub(super) fn add_to_contract(&mut self, purpose: &str, clauses: &[(Keyword, String)]) {
        let Some(subject) = &self.history.subject else { return };
        // Nobody calls `main`.
        if &*self.unit.program.functions[subject.id].name != "main" {
            let texts: Vec<_> =
                clauses.iter().map(|(keyword, atoms)| format!("`{} {atoms}`", keyword.text())).collect();
            self.suggest(format!("{purpose}, add {}", texts.join(" and ")), self.contract_edits(clauses));
        }
    }

    /// A name for the value of `ty`: that of its field, or a letter.
    pub(super) fn fresh_name(&self, ty: &Ty, besides: &[&str]) -> String {
        let is_collection = ty.has_container() || matches!(ty.leaf, Leaf::Refines(..));
        let letters = if is_collection { ["s", "t", "u"] } else { ["x", "y", "z"] };
        let wanted: Vec<_> = ty.field_name(self.unit).into_iter().chain(letters).collect();
        self.unused(&wanted, besides)
    }

    /// The first of `wanted`, or else a letter, that is no variable of the function and none of `besides`.
    pub(super) fn unused(&self, wanted: &[&str], besides: &[&str]) -> String {
        let (program, mut taken) = (&self.unit.program, besides.to_vec());
        taken.extend(program.globals.iter().map(|(_, global)| &*global.name));
        if let Some(subject) = &self.history.subject {
            let body = program.functions[subject.id].span.to(subject.body.block.end);
            for span in self.contract().map(|contract| contract.span).into_iter().chain([body]) {
                taken.extend(variables_in(self.unit.sources.snippet(span)));
            }
        }
        let letters = ('a'..='z').rev().map(String::from);
        let mut names = wanted.iter().map(|name| name.to_string()).chain(letters);
        names.find(|name| !taken.contains(&&**name)).unwrap_or_else(|| "value".into())
    }
}

/// The words of the text, other than the names of fields.
fn variables_in(text: &str) -> impl Iterator<Item = &str> {
    let is_break = |letter: char| !is_word(letter);
    let mut start = 0;
    text.split_inclusive(is_break).filter_map(move |piece| {
        let before = &text[..start];
        start += piece.len();
        let is_field = (before.ends_with("->") && !before.ends_with("|->"))
            || (before.ends_with('.') && !before.ends_with(".."));
        (!is_field).then(|| piece.trim_end_matches(is_break))
    })
}

fn point(like: Span, at: usize) -> Span {
    Span { start: at as u32, end: at as u32, ..like }
}

/// The text of the file before and after the span.
fn around(sources: &Sources, span: Span) -> (&str, &str) {
    let text = &sources[span.file].text;
    (text.get(..span.start as usize).unwrap_or(""), text.get(span.end as usize..).unwrap_or(""))
}

fn last_line(text: &str) -> &str {
    text.rsplit('\n').next().unwrap_or("")
}

fn indentation(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}

/// Where the declaration starts that has this name in it: after what ends the one before.
fn declaration_start(sources: &Sources, name: Span) -> Span {
    let (before, _) = around(sources, name);
    let mut start = before.len();
    for line in before.rsplit('\n') {
        let is_own = start == before.len();
        if !is_own && (line.trim().is_empty() || line.trim_start().starts_with('#') || line.contains("//")) {
            break;
        }
        let end = start - usize::from(!is_own);
        if let Some(last) = line.rfind([';', '}', '/', '\\']) {
            start = end - line.len() + last + 1;
            break;
        }
        start = end - line.len();
    }
    point(name, before.len() - before[start..].trim_start().len())
}

/// The keyword of the clause that starts with this conjunct.
pub(super) fn keyword_before(sources: &Sources, first: Span, keyword: &str) -> Option<Span> {
    let before = around(sources, first).0.trim_end().strip_suffix(keyword)?;
    Some(Span { start: before.len() as u32, end: (before.len() + keyword.len()) as u32, ..first })
}

/// Removes the conjunct with its comma, or its whole `ensures` clause if it is the only one.
pub(super) fn remove_conjunct(sources: &Sources, conjunct: Span) -> Option<Edit> {
    let (before, after) = around(sources, conjunct);
    let through = |rest: &str| conjunct.end + (after.len() - rest.trim_start_matches(' ').len()) as u32;
    let span = if let Some(rest) = after.strip_prefix(',') {
        Span { end: through(rest), ..conjunct }
    } else if let Some(kept) = before.trim_end_matches(' ').strip_suffix(',') {
        Span { start: kept.len() as u32, ..conjunct }
    } else {
        Span { end: through(after.strip_prefix(';')?), ..keyword_before(sources, conjunct, "ensures")? }
    };
    // A later conjunct may use what this one binds.
    (!sources.snippet(conjunct).contains('?')).then(|| Edit::replace(span, ""))
}

/// Moves a conjunct of an invariant into a `reads` clause, in the same position.
pub(super) fn borrow_conjunct(sources: &Sources, conjunct: Span) -> Vec<Edit> {
    let (before, after) = around(sources, conjunct);
    let opening = match before.trim_end_matches(' ').strip_suffix(',') {
        Some(kept) => Some(Edit::replace(
            Span { start: kept.len() as u32, end: conjunct.start, ..conjunct },
            "; reads ",
        )),
        None => keyword_before(sources, conjunct, "invariant").map(|keyword| Edit::replace(keyword, "reads")),
    };
    let comma = Span { start: conjunct.end, end: conjunct.end + 1, ..conjunct };
    let closing = after.starts_with(',').then(|| Edit::replace(comma, "; invariant"));
    opening.map(|opening| [opening].into_iter().chain(closing).collect()).unwrap_or_default()
}

/// The text of a conjunct, to be said again with the names that it bound.
pub(super) fn without_binders(conjunct: &str) -> String {
    let mut pieces = conjunct.split('?');
    let first = pieces.next().unwrap_or("").to_owned();
    // The `?` of a conditional has a space after it.
    pieces
        .fold(first, |text, piece| text + if piece.starts_with(' ') { "?" } else { "" } + piece)
        .replace("pure ", "")
}

/// Adds a statement after one that has its own line, and only assigns the call's result to `target`.
pub(super) fn after_assignment(sources: &Sources, call: Span, target: &str, statement: &str) -> Option<Edit> {
    let (before, after) = around(sources, call);
    let line = last_line(before);
    let (assigned, _) = line.split_once('=')?;
    let previous = before[..before.len() - line.len()].trim_end();
    let is_plain = assigned.trim_end().ends_with(target)
        && !assigned.contains(['(', ',', ';', ':'])
        && !assigned.contains("else");
    let is_in_block = !previous.ends_with(')') && !previous.ends_with("else");
    (is_plain && is_in_block && after.starts_with(';')).then(|| {
        Edit::before(point(call, call.end as usize + 1), format!("\n{}{statement}", indentation(line)))
    })
}

/// Adds a statement before a `return` or a closing brace.
pub(super) fn before_exit(sources: &Sources, exit: Span, statement: &str) -> Vec<Edit> {
    let (before, text) = (around(sources, exit).0, sources.snippet(exit));
    let line = last_line(before);
    let is_in_block = before.trim_end().ends_with([';', '{', '}']);
    match (text, line.trim().is_empty()) {
        ("}", true) => {
            let inner = indentation(last_line(before.trim_end()));
            vec![Edit::before(point(exit, before.len() - line.len()), format!("{inner}{statement}\n"))]
        }
        ("}", false) => vec![Edit::before(exit, format!("{statement} "))],
        _ if !text.starts_with("return") || !text.ends_with(';') => Vec::new(),
        (_, true) if is_in_block => vec![Edit::before(exit, format!("{statement}\n{line}"))],
        _ if is_in_block => vec![Edit::before(exit, format!("{statement} "))],
        _ => vec![Edit::before(exit, format!("{{ {statement} ")), Edit::after(exit, " }")],
    }
}
