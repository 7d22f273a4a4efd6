//! Which rules prove what, and which properties are derived.

use std::path::Path;

use sepal_explain::{Options, Rule, Status};
use sepal_specs::Property::{self, Dist, Empty, Equiv, Functor, SepHom, Unit, Zero};
use sepal_testsuite::{find_item, proved_properties as proved, with_verifier};

/// The steps that prove an item: each one's rule, and what it was applied to.
fn derivation(path: &str, name: &str) -> Vec<(Rule, String)> {
    with_verifier(Path::new(path), Options { trace: true, ..Options::default() }, |_, verifier| {
        let outcome = verifier.check(find_item(verifier, name));
        assert_eq!(outcome.status, Status::Verified);
        assert_eq!(outcome.stats.rules.values().sum::<u64>(), outcome.trace.len() as u64);
        outcome.trace.into_iter().map(|line| (line.rule, line.detail)).collect()
    })
}

fn assert_stays_closed(steps: &[(Rule, String)], ty: &str, property: Property) {
    let is_on = |rules: &[Rule]| {
        steps.iter().any(|(rule, detail)| rules.contains(rule) && detail.starts_with(&format!("`{ty}")))
    };
    assert!(is_on(&[Rule::Template(property)]), "{steps:#?}");
    assert!(!is_on(&[Rule::Unfold, Rule::Fold]), "{steps:#?}");
}

#[test]
fn widen_is_proved_by_the_derived_functor_rule() {
    assert_stays_closed(&derivation("acceptance/algebra/subtyping.c", "widen"), "List", Functor);
}

#[test]
fn subtyping_opens_none_of_three_nested_containers() {
    let steps = derivation("ui/algebra/nested.c", "three_deep");
    assert_stays_closed(&steps, "List", Functor);
    assert_stays_closed(&steps, "Vec", Functor);
}

#[test]
fn segments_join_by_the_derived_distributive_rule() {
    assert_stays_closed(&derivation("acceptance/algebra/segment.c", "join"), "Seg", Dist);
}

#[test]
fn a_wrapper_splits_without_being_opened() {
    assert_stays_closed(&derivation("ui/algebra/wrappers.c", "by_range"), "Run", Dist);
    assert_stays_closed(&derivation("ui/algebra/wrappers.c", "by_field"), "Run", SepHom);
}

#[test]
fn a_list_has_the_properties_that_hold_and_no_others() {
    assert_eq!(proved("cases/linked_list.c", "List"), [Functor, Empty, Equiv]);
}

#[test]
fn a_wrapper_has_the_properties_of_its_slice() {
    assert_eq!(proved("ui/algebra/wrappers.c", "Run"), [Functor, SepHom, Dist, Unit, Zero, Empty, Equiv]);
}

#[test]
fn containers_with_a_header_are_functors_but_never_empty() {
    assert_eq!(proved("cases/dynamic_array.c", "Array"), [Functor, Equiv]);
    assert_eq!(proved("cases/bucket_hash.c", "Hash"), [Functor, Equiv]);
}
