//! Cutting, joining and renaming memory.

use sepal_kernel::Access::Owned;
use sepal_kernel::Refusal::{Access, Mismatch, NoObject, NotHeld, NotReal};
use sepal_kernel::{Allocation, Atom, Goal, HeldId, Law, Leaf, Scalar, Ty};
use sepal_specs::{RType, Sort, Term};

use super::{accepted, refused, unproved};
use crate::bench::*;

fn sum(ends: &[(i64, i64)]) -> Law {
    Law::Sum { container: 0, parts: ends.iter().map(|(low, high)| interval(*low, *high)).collect() }
}

fn member(name: &str) -> Law {
    Law::Member(field(&ctype("either"), name))
}

fn allocate(k: &Bench, goal: &mut Goal, pointer: &Term, bytes: i64) -> Allocation {
    k.suppose_atom(goal, Atom { ty: Leaf::Freeable(pointer.clone()).into(), value: int(bytes) });
    Allocation { pointer: pointer.clone(), bytes: int(bytes) }
}

/// A symbol that equals the pointer `bytes` after `root`.
fn alias(k: &Bench, goal: &mut Goal, root: &Term, bytes: i64) -> Term {
    let alias = k.symbol("q", Sort::Ptr);
    k.suppose(goal, alias.equals(&root.advanced(&int(bytes), &ctype("byte"), records())));
    alias
}

#[test]
fn cut_needs_pieces_that_add_up() {
    let (k, mut goal, p) = Bench::start();
    let id = k.hold(&mut goal, place(&p, "int", "0..3"));
    let keyed = k.hold(&mut goal, k.each(Scalar::Set(set(&[1, 2])), |i| of("Positive", i)));
    let sets = |a, b| Law::Sum { container: 0, parts: vec![Scalar::Set(set(a)), Scalar::Set(set(b))] };
    for ends in [&[(0, 1), (2, 3)][..], &[(0, 2), (1, 3)], &[(0, 4), (4, 3)], &[(0, 2)], &[]] {
        unproved(k.cut(&mut goal, id, &sum(ends)));
    }
    unproved(k.cut(&mut goal, id, &Law::Unit { container: 0, point: int(0) }));
    unproved(k.cut(&mut goal, id, &Law::Shares(ratio(1, 2), ratio(2, 3))));
    unproved(k.cut(&mut goal, id, &Law::Shares(ratio(3, 2), ratio(-1, 2))));
    unproved(k.cut(&mut goal, keyed, &sets(&[1, 3], &[2])));
    unproved(k.cut(&mut goal, keyed, &sets(&[1], &[1, 2])));
    accepted(k.cut(&mut goal, keyed, &sets(&[1], &[2])));
    accepted(k.cut(&mut goal, id, &sum(&[(0, 1), (1, 3)])));
}

#[test]
fn a_law_fits_its_type() {
    let (k, mut goal, p) = Bench::start();
    let (cell, pair) = (place(&p, "int", "0"), raw(&p, "pair", "0"));
    let [id, record, union] = [cell.clone(), pair, raw(&p, "either", "0")].map(|ty| k.hold(&mut goal, ty));
    refused(k.cut(&mut goal, id, &sum(&[])), Mismatch);
    refused(k.cut(&mut goal, id, &Law::Shares(int(1), int(0))), Mismatch);
    refused(k.cut(&mut goal, union, &Law::Fields), Mismatch);
    refused(k.cut(&mut goal, record, &member("i")), Mismatch);
    refused(k.cut(&mut goal, record, &Law::Member(field(&ctype("pair"), "a"))), Mismatch);
    refused(k.join(&mut goal, &cell, &Law::Fields, &[], Owned), Mismatch);
    accepted(k.cut(&mut goal, record, &Law::Fields));
}

#[test]
fn picking_a_member_takes_all_of_a_union_in_a_real_state() {
    let (k, mut goal, p) = Bench::start();
    let (mut unreal, union) = (k.goal(false), raw(&p, "either", "0"));
    let (half, view) = (k.hold(&mut goal, shared(union.clone(), 1, 2)), k.lend(&mut goal, union.clone()));
    let (whole, imagined) = (k.hold(&mut goal, union.clone()), k.hold(&mut unreal, union));
    refused(k.cut(&mut unreal, imagined, &member("s")), NotReal);
    refused(k.cut(&mut goal, half, &member("s")), Access);
    refused(k.cut(&mut goal, view, &member("s")), Access);
    let dependent = accepted(k.look(&mut goal, whole));
    accepted(k.cut(&mut goal, whole, &member("s")));
    refused(goal.held(dependent), NotHeld);
}

#[test]
fn join_needs_each_piece() {
    let (k, mut goal, p) = Bench::start();
    let [a, b] = ["0 a", "0 b"].map(|way| k.hold(&mut goal, raw(&p, "pair", way)));
    let whole = raw(&p, "pair", "0");
    refused(k.join(&mut goal, &whole, &Law::Fields, &[a], Owned), Mismatch);
    unproved(k.join(&mut goal, &whole, &Law::Fields, &[b, a], Owned));
    accepted(k.join(&mut goal, &whole, &Law::Fields, &[a, b], Owned));
}

#[test]
fn join_needs_pieces_that_add_up() {
    let (k, mut goal, p) = Bench::start();
    let ids = ["0..1", "1..2"].map(|way| k.hold(&mut goal, place(&p, "int", way)));
    let law = sum(&[(0, 1), (1, 2)]);
    unproved(k.join(&mut goal, &place(&p, "int", "0..3"), &law, &ids, Owned));
    accepted(k.join(&mut goal, &place(&p, "int", "0..2"), &law, &ids, Owned));
}

#[test]
fn join_of_nothing_needs_ordered_ranges_and_a_share_above_zero() {
    let (k, mut goal, p) = Bench::start();
    let (law, rows) = (Law::Sum { container: 1, parts: vec![] }, place(&p, "outer", "1..2 d 0..0"));
    unproved(k.join(&mut goal, &place(&p, "outer", "2..1 d 0..0"), &law, &[], Owned));
    unproved(k.join(&mut goal, &shared(rows.clone(), 0, 1), &law, &[], Owned));
    accepted(k.join(&mut goal, &shared(rows, 1, 2), &law, &[], Owned));
}

#[test]
fn only_shares_of_plain_memory_are_joined() {
    let (k, mut goal, p) = Bench::start();
    let mut join = |whole: Ty| {
        let ids = [(); 2].map(|_| k.hold(&mut goal, shared(whole.clone(), 1, 2)));
        k.join(&mut goal, &whole, &Law::Shares(ratio(1, 2), ratio(1, 2)), &ids, Owned)
    };
    refused(join(of("Maybe", &p)), Mismatch);
    refused(join(storing(place(&p, "int *", "0"), named("Maybe"))), Mismatch);
    accepted(join(place(&p, "int *", "0")));
}

#[test]
fn forget_keeps_what_a_value_owns() {
    let (k, mut goal, p) = Bench::start();
    let cell = place(&p, "int *", "0");
    let [plain, owning] = [cell.clone(), storing(cell, named("Box"))].map(|ty| k.hold(&mut goal, ty));
    refused(k.forget(&mut goal, owning), Mismatch);
    accepted(k.forget(&mut goal, plain));
}

#[test]
fn unseal_takes_one_place_that_its_type_covers() {
    let (k, mut goal, p) = Bench::start();
    let mut unseal = |ty| {
        let id = k.hold(&mut goal, ty);
        k.unseal(&mut goal, id, "v")
    };
    let first = RType::Record(vec![(field(&ctype("pair"), "a"), RType::Val(Sort::Int))]);
    refused(unseal(place(&p, "int *", "0")), Mismatch);
    refused(unseal(storing(place(&p, "pair", "0"), first)), Mismatch);
    refused(unseal(storing(place(&p, "int *", "0..2"), named("Box"))), Mismatch);
    accepted(unseal(storing(place(&p, "int *", "0"), named("Box"))));
}

#[test]
fn seal_takes_the_type_of_the_stored_value() {
    let (k, mut goal, p) = Bench::start();
    let [cell, next] = ["0", "1"].map(|way| k.hold(&mut goal, place(&p, "int *", way)));
    let [own, other] = [value_of(&goal, cell), p.clone()].map(|it| k.hold(&mut goal, of("Box", &it)));
    let whole = storing(place(&p, "int *", "0"), named("Box"));
    unproved(k.seal_place(&mut goal, &whole, [cell, other], Owned));
    unproved(k.seal_place(&mut goal, &whole, [next, own], Owned));
    accepted(k.seal_place(&mut goal, &whole, [cell, own], Owned));
}

#[test]
fn only_an_empty_atom_vanishes() {
    let (k, mut goal, p) = Bench::start();
    let [full, empty] = ["1..2", "1..1"].map(|way| k.hold(&mut goal, place(&p, "int", way)));
    unproved(k.vanish(&mut goal, full));
    accepted(k.vanish(&mut goal, empty));
}

#[test]
fn restate_keeps_a_users_type_and_its_terms() {
    let (k, mut goal, p) = Bench::start();
    let (id, q) = (k.hold(&mut goal, of("Box", &p)), k.symbol("q", Sort::Ptr));
    unproved(k.restate(&mut goal, id, &of("Box", &q)));
    accepted(k.restate(&mut k.assuming(&goal, p.equals(&q)), id, &of("Box", &q)));
    // Where all is provable, the abstraction must still have its sort.
    refused(k.restate(&mut k.assuming(&goal, Term::bool(false)), id, &of("Maybe", &p)), Mismatch);
}

#[test]
fn restate_keeps_the_stride_and_the_leaf() {
    let (k, mut goal, p) = Bench::start();
    let id = k.hold(&mut goal, place(&p, "int[2]", "0..2 0"));
    refused(k.restate(&mut goal, id, &place(&p, "int[3]", "0..2 0")), Mismatch);
    refused(k.restate(&mut goal, id, &raw(&p, "int[2]", "0..2 0")), Mismatch);
    refused(k.restate(&mut goal, id, &shared(place(&p, "int[2]", "0..2 0"), 1, 2)), Mismatch);
}

#[test]
fn restate_keeps_the_length_and_the_address() {
    let (k, mut goal, p) = Bench::start();
    let (id, q) = (k.hold(&mut goal, place(&p, "int", "1..3")), alias(&k, &mut goal, &p, 4));
    let mut open_ended = place(&q, "int", "0..2");
    open_ended.ops[1].scalar = Scalar::Interval(int(0), k.symbol("n", Sort::Int));
    unproved(k.restate(&mut goal, id, &open_ended));
    unproved(k.restate(&mut goal, id, &place(&q, "int", "1..3")));
    accepted(k.restate(&mut goal, id, &place(&q, "int", "0..2")));
}

#[test]
fn a_member_of_a_packed_struct_is_a_root_only_if_it_is_aligned() {
    let (k, mut goal, p) = Bench::start();
    let [odd, even] = ["0 i", "0 j"].map(|way| k.hold(&mut goal, place(&p, "tight", way)));
    let [at_odd, at_even] = [1, 8].map(|bytes| place(&alias(&k, &mut goal, &p, bytes), "int", "0"));
    refused(k.restate(&mut goal, even, &at_even), Mismatch);
    allocate(&k, &mut goal, &p, 12);
    unproved(k.restate(&mut goal, odd, &at_odd));
    accepted(k.restate(&mut goal, even, &at_even));
}

#[test]
fn a_heap_block_is_not_aligned_for_every_type() {
    let (k, mut goal, p) = Bench::start();
    let [wide, pair] = ["0 w", "0 in"].map(|way| k.hold(&mut goal, raw(&p, "squeezed", way)));
    let at_pair = raw(&alias(&k, &mut goal, &p, 32), "pair", "0");
    allocate(&k, &mut goal, &p, 40);
    refused(k.restate(&mut goal, wide, &raw(&p, "wide", "0")), Mismatch);
    accepted(k.restate(&mut goal, pair, &at_pair));
}

#[test]
fn a_new_claim_needs_evidence() {
    let (k, mut goal, p) = Bench::start();
    let q = alias(&k, &mut goal, &p, 4);
    let id = k.hold(&mut goal, place(&q, "int", "0"));
    refused(k.restate(&mut goal, id, &place(&p, "pad", "0 i")), NoObject);
    k.hold(&mut goal, place(&p, "pad", "0 c"));
    accepted(k.restate(&mut goal, id, &place(&p, "pad", "0 i")));
}

#[test]
fn evidence_is_of_that_very_object() {
    let (k, goal, p) = Bench::start();
    let restate = |evidence: Ty| {
        let mut goal = goal.clone();
        let id = k.hold(&mut goal, place(&p, "int", "5"));
        k.hold(&mut goal, evidence);
        k.restate(&mut goal, id, &place(&p, "pad", "2 i"))
    };
    refused(restate(place(&p, "pad", "1 c")), NoObject);
    refused(restate(place(&p, "pad", "0..2 c")), NoObject);
    refused(restate(place(&p, "pad", "3..5 c")), NoObject);
    refused(restate(place(&p, "pair", "2 a")), NoObject);
    accepted(restate(place(&p, "pad", "0..3 c")));
}

#[test]
fn an_empty_place_is_no_evidence() {
    let (k, goal, p) = Bench::start();
    let restate = |way| {
        let mut goal = goal.clone();
        let [id, _] = [place(&p, "int", "0"), place(&p, "outer", way)].map(|ty| k.hold(&mut goal, ty));
        k.restate(&mut goal, id, &place(&p, "outer", "0 in a"))
    };
    refused(restate("0 d 0..0"), NoObject);
    accepted(restate("0 d 0..1"));
}

#[test]
fn a_new_claim_to_padding_stays_inside_its_arrays() {
    let (k, mut goal, p) = Bench::start();
    k.hold(&mut goal, place(&p, "outer", "0 in"));
    let mut restate = |bytes, way| {
        let q = alias(&k, &mut goal, &p, bytes);
        let id = k.hold(&mut goal, place(&q, "int", "0"));
        k.restate(&mut goal, id, &place(&p, "outer", way))
    };
    refused(restate(24, "0 d 4"), NoObject);
    accepted(restate(12, "0 d 1"));
}

#[test]
fn a_sighting_of_a_member_lapses_when_another_is_picked() {
    let (k, mut goal, p) = Bench::start();
    let (id, loose) = (k.hold(&mut goal, raw(&p, "either", "0 i")), k.hold(&mut goal, raw(&p, "int", "0")));
    accepted(k.remember(&mut goal, [id].into_iter()));
    let union = accepted(k.join(&mut goal, &raw(&p, "either", "0"), &member("i"), &[id], Owned));
    accepted(k.restate(&mut goal.clone(), loose, &raw(&p, "either", "0 i")));
    accepted(k.cut(&mut goal, union, &member("s")));
    refused(k.restate(&mut goal, loose, &raw(&p, "either", "0 i")), NoObject);
}

#[test]
fn a_sighting_of_a_padded_struct_lapses_when_it_is_retyped() {
    let (k, mut goal, p) = Bench::start();
    let (block, id) = (allocate(&k, &mut goal, &p, 8), k.hold(&mut goal, raw(&p, "pad", "0..1")));
    accepted(k.remember(&mut goal, [id].into_iter()));
    let ints = accepted(k.retype(&mut goal, &block, [&ctype("pad"), &ctype("int")], &[id]))[0];
    let second = accepted(k.cut(&mut goal, ints, &sum(&[(0, 1), (1, 2)])))[1];
    let second = accepted(k.cut(&mut goal, second, &Law::Unit { container: 0, point: int(1) }))[0];
    refused(k.restate(&mut goal, second, &raw(&p, "pad", "0 i")), NoObject);
}

#[test]
fn retype_takes_all_of_a_known_block_in_a_real_state() {
    let (k, _, p) = Bench::start();
    let retype = |is_real, bytes, hold: &dyn Fn(&mut Goal) -> Vec<HeldId>| {
        let mut goal = k.goal(is_real);
        let (block, ids) = (allocate(&k, &mut goal, &p, bytes), hold(&mut goal));
        k.retype(&mut goal, &Allocation { bytes: int(8), ..block }, [&ctype("int"), &ctype("pad")], &ids)
    };
    let all = |goal: &mut Goal| vec![k.hold(goal, raw(&p, "int", "0..2"))];
    refused(retype(false, 8, &all), NotReal);
    refused(retype(true, 12, &all), NotHeld);
    refused(retype(true, 8, &|_| Vec::new()), Mismatch);
    refused(retype(true, 8, &|goal| vec![k.lend(goal, raw(&p, "int", "0..2"))]), Access);
    refused(retype(true, 8, &|goal| vec![k.hold(goal, raw(&p, "int", "0..1"))]), Mismatch);
    accepted(retype(true, 8, &all));
}

#[test]
fn retype_keeps_only_zeros() {
    let (k, mut goal, p) = Bench::start();
    let block = allocate(&k, &mut goal, &p, 4);
    let mut retype = |byte| {
        let atom = Atom { ty: place(&p, "byte", "0..4"), value: int(byte).repeated(&int(4)) };
        let id = k.suppose_atom(&mut goal, atom);
        k.retype(&mut goal, &block, [&ctype("byte"), &ctype("int")], &[id])
    };
    unproved(retype(1));
    accepted(retype(0));
}

#[test]
fn recast_goes_from_characters_to_the_same_characters() {
    let (k, mut goal, p) = Bench::start();
    let [number, byte] = ["int", "byte"].map(|ty| k.hold(&mut goal, place(&p, ty, "0")));
    let boxed = k.hold(&mut goal, of("Box", &p));
    refused(k.recast(&mut goal, number, &place(&p, "char", "0")), Mismatch);
    refused(k.recast(&mut goal, boxed, &place(&p, "char", "0")), Mismatch);
    refused(k.recast(&mut goal, byte, &place(&p, "int", "0")), Mismatch);
    refused(k.recast(&mut goal, byte, &place(&p, "pad", "0 c")), Mismatch);
    unproved(k.recast(&mut goal, byte, &place(&p, "char", "1")));
    accepted(k.recast(&mut goal, byte, &place(&p, "char", "0")));
}

#[test]
fn bytes_lie_inside_a_view_of_adjacent_integers() {
    let (k, mut goal, p) = Bench::start();
    let owned = k.hold(&mut goal, place(&p, "int", "0"));
    refused(k.bytes(&mut goal, owned, &place(&p, "byte", "0")), Access);
    let mut bytes = |ty, way| {
        let view = k.lend(&mut goal, ty);
        k.bytes(&mut goal, view, &place(&p, "byte", way))
    };
    refused(bytes(place(&p, "bool", "0"), "0"), Mismatch);
    refused(bytes(place(&p, "bits", "0 lo"), "0"), Mismatch);
    refused(bytes(place(&p, "pair", "0..2 a"), "0"), Mismatch);
    refused(bytes(place(&p, "int *", "0"), "0"), Mismatch);
    refused(bytes(raw(&p, "int", "0"), "0"), Mismatch);
    unproved(bytes(place(&p, "int", "0"), "1..5"));
    unproved(bytes(place(&p, "int", "1"), "3..5"));
    unproved(bytes(place(&p, "int", "0"), "3..2"));
    accepted(bytes(place(&p, "int", "0"), "1..4"));
}

#[test]
fn shares_are_joined_from_two_atoms() {
    let (k, mut goal, p) = Bench::start();
    let (whole, halves) = (place(&p, "int", "0"), Law::Shares(ratio(1, 2), ratio(1, 2)));
    let ids = [(); 2].map(|_| k.hold(&mut goal, shared(whole.clone(), 1, 2)));
    refused(k.join(&mut goal, &whole, &halves, &ids[..1], Owned), Mismatch);
    accepted(k.join(&mut goal, &whole, &halves, &ids, Owned));
}
