//! No annotation makes the front end panic, hang or yield an ill-sorted term.

use proptest::prelude::{ProptestConfig, any, proptest};
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use sepal_memmodel::diagnostic::Code;

use crate::accepted::PROGRAMS;
use crate::{COMMON, load_text};

/// Words, and runs of one other character.
fn pieces(text: &str) -> Vec<&str> {
    let bytes =
        text.as_bytes().chunk_by(|a, b| a == b || (a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()));
    bytes.map(|piece| std::str::from_utf8(piece).unwrap()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// Replacing a word by a word, or punctuation by punctuation, often gets past the parser.
    #[test]
    fn mutants_are_accepted_or_refused(program in any::<Index>(), target in any::<Index>(), source in any::<Index>()) {
        let mut pieces = pieces(PROGRAMS[program.index(PROGRAMS.len())]);
        let visible: Vec<_> = (0..pieces.len()).filter(|&index| !pieces[index].trim().is_empty()).collect();
        let target = *target.get(&visible);
        let is_word = |index: usize| pieces[index].starts_with(char::is_alphanumeric);
        let alike: Vec<_> = visible.into_iter().filter(|&index| is_word(index) == is_word(target)).collect();
        pieces[target] = pieces[*source.get(&alike)];
        let (_, errors) = load_text(&format!("{COMMON}{}\n", pieces.concat()));
        assert!(errors.iter().all(|error| error.code != Code::Internal && error.span.is_some()), "{errors:?}");
    }
}

#[test]
fn huge_annotations_are_refused() {
    let doubled = |step: &str| format!("let a = n in {} a == a", format!("let a = {step} in ").repeat(60));
    let hard_match = {
        let arm = |i| {
            format!(
                "({}) => true, ",
                (0..40)
                    .map(|j| if j == i || j == i + 1 { "true" } else { "_" })
                    .collect::<Vec<_>>()
                    .join(", ")
            )
        };
        format!("match ({}) {{ {} }}", ["n > 0"; 40].join(", "), (0..39).rev().map(arm).collect::<String>())
    };
    let cases = [
        (format!("{}true{}", "(".repeat(50_000), ")".repeat(50_000)), "nested"),
        (format!("{}true", "!".repeat(50_000)), "nested"),
        (format!("{}true", "true ==> ".repeat(50_000)), "nested"),
        (format!("{}emp", "share(1) ".repeat(50_000)), "nested"),
        (format!("_ :: {}", "Nullable<".repeat(50_000)), "nested"),
        (format!("(int {})0 == 0", "*".repeat(50_000)), "nested"),
        (format!("n{} > 0", " + n".repeat(50_000)), "operators"),
        (doubled("(a, a)"), "too large"),
        (doubled("a * a"), "too large"),
        (format!("{}n{} > 0", "abs(".repeat(60), ")".repeat(60)), "too large"),
        (hard_match, ""),
    ];
    for (assertion, words) in cases {
        let (_, errors) = load_text(&format!("//@ requires {assertion};\nvoid f(int n);\n"));
        assert!(
            errors.first().is_some_and(|error| error.message.contains(words)),
            "{:.60}: {errors:?}",
            assertion
        );
    }
}

#[test]
fn large_annotations_are_accepted() {
    let facts: Vec<_> = (0..1000).map(|index| format!("n != {index}")).collect();
    let nested = format!("{}n > 0{}", "(".repeat(100), ")".repeat(100));
    let text =
        format!("//@ requires {}, {}, {nested};\nvoid f(int n);\n", facts.join(" && "), facts.join(", "));
    assert_eq!(load_text(&text).1, []);
}
