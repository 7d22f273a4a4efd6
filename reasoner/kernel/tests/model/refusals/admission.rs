//! What the search passes in: terms, types, goals and ids.

use sepal_kernel::Access::{Lent, Owned};
use sepal_kernel::Refusal::{Access, Foreign, IllFormed, NotHeld};
use sepal_kernel::{Atom, Content, Family, HeldId, Law, Leaf, Operator, Ruled, Scalar, Ty, Witness};
use sepal_memmodel::ctype::{CType, FieldId};
use sepal_prover::Effort;
use sepal_specs::{
    self as specs, Binder, Clause, Contract, Domain, Kind, Op, RType, Sort, Subst, Term, Var, VarId,
};

use super::{accepted, refused};
use crate::bench::*;

/// A symbol that the kernel is yet to make.
fn unmade(bench: &Bench, sort: Sort) -> Var {
    Var { id: VarId(bench.symbol_mark().0 + 1000), name: "later".into(), sort }
}

#[test]
fn a_term_has_the_sort_that_the_rule_takes() {
    let (k, mut goal, p) = Bench::start();
    let var = k.fresh("i", Sort::Int);
    refused(k.pure(&mut goal, &int(1), Effort::Quick), IllFormed);
    refused(k.cases(&goal, &[int(1)]), IllFormed);
    refused(k.least(&mut goal, "n", [&int(0), &p], &var, &Term::bool(true)), IllFormed);
    accepted(k.least(&mut goal, "n", [&int(0), &int(1)], &var, &Term::bool(true)));
}

#[test]
fn the_parts_of_a_term_agree_with_the_unit() {
    let (k, mut goal, p) = Bench::start();
    let step = |size| {
        Term::raw(Kind::App(Op::PtrAdd { element: CType::INT, size }, vec![p.clone(), int(1)]), Sort::Ptr)
    };
    refused(k.value(&mut goal, &step(3).singleton()), IllFormed);
    refused(k.value(&mut goal, &Term::raw(Kind::Bool(true), Sort::Int)), IllFormed);
    accepted(k.value(&mut goal, &step(4).singleton()));
}

#[test]
fn a_symbol_that_is_yet_to_be_made_is_not_free() {
    let (k, mut goal, _) = Bench::start();
    let (later, point) = (unmade(&k, Sort::Int), Var { id: k.each_point(), ..k.fresh("i", Sort::Int) });
    let bound = Term::bind(
        Binder::Collect,
        later.clone(),
        Domain::Range(int(0), k.symbol("n", Sort::Int)),
        later.term(),
    );
    accepted(k.value(&mut goal, &bound));
    refused(k.value(&mut goal, &later.term()), IllFormed);
    refused(k.value(&mut goal, &point.term()), IllFormed);
}

#[test]
fn each_rule_of_logic_admits_its_terms() {
    let (k, goal, _) = Bench::start();
    let (mut goal, var) = (k.assuming(&goal, Term::bool(false)), k.fresh("i", Sort::Int));
    let (later, truth) = (unmade(&k, Sort::Int), Term::bool(true));
    let fact = later.term().below(&int(0));
    refused(k.pure(&mut goal, &fact, Effort::Quick), IllFormed);
    refused(k.generalise(&mut goal, &[], &[], &fact), IllFormed);
    refused(k.generalise(&mut goal, std::slice::from_ref(&fact), &[], &truth), IllFormed);
    refused(k.choose(&mut goal, &[], &fact), IllFormed);
    refused(k.least(&mut goal, "n", [&int(0), &int(1)], &var, &fact), IllFormed);
    refused(k.least(&mut goal, "n", [&int(0), &int(1)], &later, &truth), IllFormed);
    refused(k.cases(&goal, &[fact.clone(), fact.negated()]), IllFormed);
}

#[test]
fn each_rule_of_memory_admits_its_types() {
    let (k, goal, p) = Bench::start();
    let (mut goal, later) = (k.assuming(&goal, Term::bool(false)), unmade(&k, Sort::Ptr).term());
    let (bytes, view) =
        (k.hold(&mut goal, place(&p, "byte", "0..2")), k.lend(&mut goal, place(&p, "int", "0")));
    let (cell, boxed) = (k.hold(&mut goal, place(&p, "int *", "0")), k.hold(&mut goal, of("Box", &p)));
    let (chars, index) = (place(&later, "char", "0..2"), unmade(&k, Sort::Int).term());
    refused(k.restate(&mut goal, bytes, &place(&later, "byte", "0..2")), IllFormed);
    refused(k.recast(&mut goal, bytes, &chars), IllFormed);
    refused(k.bytes(&mut goal, view, &chars), IllFormed);
    refused(k.cut(&mut goal, bytes, &Law::Unit { container: 0, point: index }), IllFormed);
    refused(k.join(&mut goal, &chars, &Law::Sum { container: 0, parts: vec![] }, &[], Owned), IllFormed);
    refused(k.fold_from(&mut goal, &of("Maybe", &later), 0, &[]), IllFormed);
    let sealed = storing(place(&later, "int *", "0"), named("Box"));
    refused(k.seal_place(&mut goal, &sealed, [cell, boxed], Owned), IllFormed);
    let keep = |inner, ids: &[HeldId], _: &[Ty]| Ruled::Ok(vec![(inner, ids.to_vec())]);
    refused(k.under(&mut goal, (&[bytes], &[place(&later, "byte", "0..2")]), Owned, keep), IllFormed);
}

#[test]
fn a_type_is_well_formed() {
    let (k, mut goal, p) = Bench::start();
    let (pair, number) = (ctype("pair"), RType::Val(Sort::Int));
    let (a, b) = (field(&pair, "a"), field(&pair, "b"));
    let cell = |ty: &CType, ops: &[&Operator]| Ty {
        ops: ops.iter().copied().cloned().collect(),
        leaf: Leaf::Cell(ty.clone(), Content::Value),
    };
    let root = |ty: &CType| Operator::reference(p.clone(), ty.clone());
    let (first, half, ints) = (Operator::index(int(0)), Operator::share(ratio(1, 2)), root(&CType::INT));
    let record = |fields: &[FieldId]| RType::Record(fields.iter().map(|id| (*id, number.clone())).collect());
    let own_point = Operator { family: Family::Each(k.fresh("i", Sort::Int)), scalar: interval(0, 1) };
    let point = Var { id: k.each_point(), name: "i".into(), sort: Sort::Int }.term();
    let ill_formed = [
        cell(&CType::INT, &[]),
        cell(&CType::INT, &[&ints]),
        cell(&CType::INT, &[&ints, &first, &first]),
        cell(&CType::INT, &[&ints, &half, &first]),
        cell(&CType::INT, &[&half, &half, &ints, &first]),
        cell(&CType::INT, &[&Operator::share(ratio(1, 1)), &ints, &first]),
        cell(&CType::INT, &[&Operator::share(int(2)), &ints, &first]),
        cell(&CType::INT, &[&ints, &Operator::index(p.clone())]),
        cell(&CType::INT, &[&Operator::reference(int(0), CType::INT), &first]),
        cell(&CType::INT, &[&root(&pair), &Operator::field(a)]),
        cell(&CType::INT, &[&root(&ctype("pad")), &first, &Operator::field(a)]),
        cell(&CType::INT, &[&root(&pair), &first, &Operator::field(FieldId { index: 7, ..a })]),
        cell(&CType::BYTE, &[&ints, &first]),
        cell(&CType::Void, &[&root(&CType::Void), &first]),
        cell(&ctype("int[2]"), &[&root(&ctype("int[2]")), &first]),
        place(&p, "int", "0").holding(Content::Refined(number.clone())),
        storing(place(&p, "int", "0"), named("Box")),
        storing(place(&p, "pair", "0"), record(&[b, a])),
        storing(place(&p, "pair", "0"), record(&[a, a])),
        storing(place(&p, "pair", "0"), record(&[])),
        storing(place(&p, "pad", "0"), record(&[a, b])),
        storing(place(&p, "either", "0"), record(&[field(&ctype("either"), "i")])),
        Leaf::Freeable(int(0)).into(),
        of("Box", &int(0)),
        of("Ints", &p),
        of("List", &p),
        Ty::refines(applied("Ints", &[], std::slice::from_ref(&p)), p.clone()),
        Ty::refines(applied("List", &[named("Positive")], &[]), p.clone()),
        of("Box", &p).under(own_point),
        of("Positive", &point),
        k.each(Scalar::Interval(int(0), point), |_| of("Box", &p)),
        k.each(Scalar::Set(int(0)), |_| of("Box", &p)),
        k.each(interval(0, 1), |_| Leaf::Freeable(p.clone()).into()),
        k.each(interval(0, 1), |_| k.each(interval(0, 1), |_| of("Box", &p))),
    ];
    let id = k.hold(&mut goal, place(&p, "int", "0"));
    for ty in ill_formed {
        assert_eq!(k.restate(&mut goal, id, &ty), Err(IllFormed), "{ty:?}");
    }
    accepted(k.restate(&mut goal, id, &cell(&CType::INT, &[&ints, &first])));
}

#[test]
fn a_claim_is_admitted() {
    let (k, _, p) = Bench::start();
    let claim = |conjunct| {
        let post = vec![conjunct];
        let contract = Contract { post, ..Contract::empty(contract("keep").span) };
        k.induct(&law(&contract, false), None, |_, _, _| Err(NotHeld))
    };
    let (later, truth) = (unmade(&k, Sort::Int), specs::Atom::Pure(Term::bool(true)));
    let boxed = |value, subject| specs::Atom::Refines { value, ty: named("Box"), subject };
    refused(claim(conjunct(&[], specs::Atom::Pure(int(1)))), IllFormed);
    refused(claim(conjunct(&[&later], truth.clone())), IllFormed);
    refused(claim(conjunct(&[], specs::Atom::Share { fraction: int(1), atom: truth.into() })), IllFormed);
    refused(claim(conjunct(&[], boxed(int(0), int(0)))), IllFormed);
    refused(claim(conjunct(&[], boxed(p.clone(), p.clone()))), IllFormed);
    refused(claim(conjunct(&[], boxed(int(0), p))), IllFormed);
    refused(claim(conjunct(&[], boxed(Term::bool(true), Term::null()))), IllFormed);
    refused(claim(conjunct(&[], boxed(int(0), Term::null()))), NotHeld);
}

#[test]
fn a_goal_belongs_to_one_kernel() {
    let (k, mut goal, _) = Bench::start();
    refused(k.sibling().value(&mut goal, &int(0)), Foreign);
    refused(k.sibling().cases(&goal, &[Term::bool(true)]), Foreign);
    accepted(k.value(&mut goal, &int(0)));
}

#[test]
fn a_rule_that_splits_takes_only_its_own_kernels_goal() {
    let (k, mut goal, p) = Bench::start();
    let (id, theorem) = (k.hold(&mut goal, of("Box", &p)), accepted(k.trivially(contract("nothing"), false)));
    accepted(k.preview(&mut goal, id, &[], |inner, _| Ruled::Ok(vec![inner])));
    let witness = k.arguments(&goal, &theorem, &[int(0)], &[]);
    let refusals = |k: &Bench| {
        let applied = k.apply(&goal, &theorem, &witness, None, Owned);
        [k.unfold(&goal, id).err(), k.open(&goal, id, &[0]).err(), applied.err()]
    };
    assert_eq!(refusals(&k.sibling()), [(); 3].map(|_| Some(Foreign)));
    assert_eq!(refusals(&k), [None, None, None]);
}

#[test]
fn an_atom_is_held_and_used_once() {
    let (k, mut goal, p) = Bench::start();
    let (whole, halves) = (place(&p, "int", "0"), Law::Shares(ratio(1, 2), ratio(1, 2)));
    let [one, other] = [(); 2].map(|_| k.hold(&mut goal, shared(whole.clone(), 1, 2)));
    refused(k.look(&mut goal, k.tick()), NotHeld);
    refused(k.discard(&mut goal, k.tick()), NotHeld);
    refused(k.remember(&mut goal, [one, k.tick()].into_iter()), NotHeld);
    refused(k.join(&mut goal, &whole, &halves, &[one, one], Owned), NotHeld);
    accepted(k.join(&mut goal, &whole, &halves, &[one, other], Owned));
}

#[test]
fn owned_atoms_and_views_do_not_mix() {
    let (k, mut goal, p) = Bench::start();
    let (owned, whole) = (k.hold(&mut goal, place(&p, "int", "0")), place(&p, "int", "0..1"));
    let (view, unit) = (accepted(k.look(&mut goal, owned)), Law::Unit { container: 0, point: int(0) });
    refused(k.discard(&mut goal, owned), Access);
    refused(k.join(&mut goal, &whole, &unit, &[view], Owned), Access);
    refused(k.join(&mut goal, &whole, &unit, &[owned], Lent), Access);
    accepted(k.discard(&mut goal, view));
}

#[test]
fn a_refusal_leaves_the_goal_as_it_was() {
    let (k, mut goal, p) = Bench::start();
    let id = k.hold(&mut goal, place(&p, "int", "0"));
    refused(k.discard(&mut goal, id), Access);
    accepted(goal.held(id));
}

#[test]
fn a_binder_does_not_bind_its_id_at_another_sort() {
    let (k, mut goal, _) = Bench::start();
    let numbers = [(); 3].map(|_| k.fresh("n", Sort::Int));
    let [a, b, c] = numbers.clone().map(|var| Var { sort: Sort::Bool, ..var }.term());
    let two_agree = Term::any([a.equals(&b), b.equals(&c), a.equals(&c)]);
    refused(k.generalise(&mut goal, &[], &numbers, &two_agree), IllFormed);
}

#[test]
fn the_terms_of_a_law_are_admitted() {
    let (k, goal, p) = Bench::start();
    let mut goal = k.assuming(&goal, Term::bool(false));
    let (id, whole) = (k.hold(&mut goal, of("Box", &p)), k.each(Scalar::Set(set(&[1])), |_| of("Box", &p)));
    let later = Var { id: VarId(k.symbol_mark().0 + 1000), name: "later".into(), sort: Sort::Int };
    let law = Law::Unit { container: 0, point: Term::raw(Kind::Var(later), Sort::Int) };
    refused(k.join(&mut goal, &whole, &law, &[id], Owned), IllFormed);
    let each = k.hold(&mut goal, whole);
    refused(k.cut(&mut goal, each, &law), IllFormed);
}

#[test]
fn a_variable_has_one_sort() {
    let (k, mut goal, _) = Bench::start();
    let symbol = Var { sort: Sort::Bool, ..k.fresh("n", Sort::Int) };
    refused(k.pure(&mut goal, &symbol.term(), Effort::Quick), IllFormed);
    let [number, truth] = [Sort::Int, Sort::Bool].map(|sort| Var { id: VarId(0), name: "x".into(), sort });
    refused(k.choose(&mut goal, std::slice::from_ref(&number), &truth.term()), IllFormed);
    accepted(k.choose(&mut goal, std::slice::from_ref(&truth), &truth.term()));
    let binding =
        specs::Binding { binder: Binder::Forall, var: number, domain: Domain::All, body: truth.term() };
    refused(k.pure(&mut goal, &Term::raw(Kind::Bind(binding), Sort::Bool), Effort::Quick), IllFormed);
}

#[test]
fn the_ends_and_shares_of_a_join_are_admitted() {
    let (k, goal, p) = Bench::start();
    let (goal, whole) = (k.assuming(&goal, Term::bool(false)), place(&p, "int", "0..2"));
    let join = |law: Law| {
        let mut goal = goal.clone();
        let ids: Vec<_> =
            k.pieces(&whole, &law).unwrap().into_iter().map(|it| k.hold(&mut goal, it)).collect();
        k.join(&mut goal, &whole, &law, &ids, Owned)
    };
    let at = |end: Term| Law::Sum {
        container: 0,
        parts: vec![Scalar::Interval(int(0), end.clone()), Scalar::Interval(end, int(2))],
    };
    refused(join(at(unmade(&k, Sort::Int).term())), IllFormed);
    refused(join(Law::Shares(ratio(1, 2), unmade(&k, Sort::Rat).term())), IllFormed);
    accepted(join(at(k.symbol("n", Sort::Int))));
    accepted(join(Law::Shares(ratio(1, 2), k.symbol("q", Sort::Rat))));
}

#[test]
fn the_pieces_of_a_cut_are_admitted() {
    let (k, goal, p) = Bench::start();
    let mut goal = k.assuming(&goal, Term::bool(false));
    let id = k.hold(&mut goal, k.each(Scalar::Set(set(&[1, 2])), |_| of("Box", &p)));
    let with = |rest| Law::Sum { container: 0, parts: vec![Scalar::Set(set(&[1])), Scalar::Set(rest)] };
    refused(k.cut(&mut goal, id, &with(k.symbol("s", Sort::Set(Sort::Bool.into())))), IllFormed);
    accepted(k.cut(&mut goal, id, &with(set(&[2]))));
}

#[test]
fn each_binder_gets_a_value_that_is_admitted() {
    let (k, goal, p) = Bench::start();
    let holding = |value| {
        let mut goal = goal.clone();
        let id = k.suppose_atom(&mut goal, Atom { ty: place(&p, "int", "0"), value });
        (goal, id)
    };
    let (mut later, id) = holding(unmade(&k, Sort::Int).term());
    refused(k.fold_from(&mut later, &of("Box", &p), 0, &[id]), IllFormed);
    let (mut goal, id) = holding(int(0));
    let unbound = Witness { names: Subst::default(), atoms: vec![id] };
    refused(k.fold(&mut goal, &of("Box", &p), 0, &unbound, Owned), IllFormed);
    accepted(k.fold_from(&mut goal, &of("Box", &p), 0, &[id]));
}

#[test]
fn a_binder_of_a_branch_that_is_not_taken_gets_a_value_too() {
    let (k, mut goal, p) = Bench::start();
    let ty = Ty::refines(applied("Sometimes", &[], &[int(0)]), p);
    refused(k.fold(&mut goal, &ty, 0, &Witness::default(), Owned), IllFormed);
    accepted(k.fold_from(&mut goal, &ty, 0, &[]));
}

#[test]
fn the_arguments_of_a_type_argument_are_admitted() {
    let (k, goal, p) = Bench::start();
    let theorem = k.given_lemma(lemma("take_any")).unwrap().unwrap();
    let at_length = |length: Var| {
        let (claim, ty) = (theorem.contract(), applied("Ints", &[], &[length.term()]));
        let (mut goal, mut names) = (goal.clone(), Subst::single(&claim.parameters[0], &p));
        let id = k.hold(&mut goal, Ty::refines(ty.clone(), p.clone()));
        names.bind_type(claim.params[0], ty, Sort::Int.seq());
        k.apply(&goal, &theorem, &k.witness(&goal, &claim.pre[0].assertion, names, &[id]), None, Owned)
    };
    refused(at_length(unmade(&k, Sort::Int)), IllFormed);
    accepted(at_length(k.fresh("n", Sort::Int)));
}

/// The text of a contract comes from the front end, and is admitted nowhere else.
#[test]
fn the_atoms_of_a_precondition_are_admitted_as_they_are_added() {
    let (k, goal, p) = Bench::start();
    let add = |subject| {
        let atom = specs::Atom::Refines { value: int(0), ty: named("Box"), subject };
        let clause = Clause { is_lent: false, assertion: vec![conjunct(&[], atom)] };
        k.suppose_clauses(goal.clone(), Subst::default(), &[clause])
    };
    refused(add(unmade(&k, Sort::Ptr).term()), IllFormed);
    accepted(add(p));
}

#[test]
fn a_view_is_not_sealed_into_an_owned_atom() {
    let (k, mut goal, p) = Bench::start();
    let (cell, whole) = (place(&p, "int *", "0"), storing(place(&p, "int *", "0"), named("Box")));
    let cell = k.hold(&mut goal, cell);
    let boxed = of("Box", &value_of(&goal, cell));
    let (view, owned) = (k.lend(&mut goal, boxed.clone()), k.hold(&mut goal, boxed));
    refused(k.seal_place(&mut goal, &whole, [cell, view], Owned), Access);
    accepted(k.seal_place(&mut goal, &whole, [cell, owned], Owned));
}

#[test]
fn a_view_of_an_element_does_not_make_an_owned_container() {
    let (k, mut goal, p) = Bench::start();
    let (ids, targets) = ([k.hold(&mut goal, place(&p, "int", "0..2"))], [place(&p, "int", "0..2")]);
    let look = |mut inner, ids: &[HeldId], _: &[Ty]| {
        let view = k.look(&mut inner, ids[0])?;
        Ruled::Ok(vec![(inner, vec![view])])
    };
    refused(k.under(&mut goal, (&ids, &targets), Owned, look), Access);
    let keep = |inner, ids: &[HeldId], _: &[Ty]| Ruled::Ok(vec![(inner, ids.to_vec())]);
    accepted(k.under(&mut goal, (&ids, &targets), Owned, keep));
}
