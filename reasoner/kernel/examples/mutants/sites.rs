//! Finds the side conditions in the kernel's text, and puts a switch around each.

use std::ops::Range;

/// Calls that state a side condition, by what a mutant goes on with where the call refuses.
const CALLS: [(&str, &[&str]); 4] = [
    (
        "()",
        &[
            "ensure",
            "goal.check_snapshot",
            "goal.give_up",
            "root.is_covered_by",
            "self.admit",
            "self.admit_all",
            "self.admit_assertion",
            "self.admit_target",
            "self.admit_type",
            "self.admit_under",
            "self.check",
            "self.check_all",
            "self.check_found_early",
            "self.check_objects",
            "self.choose_types",
            "self.choose_values",
            "self.demand",
            "self.hand_over",
            "self.instantiate",
            "self.leave",
            "self.matches",
            "self.rely",
            "self.require_claims",
            "self.same_memory",
        ],
    ),
    (
        "goal.clone()",
        &[
            "self.check_alignment",
            "self.check_arguments",
            "self.check_descent",
            "self.check_overlap",
            "self.check_stays_in_array",
            "self.check_stays_in_field",
            "self.own",
            "self.require",
            "self.touch",
        ],
    ),
    ("Vec::new()", &["self.refute"]),
    ("crate::Source::outside(crate::Access::Owned)", &["goal.take"]),
];

pub struct Site {
    pub file: String,
    pub line: usize,
    pub check: &'static str,
    pub source: String,
}

enum Switch {
    /// Around a `Result`, with what stands in for its error.
    Result(&'static str),
    /// Around a `Result` whose value is not used.
    Dropped,
    /// Around a `return Err(..);`.
    Return,
    /// Around one operand of `&&`.
    Operand,
}

type Found = (Range<usize>, &'static str, Switch);

/// Gives the text with its switches. Each is numbered by its place in `sites`.
pub fn patch(file: &str, text: &str, sites: &mut Vec<Site>) -> String {
    let mut found: Vec<_> =
        calls(file, text).chain(dropped_results(text)).chain(early_returns(text)).collect();
    found.extend(operands(text));
    found.retain(|(range, ..)| !line_at(text, range.start).starts_with("//"));
    found.sort_by_key(|(range, ..)| range.start);
    let mut insertions = Vec::new();
    for (range, check, switch) in found {
        let number = sites.len();
        let (before, after) = match switch {
            Switch::Result(instead) => (format!("crate::switch::waive({number}, {instead}, "), ")"),
            Switch::Dropped => (format!("crate::switch::waive({number}, (), "), ".map(drop))"),
            Switch::Operand => (format!("crate::switch::excuse({number}, "), ")"),
            Switch::Return => (format!("if !crate::switch::is_off({number}) {{ "), " }"),
        };
        insertions.extend([(range.start, before), (range.end, after.into())]);
        let line = text[..range.start].matches('\n').count() + 1;
        let source = if check == "&&" { text[range].trim() } else { line_at(text, range.start) };
        sites.push(Site { file: file.into(), line, check, source: source.into() });
    }
    insertions.sort_by_key(|(at, _)| *at);
    let mut patched = text.to_string();
    insertions.iter().rev().for_each(|(at, insertion)| patched.insert_str(*at, insertion));
    patched
}

/// The calls that are listed and that no site has. A check that is renamed must not drop out of the run unseen.
pub fn unused_calls(sites: &[Site]) -> Vec<&'static str> {
    let listed = CALLS.iter().flat_map(|(_, names)| names.iter().copied());
    listed.filter(|name| sites.iter().all(|site| site.check != *name)).collect()
}

fn calls(file: &str, text: &str) -> impl Iterator<Item = Found> {
    let listed = CALLS.iter().flat_map(|(instead, names)| names.iter().map(move |name| (*instead, *name)));
    listed.flat_map(move |(instead, name)| {
        text.match_indices(name).filter_map(move |(start, _)| {
            let (before, open) = (&text[..start], start + name.len());
            let is_part = before.ends_with(|it: char| it.is_alphanumeric() || it == '_');
            let is_call = text[open..].starts_with('(') && !is_part && !before.ends_with("fn ");
            let range = start..is_call.then(|| past_group(text, open))?;
            let (call, rest) = (&text[range.clone()], &text[range.end..]);
            is_condition(file, call, rest).then_some((range, name, Switch::Result(instead)))
        })
    })
}

/// Not if the call only answers a question, or is there for its effect and can't refuse. `rest` is the text after it.
fn is_condition(file: &str, call: &str, rest: &str) -> bool {
    let takes_as_held = call.starts_with("goal.take(") && call.ends_with(".access)");
    let gives_up_what_is_owned = file == "program/libc/realloc.rs" && call.starts_with("goal.give_up(");
    !(rest.starts_with(".is_ok()") || takes_as_held || gives_up_what_is_owned)
}

/// The parts of each `ensure(a && b, ..)`, which states several conditions.
fn operands(text: &str) -> impl Iterator<Item = Found> {
    text.match_indices("ensure(").flat_map(|(at, call)| {
        let (mut start, mut depth, mut parts) = (at + call.len(), 0, Vec::new());
        for (at, next) in text.char_indices().skip_while(|(index, _)| *index < at + call.len()) {
            depth += i32::from("([{".contains(next)) - i32::from(")]}".contains(next));
            if depth == 0 && text[at..].starts_with("||") {
                return Vec::new();
            } else if depth == 0 && (next == ',' || text[at..].starts_with("&&")) {
                parts.push((start..at, "&&", Switch::Operand));
                start = at + "&&".len();
            }
            if depth < 0 || (depth == 0 && next == ',') {
                break;
            }
        }
        if parts.len() > 1 { parts } else { Vec::new() }
    })
}

/// Statements of one line that only turn an `Option` into a refusal.
fn dropped_results(text: &str) -> impl Iterator<Item = Found> {
    text.match_indices("?;\n").filter_map(|(end, _)| {
        let line = line_at(text, end).strip_suffix("?;")?;
        let is_last = |call: &&str| {
            line.rfind(&format!(".{call}(")).is_some_and(|at| past_group(line, at) == line.len())
        };
        let call = ["ok_or", "map_or"].into_iter().find(is_last)?;
        let start = end - line.len();
        let is_statement = text[..start].trim_end().ends_with([';', '{', '}']) && !line.contains(" = ");
        is_statement.then_some((start..end, call, Switch::Dropped))
    })
}

/// Each `return Err(..);` that ends an `if`, but for the limits on a proof's size.
fn early_returns(text: &str) -> impl Iterator<Item = Found> {
    text.match_indices("return Err(").filter_map(|(start, _)| {
        let end = past_group(text, start);
        let header = line_at(text, enclosing_brace(text, start)?);
        let is_if = header.trim_start_matches("} else ").starts_with("if ");
        (text[end..].starts_with(';') && is_if && !header.contains("MOST_")).then_some((
            start..end + 1,
            "return Err",
            Switch::Return,
        ))
    })
}

fn line_at(text: &str, at: usize) -> &str {
    let start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
    text[start..].lines().next().unwrap_or_default().trim()
}

/// The end of the first parentheses that open from `start` on.
fn past_group(text: &str, start: usize) -> usize {
    let mut depth = 0;
    let closes = |it: char| {
        depth += i32::from(it == '(') - i32::from(it == ')');
        it == ')' && depth == 0
    };
    text[start..].find(closes).map_or(text.len(), |at| start + at + 1)
}

fn enclosing_brace(text: &str, at: usize) -> Option<usize> {
    let mut depth = 0;
    text[..at].rfind(|it: char| {
        depth += i32::from(it == '}') - i32::from(it == '{');
        depth < 0
    })
}
