//! The pure goals in `testsuite/ui/pure` have the same verdict under several seeds.

use std::path::Path;

use sepal_memmodel::source::{Origin, Span};
use sepal_prover::Options;
use sepal_prover::{Effort, Facts, Theory, Verdict};
use sepal_specs::{Assertion, Atom, Lemma, Term, Unit};

/// The test suite runs these files under seed 0. `SEPAL_SEEDS=10` runs more.
fn seeds() -> std::ops::RangeInclusive<u32> {
    1..=std::env::var("SEPAL_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(1)
}

fn load(name: &str) -> Unit {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testsuite/ui/pure").join(name);
    let loaded = sepal_frontend::load(&path, &sepal_frontend::Options::default());
    let errors =
        loaded.diagnostics.iter().map(|it| (&it.message, it.span.map(|at| loaded.unit.sources.snippet(at))));
    assert_eq!(errors.collect::<Vec<_>>(), []);
    loaded.unit
}

fn formulas(assertion: &Assertion) -> impl Iterator<Item = Term> {
    assertion.iter().map(|conjunct| match &conjunct.atom {
        Atom::Pure(term) => term.clone(),
        other => panic!("not a pure formula: {other:?}"),
    })
}

/// As the spatial reasoner would ask: with no induction, and one conjunct at a time.
fn follows_directly(theory: &Theory, lemma: &Lemma) -> bool {
    let (mut prover, mut facts) = (theory.prover(), Facts::default());
    lemma
        .contract
        .pre
        .iter()
        .flat_map(|clause| formulas(&clause.assertion))
        .for_each(|fact| facts.push(fact));
    let holds = formulas(&lemma.contract.post)
        .all(|goal| prover.prove(&facts, &goal, Effort::Full) == Verdict::Proved);
    assert_eq!(prover.solver_error(), None);
    holds
}

fn wrong_verdicts(unit: &Unit, seed: u32, is_direct: bool) -> Vec<String> {
    let theory = Theory::new(unit, Options { seed, ..Options::default() });
    let functions =
        unit.specs.functions.iter().map(|(id, it)| (&it.name, theory.function_errors(id).is_empty()));
    let lemmas = unit.specs.lemmas.iter().filter(|(_, it)| unit.sources[it.span.file].origin == Origin::User);
    let lemmas = lemmas.map(|(id, lemma)| {
        let holds =
            if is_direct { follows_directly(&theory, lemma) } else { theory.lemma_errors(id).is_empty() };
        (&lemma.name, holds)
    });
    let wrong = functions.chain(lemmas).filter(|(name, holds)| *holds == name.starts_with("bad_"));
    wrong.map(|(name, _)| format!("{name} with seed {seed}")).collect()
}

fn check(name: &'static str, is_direct: bool) {
    let run = move || {
        let unit = load(name);
        seeds().flat_map(|seed| wrong_verdicts(&unit, seed, is_direct)).collect::<Vec<_>>()
    };
    let wrong = std::thread::Builder::new().stack_size(256 << 20).spawn(run).unwrap().join().unwrap();
    assert_eq!(wrong, [""; 0]);
}

macro_rules! files {
    ($($name:ident: $is_direct:literal),*) => {
        $(#[test]
        fn $name() {
            check(concat!(stringify!($name), ".c"), $is_direct);
        })*
    };
}

files!(sequences: true, sorting: true, trees: true, hashing: true, arithmetic: true, extensionality: true);
files!(matrices: true, induction: false, termination: false);

#[test]
fn the_built_in_definitions_and_lemmas_hold() {
    let unit = load("termination.c");
    seeds().chain([0]).for_each(|seed| check_built_ins(&unit, seed));
}

fn check_built_ins(unit: &Unit, seed: u32) {
    let theory = Theory::distrusting_builtins(unit, Options { seed, ..Options::default() });
    let is_built_in = |span: Span| unit.sources[span.file].origin == Origin::Builtin;
    for (id, _) in unit.specs.functions.iter().filter(|(_, function)| is_built_in(function.span)) {
        assert_eq!(theory.function_errors(id), []);
    }
    for (id, _) in
        unit.specs.lemmas.iter().filter(|(id, it)| is_built_in(it.span) && theory.is_pure_lemma(*id))
    {
        assert_eq!(theory.lemma_errors(id), []);
    }
}

#[test]
fn threads_share_one_theory() {
    let unit = load("termination.c");
    let theory = Theory::new(&unit, Options::default());
    let verdicts = || unit.specs.lemmas.iter().map(|(id, _)| theory.lemma_errors(id)).collect::<Vec<_>>();
    std::thread::scope(|scope| {
        let threads = [scope.spawn(verdicts), scope.spawn(verdicts)];
        threads.into_iter().for_each(|thread| assert_eq!(thread.join().unwrap(), verdicts()));
    });
}
