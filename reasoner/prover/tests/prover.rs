//! The prover as symbolic execution uses it: cheap questions, back and forth between branches.

use sepal_memmodel::ctype::{CType, Records};
use sepal_prover::Options;
use sepal_prover::{Effort, Facts, Prover, Theory, Verdict};
use sepal_specs::{Binder, Domain, Op, Sort, Term, Unit, Var, VarId};

fn var(id: u32, sort: Sort) -> Var {
    Var { id: VarId(id), name: "v".into(), sort }
}

fn number(id: u32) -> Term {
    var(id, Sort::Int).term()
}

fn facts<const N: usize>(all: [Term; N]) -> Facts {
    all.into_iter().fold(Facts::default(), |facts, fact| facts.with(fact))
}

fn with_prover(test: impl FnOnce(&mut Prover)) {
    let unit = Unit::default();
    let theory = Theory::new(&unit, Options::default());
    test(&mut theory.prover());
}

fn is_quick(prover: &mut Prover, facts: &Facts, goal: &Term) -> bool {
    prover.prove(facts, goal, Effort::Quick) == Verdict::Proved
}

#[test]
fn a_branch_does_not_leak_into_its_sibling() {
    with_prover(|prover| {
        let (x, y, zero) = (number(0), number(1), Term::int(0));
        let trunk = facts([x.below(&y)]);
        let (left, right) = (trunk.with(zero.below(&x)), trunk.with(x.at_most(&zero)));
        for _ in 0..2 {
            assert!(is_quick(prover, &left, &zero.below(&y)));
            assert!(!is_quick(prover, &right, &zero.below(&y)));
            assert!(!is_quick(prover, &trunk, &zero.below(&x)));
            assert!(is_quick(prover, &left.with(y.below(&zero)), &Term::bool(false)));
            assert!(!is_quick(prover, &left, &Term::bool(false)));
        }
    });
}

#[test]
fn facts_and_repeated_questions_need_no_solver() {
    with_prover(|prover| {
        let (fact, other) = (number(0).below(&number(1)), number(2).below(&number(3)));
        let known = facts([fact.clone()]);
        assert!(is_quick(prover, &known, &fact));
        assert_eq!(prover.usage().0, 0);
        assert!(!is_quick(prover, &known, &other) && !is_quick(prover, &known, &other));
        assert_eq!(prover.usage().0, 1);
    });
}

#[test]
fn one_id_at_two_sorts_is_two_variables() {
    with_prover(|prover| {
        let (numbers, truths) = (var(0, Sort::Int.seq()).term(), var(0, Sort::Bool.seq()).term());
        let is_long = |seq: &Term| Term::int(3).below(&seq.length());
        assert_ne!(
            prover.prove(&facts([is_long(&numbers)]), &is_long(&truths), Effort::Inductive),
            Verdict::Proved
        );
    });
}

#[test]
fn quick_knows_lengths_and_ranges_of_elements() {
    with_prover(|prover| {
        let (list, rest) = (var(0, Sort::Int.seq()).term(), var(1, Sort::Int.seq()).term());
        let (index, k, limit) = (number(2), var(3, Sort::Int), Term::int(9));
        let is_empty = list.equals(&Term::seq(vec![], Sort::Int));
        assert!(is_quick(prover, &facts([is_empty.negated()]), &Term::int(0).below(&list.length())));
        assert!(is_quick(
            prover,
            &facts([list.equals(&index.singleton().concat(&rest))]),
            &is_empty.negated()
        ));
        let indices = Domain::Range(Term::int(0), list.length());
        let bounded =
            facts([Term::bind(Binder::Forall, k.clone(), indices.clone(), list.at(&k.term()).below(&limit))]);
        let goal = list.updated(&number(4), &Term::int(1)).at(&index).below(&limit);
        assert!(is_quick(prover, &bounded.with(indices.contains(&index)), &goal));
        assert!(!is_quick(prover, &bounded, &goal));
    });
}

#[test]
fn quick_reads_pointers_as_blocks_and_offsets() {
    with_prover(|prover| {
        let (p, q, i, j) = (var(0, Sort::Ptr).term(), var(1, Sort::Ptr).term(), number(2), number(3));
        let at = |index: &Term| p.advanced(index, &CType::INT, &Records::default());
        let apart = facts([Term::app(Op::AllDifferent, vec![at(&i), q.clone(), at(&j)], Sort::Bool)]);
        assert!(is_quick(prover, &apart, &i.differs(&j)));
        assert!(is_quick(prover, &facts([p.block().differs(&Term::int(0))]), &at(&i).differs(&Term::null())));
        let same_block = facts([p.block().equals(&q.block())]);
        assert!(is_quick(prover, &same_block.with(p.offset().equals(&q.offset())), &p.equals(&q)));
        assert!(!is_quick(prover, &same_block, &p.equals(&q)));
    });
}
