//! Proving and using theorems.

use sepal_kernel::Access::{Lent, Owned};
use sepal_kernel::Refusal::{
    Access, Foreign, IllFormed, Leftover, Mismatch, NoObject, NotHeld, NotReal, NotSmaller, Uncovered,
};
use sepal_kernel::{Atom, Goal, Leaf, Ruled, Statement, Theorem, Ty, Witness};
use sepal_prover::Effort;
use sepal_specs::{self as specs, Contract, RType, Sort, Term, Var};

use super::{accepted, refused, unproved};
use crate::bench::*;

#[test]
fn a_proof_ends_in_the_postcondition_and_owns_nothing_else() {
    let k = Bench::new();
    unproved(k.trivially(contract("bump"), true));
    refused(k.trivially(contract("leak"), true), Leftover);
    refused(k.trivially(contract("steal"), true), Access);
    refused(k.trivially(contract("twice"), true), NotHeld);
    let twice = |goal, given: Witness, _: &Theorem| {
        Ok(vec![(goal, Witness { atoms: given.atoms.repeat(2), ..given })])
    };
    refused(k.induct(&law(contract("twice"), true), None, twice), NotHeld);
    accepted(k.trivially(contract("keep"), true));
}

#[test]
fn an_abstraction_has_the_sort_of_its_atom() {
    let k = Bench::new();
    let (own, binder) = (contract("chain_stays"), k.fresh("y", Sort::Bool));
    let value = Var { sort: Sort::Int, ..binder.clone() }.term();
    let atom = specs::Atom::Refines { value, ty: named("Chain"), subject: own.parameters[0].term() };
    let claim = Contract { post: vec![conjunct(&[&binder], atom)], ..own.clone() };
    let prove = |goal, mut given: Witness, _: &Theorem| {
        given.names.bind(&binder, Term::bool(true));
        Ok(vec![(goal, given)])
    };
    refused(k.induct(&law(&claim, false), None, prove), IllFormed);
}

/// Splits the proof of a true claim in three, of which the last is absurd, and gives back what `pick` leaves.
fn split_proof(pick: impl Fn(&Bench, Vec<Goal>) -> Vec<Goal>) -> Ruled<Theorem> {
    let k = Bench::new();
    k.induct(&law(contract("nothing"), false), None, |goal, given, _| {
        let is_small = given.names.term(&contract("nothing").parameters[0].term()).below(&int(0));
        let mut cases = k.cases(&goal, &[is_small.clone(), is_small.negated()])?;
        let second = cases.remove(1);
        cases.extend(k.cases(&second, &[is_small.negated(), is_small])?);
        Ok(pick(&k, cases).into_iter().map(|goal| (goal, Witness::default())).collect())
    })
}

#[test]
fn each_case_is_given_back_or_closed() {
    let some = |indices: &'static [usize], closes: bool| {
        split_proof(move |k, mut cases| {
            for case in cases.iter_mut().filter(|_| closes) {
                // Closing a case twice must not count for its sibling.
                (0..2).for_each(|_| drop(k.pure(case, &Term::bool(false), Effort::Full)));
            }
            indices.iter().map(|index| cases[*index].clone()).collect()
        })
    };
    refused(some(&[], false), Uncovered);
    refused(some(&[0, 1], false), Uncovered);
    refused(some(&[0, 1, 1], false), Uncovered);
    refused(some(&[1, 2, 1, 2], false), Uncovered);
    refused(some(&[0], true), Uncovered);
    refused(some(&[0, 2], true), Uncovered);
    accepted(some(&[0, 1, 2], false));
    accepted(some(&[0, 1], true));
}

#[test]
fn a_goal_that_is_given_back_descends_from_the_one_handed_out() {
    refused(split_proof(|k, cases| [cases, vec![k.goal(false)]].concat()), Foreign);
    let close_by_supposition = |k: &Bench, cases: Vec<Goal>| {
        for case in cases {
            accepted(k.pure(&mut k.assuming(&case, Term::bool(false)), &Term::bool(false), Effort::Full));
        }
        Vec::new()
    };
    refused(split_proof(close_by_supposition), Uncovered);
}

#[test]
fn a_theorem_belongs_to_its_theory() {
    let (k, goal, _) = Bench::start();
    let apply = |prover: Bench| {
        let theorem = accepted(prover.trivially(contract("nothing"), false));
        k.apply(&goal, &theorem, &k.arguments(&goal, &theorem, &[int(0)], &[]), None, Owned)
    };
    refused(apply(Bench::new()), Foreign);
    accepted(apply(k.sibling()));
}

#[test]
fn a_hypothesis_applies_only_to_a_lower_atom() {
    let k = Bench::new();
    let claim = law(contract("chain_stays"), false);
    let use_on = |goal: &Goal, hypothesis: &Theorem, id| {
        let subject = goal.held(id)?.atom.ty.leaf.terms()[0].clone();
        k.apply(goal, hypothesis, &k.arguments(goal, hypothesis, &[subject], &[id]), None, Owned)
    };
    refused(k.induct(&claim, Some((0, 0)), |goal, given, it| use_on(&goal, it, given.atoms[0])), NotSmaller);
    let on_tail = |subject, refolds: bool| {
        k.induct(&claim, subject, |goal, given, hypothesis| {
            let (whole, (mut step, parts)) =
                (goal.held(given.atoms[0])?, k.unfold(&goal, given.atoms[0])?.remove(1));
            let id = if refolds { k.fold_from(&mut step, &whole.atom.ty, 1, &parts)? } else { parts[1] };
            use_on(&step, hypothesis, id)?;
            Ok(vec![(goal, given)])
        })
    };
    refused(on_tail(None, false), NotSmaller);
    refused(on_tail(Some((0, 0)), true), NotSmaller);
    assert!(accepted(on_tail(Some((0, 0)), false)).is_final());
}

#[test]
fn only_a_finished_proof_of_a_lemma_is_sealed() {
    let k = Bench::new();
    let theorem = accepted(k.induct(&Statement::Lemma(lemma("keep")), None, |goal, given, hypothesis| {
        assert!(!hypothesis.is_final());
        refused(k.seal_lemma(hypothesis), NotSmaller);
        Ok(vec![(goal, given)])
    }));
    refused(k.seal_lemma(&accepted(k.trivially(contract("keep"), true))), Mismatch);
    refused(Bench::new().seal_lemma(&theorem), Foreign);
    accepted(k.seal_lemma(&theorem));
}

#[test]
fn a_theorem_of_real_states_takes_whole_atoms_of_a_real_state() {
    let (k, _, p) = Bench::start();
    let apply = |theorem: &Theorem, is_real, scale: Option<Term>, access| {
        let (mut goal, ty) = (k.goal(is_real), place(&p, "int", "0").scaled(scale.as_ref()));
        let id = if access == Lent { k.lend(&mut goal, ty) } else { k.hold(&mut goal, ty) };
        let witness = k.arguments(&goal, theorem, std::slice::from_ref(&p), &[id]);
        k.apply(&goal, theorem, &witness, scale.as_ref(), access)
    };
    let [real, general] = [true, false].map(|is_real| accepted(k.trivially(contract("keep"), is_real)));
    for (is_real, scale, access) in
        [(false, None, Owned), (true, Some(ratio(1, 2)), Owned), (true, None, Lent)]
    {
        refused(apply(&real, is_real, scale.clone(), access), NotReal);
        accepted(apply(&general, is_real, scale, access));
    }
    accepted(apply(&real, true, None, Owned));
}

#[test]
fn apply_takes_a_share_above_zero_and_values_of_the_right_sorts() {
    let (k, goal, p) = Bench::start();
    let theorem = accepted(k.trivially(contract("nothing"), false));
    let apply = |values: &[Term], scale| {
        k.apply(&goal, &theorem, &k.arguments(&goal, &theorem, values, &[]), Some(&scale), Owned)
    };
    unproved(apply(&[int(0)], ratio(0, 1)));
    refused(apply(&[int(0)], int(1)), IllFormed);
    refused(apply(&[], ratio(1, 2)), IllFormed);
    refused(apply(&[p], ratio(1, 2)), IllFormed);
    accepted(apply(&[int(0)], ratio(1, 2)));
}

#[test]
fn what_a_theorem_of_real_states_reads_outlasts_what_it_takes() {
    let (k, mut goal, p) = Bench::start();
    let (theorem, q) = (accepted(k.trivially(contract("peek"), true)), k.symbol("q", Sort::Ptr));
    let [given, other] = [&p, &q].map(|root| k.hold(&mut goal, place(root, "int", "0")));
    let [of_given, of_other] = [given, other].map(|id| accepted(k.look(&mut goal, id)));
    let apply = |read: &Term, id| {
        let witness = k.arguments(&goal, &theorem, &[p.clone(), read.clone()], &[given, id]);
        k.apply(&goal, &theorem, &witness, None, Owned)
    };
    refused(apply(&p, of_given), NotHeld);
    refused(apply(&q, other), Access);
    accepted(apply(&q, of_other));
}

#[test]
fn a_theorem_carries_the_hypotheses_that_it_used() {
    let k = Bench::new();
    let claim = law(contract("chain_stays"), false);
    accepted(k.induct(&claim, Some((0, 0)), |goal, given, outer| {
        let inner = k.induct(&claim, Some((0, 0)), |goal, given, _| {
            let (step, parts) = k.unfold(&goal, given.atoms[0])?.remove(1);
            let witness = k.arguments(&step, outer, &[value_of(&step, parts[0])], &parts[1..]);
            k.apply(&step, outer, &witness, None, Owned)?;
            Ruled::Ok(vec![(goal, given)])
        })?;
        assert!(!inner.is_final());
        refused(k.apply(&goal, &inner, &given, None, Owned), NotSmaller);
        Ruled::Ok(vec![(goal, given)])
    }));
}

#[test]
fn a_proof_lists_the_axioms_that_it_used() {
    let k = Bench::new();
    assert!(k.given_lemma(lemma("drop_struct")).is_none());
    let axiom = k.given_lemma(lemma("take_struct")).unwrap().ok().unwrap();
    let theorem = k.induct(&Statement::Lemma(lemma("drop_struct")), None, |goal, given, _| {
        let root = given.names.term(&contract("drop_struct").parameters[0].term());
        k.apply(&goal, &axiom, &k.arguments(&goal, &axiom, &[root], &given.atoms), None, Owned)
    });
    let proof = accepted(k.seal_lemma(&accepted(theorem)));
    assert_eq!(proof.assumptions().iter().map(|it| &*it.name).collect::<Vec<_>>(), ["take_struct"]);
}

#[test]
fn a_sighting_lapses_when_a_theorem_takes_the_whole_block() {
    let (k, mut goal, p) = Bench::start();
    let right = k.suppose_atom(&mut goal, Atom { ty: Leaf::Freeable(p.clone()).into(), value: int(8) });
    let [whole, loose] = [raw(&p, "pad", "0"), raw(&p, "int", "1")].map(|ty| k.hold(&mut goal, ty));
    accepted(k.remember(&mut goal, [whole].into_iter()));
    let restate_after = |name, ids: &[_]| {
        let axiom = k.given_lemma(lemma(name)).unwrap().ok().unwrap();
        let witness = k.arguments(&goal, &axiom, std::slice::from_ref(&p), ids);
        let (mut goal, _) = accepted(k.apply(&goal, &axiom, &witness, None, Owned)).remove(0);
        k.restate(&mut goal, loose, &raw(&p, "pad", "0 i"))
    };
    refused(restate_after("take_block", &[right, whole]), NoObject);
    accepted(restate_after("take_struct", &[whole]));
}

/// Applies a generic theorem to the one atom that `atom` makes of a pointer and the type argument.
fn at_type(name: &str, argument: Option<RType>, atom: impl Fn(&Term, RType) -> Ty) -> Ruled<()> {
    let (k, mut goal, p) = Bench::start();
    let (theorem, mut witness) = (accepted(k.trivially(contract(name), false)), Witness::default());
    let claim = theorem.contract();
    witness.names.bind(&claim.parameters[0], p.clone());
    if let Some(ty) = argument {
        let id = k.hold(&mut goal, atom(&p, ty.clone()));
        witness.names.bind_type(claim.params[0], ty.clone(), UNIT.specs.abstraction(&ty, records()));
        witness = k.witness(&goal, &claim.pre[0].assertion, witness.names, &[id]);
    }
    k.apply(&goal, &theorem, &witness, None, Owned).map(drop)
}

#[test]
fn a_type_argument_covers_its_place() {
    let record = |names: &[&str]| {
        Some(RType::Record(
            names.iter().map(|it| (field(&ctype("pair"), it), RType::Val(Sort::Int))).collect(),
        ))
    };
    let stored = |p: &Term, ty| storing(place(p, "pair", "0"), ty);
    refused(at_type("any_type", None, stored), IllFormed);
    refused(at_type("any_type", record(&["a"]), stored), IllFormed);
    refused(at_type("any_type", Some(named("Box")), stored), IllFormed);
    accepted(at_type("any_type", record(&["a", "b"]), stored));
}

#[test]
fn a_pure_parameter_takes_only_a_pure_type() {
    let atom = |p: &Term, ty| Ty::refines(ty, p.clone());
    for name in ["Box", "Crate", "Hidden"] {
        refused(at_type("pure_type", Some(named(name)), atom), IllFormed);
    }
    accepted(at_type("pure_type", Some(RType::Val(Sort::Ptr)), atom));
}

#[test]
fn an_empty_container_is_not_lower_than_itself() {
    let k = Bench::new();
    let theorem =
        k.induct(&law(contract("no_chains"), false), Some((0, 0)), |mut goal, given, hypothesis| {
            let whole = [goal.held(given.atoms[0])?.atom.ty.clone()];
            let same = k.under(&mut goal, (&given.atoms, &whole), Owned, |inner, ids, wanted| {
                let mut cases = k.unfold(&inner, ids[0])?;
                let (mut step, parts) = cases.pop().ok_or(NotHeld)?;
                for (mut base, _) in cases {
                    k.pure(&mut base, &Term::bool(false), Effort::Full)?;
                }
                k.vanish(&mut step, parts[0])?;
                let tail = k.restate(&mut step, parts[1], &wanted[0])?;
                Ruled::Ok(vec![(step, vec![tail])])
            })?;
            let subject = whole[0].leaf.terms()[0].clone();
            k.apply(&goal, hypothesis, &k.arguments(&goal, hypothesis, &[subject], &same), None, Owned)
        });
    refused(theorem, NotSmaller);
}

#[test]
fn a_law_has_no_free_symbol_for_another_kernel_to_capture() {
    let k = Bench::new();
    let (free, next) = (k.symbol("z", Sort::Int), k.fresh("y", Sort::Int));
    let post = vec![conjunct(&[&next], specs::Atom::Pure(next.term().equals(&free.plus(&int(1)))))];
    let claim = Contract { post, ..Contract::empty(contract("keep").span) };
    let theorem = k.induct(&law(&claim, false), None, |goal, mut given, _| {
        given.names.bind(&next, free.plus(&int(1)));
        Ruled::Ok(vec![(goal, given)])
    });
    refused(theorem, IllFormed);
}

#[test]
fn a_theorem_of_any_ledger_takes_owned_atoms_and_reads_views() {
    let (k, mut goal, p) = Bench::start();
    let (theorem, q) = (accepted(k.trivially(contract("peek"), false)), k.symbol("q", Sort::Ptr));
    let [given, other] = [&p, &q].map(|root| k.hold(&mut goal, place(root, "int", "0")));
    let [of_given, of_other] = [given, other].map(|id| accepted(k.look(&mut goal, id)));
    let apply = |ids: [_; 2]| {
        k.apply(&goal, &theorem, &k.arguments(&goal, &theorem, &[p.clone(), q.clone()], &ids), None, Owned)
    };
    refused(apply([of_given, of_other]), Access);
    refused(apply([given, other]), Access);
    accepted(apply([given, of_other]));
}
