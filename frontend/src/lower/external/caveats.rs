//! Attributes by which a declaration acts though nothing names it, and `asm`, which may do the same.
//!
//! They are found in the tokens, so it doesn't matter whether the declaration is ever lowered.

use sepal_memmodel::ir::{Caveat, CaveatKind};
use sepal_memmodel::source::Sources;

use crate::attribute::plain_name;
use crate::cpp::Stream;
use crate::syntax::{External, Outline};

/// How the names start of the sections whose contents run before or after `main`.
const RUN_SECTIONS: [&str; 5] = [".init", ".fini", ".preinit", ".ctors", ".dtors"];

pub(super) fn within(outline: &Outline, external: &External, sources: &Sources) -> Vec<Caveat> {
    let (stream, mut found) = (&outline.stream, Vec::new());
    // The user's own is refused.
    if outline.is_assembly(external)
        && stream.is_foreign(external.tokens())
        && !outline.is_system(external, sources)
    {
        found.push(Caveat {
            name: "asm".into(),
            kind: CaveatKind::Section,
            span: stream.span(external.head.start),
        });
    }
    for at in external.tokens() {
        let list = match stream.text(at) {
            "__attribute__" | "__attribute" => at + 3,
            "[" if stream.text(at + 1) == "[" => at + 2,
            _ => continue,
        };
        for (word, kind) in words(stream, list).filter_map(|word| Some((word, kind(stream, word)?))) {
            let declarators = outline.names(external.head.clone()).declarators;
            let name = declarators.iter().rfind(|name| **name < word).or(declarators.first());
            found.push(Caveat { name: stream.name(*name.unwrap_or(&word)), kind, span: stream.span(word) });
        }
    }
    found
}

/// The words of a list of attributes, without those in their arguments.
fn words(stream: &Stream, start: usize) -> impl Iterator<Item = usize> {
    let depths = (start..stream.tokens.len()).scan(0_usize, |depth, at| {
        match stream.text(at) {
            "(" | "[" => *depth += 1,
            ")" | "]" => *depth = depth.checked_sub(1)?,
            _ => {}
        }
        Some((at, *depth))
    });
    depths.filter(|&(at, depth)| depth == 0 && stream.is_word(at)).map(|(at, _)| at)
}

fn kind(stream: &Stream, word: usize) -> Option<CaveatKind> {
    Some(match plain_name(stream.text(word)) {
        "constructor" => CaveatKind::Constructor,
        "destructor" => CaveatKind::Destructor,
        "ifunc" => CaveatKind::Ifunc,
        "alias" | "symver" => CaveatKind::Alias,
        "section" if may_run(stream, word + 2) => CaveatKind::Section,
        _ => return None,
    })
}

/// Whether the string literals from `start` on may name a section that runs.
fn may_run(stream: &Stream, start: usize) -> bool {
    let literals = (start..).map(|at| stream.text(at)).take_while(|text| text.starts_with('"'));
    let name: String = literals.map(|literal| literal.trim_matches('"')).collect();
    name.is_empty() || name.contains('\\') || RUN_SECTIONS.iter().any(|section| name.starts_with(section))
}
