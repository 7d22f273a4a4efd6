//! No annotation makes the front end panic, hang or yield an ill-sorted term.

use proptest::prelude::{ProptestConfig, Strategy, any, proptest};
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use sepal_memmodel::diagnostic::Code;

use crate::accepted::PROGRAMS;
use crate::{COMMON, load_text};

fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() }
}

/// Words, and runs of one other character.
fn pieces(text: &str) -> Vec<&str> {
    let bytes =
        text.as_bytes().chunk_by(|a, b| a == b || (a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()));
    bytes.map(|piece| std::str::from_utf8(piece).unwrap()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, ..seeded() })]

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

const LEAVES: [&str; 20] = [
    "0", "1", "n", "p", "b", "0.5", "true", "NULL", "[]", "empty", "None", "Leaf", "_", "s", "r", "x",
    "(1/2)", "counter", "t", "m",
];
/// Each `$` is an operand.
const FORMS: [&str; 48] = [
    "$ + $",
    "$ - $",
    "$ / $",
    "$ % $",
    "-$",
    "!$",
    "$ == $",
    "$ < $ <= $",
    "$ && $",
    "$ ++ $",
    "$ in $",
    "$ ? $ : $",
    "$[$]",
    "$[$..$]",
    "$[$ := $]",
    "[$, $]",
    "($, $)",
    "$.0",
    "{y: $, x: $}",
    "$.x",
    "$[.x := $]",
    "$.value",
    "Some($)",
    "$ is Some",
    "&$->data",
    "(int)$",
    "(_Bool)$",
    "(int *)$",
    "min($, $)",
    "rat($)",
    "len($)",
    "repeat($, $)",
    "perm($, $)",
    "map(Some, $)",
    "bag_of($)",
    "count($, $)",
    "add($, $)",
    "remove($, $)",
    "union($, $)",
    "diff($, $)",
    "dom($)",
    "size($)",
    "forall (x in $) $",
    "seq (x in $) $",
    "map (x in $) $",
    "let x = $ in $",
    "match $ { Some(x) => $, _ => $ }",
    "same($, $)",
];

fn expression() -> impl Strategy<Value = String> {
    select(&LEAVES[..]).prop_map(String::from).prop_recursive(3, 6, 2, |operand| {
        let fill = |text: String, operand: &String| text.replacen('$', operand, 1);
        (select(&FORMS[..]), proptest::array::uniform3(operand))
            .prop_map(move |(form, operands)| format!("({})", operands.iter().fold(form.to_string(), fill)))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, max_shrink_iters: 0, ..seeded() })]

    /// Each expression has a contract to itself, and `load_text` checks the sorts of those that pass.
    #[test]
    fn what_passes_is_well_sorted(expressions in proptest::collection::vec(expression(), 300)) {
        let contract = |(index, expression)| format!(
            "//@ requires ?s :: List(p), b->at |-> ?r, ?t == Leaf, ?m == empty[1 := 0.5], ?e == {expression};
             void f{index}(int n, struct node *p, struct box *b);\n"
        );
        let contracts: String = expressions.iter().enumerate().map(contract).collect();
        let (unit, errors) = load_text(&format!("{COMMON}//@ function A same<A>(A a, A b);\n{contracts}"));
        assert_eq!(errors.len(), unit.specs.broken_contracts.len());
        assert!((1..290).contains(&errors.len()), "{} are refused", errors.len());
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
