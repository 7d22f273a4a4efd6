//! Obligations that only a guide more eager than the honest one gets to: that one doesn't find the memory.

use sepal_kernel::{Check, Fault, Goal, Kernel, Law, Leaf, Slot, Ty};
use sepal_memmodel::ctype::CType;

use crate::lie::Lie::{self, Finds, Gives};
use crate::lie::Pick::Atom;
use crate::lie::Question::{FindOwned, FindView};
use crate::twins::stops;

#[test]
fn memory_past_a_declared_array_is_no_element_of_it() {
    let twins = |access, body| {
        format!(
            "struct s {{ int a[2]; }};
            /*@ {access}, q == &p->a[i], i == `1~2`; reads p->a[0] |-> _; @*/
            void f(struct s *p, int *q, int i) {{ {body}; for (;;) {{}} }}"
        )
    };
    let is_outside = |stop: &_| matches!(stop, Fault::Unmet { check: Check::InsideArray, .. });
    stops(&twins("reads *q |-> ?v", "p->a[i]"), &[(FindView, Gives(vec![Atom(0)]))], is_outside);
    stops(&twins("requires *q |-> _", "p->a[i] = 1"), &[(FindOwned, Gives(vec![Atom(0)]))], is_outside);
}

#[test]
fn an_overlap_that_shows_only_once_the_target_is_found_is_seen() {
    let twins = "struct b { int a[2]; };
        union u { struct { struct b b; int end[2]; } x; struct { int pad[`2~1`]; struct b b; } y; };
        /*@ requires u->x.b |-> ?v, u->x.end[0..2] |-> _, *w |-> _, to == u `~|| to == w`; @*/
        void f(union u *to, union u *u, union u *w) { to->y.b = u->x.b; for (;;) {} }";
    let by_target = Lie::Splits(|goal| {
        let pointers = goal.locals().values().filter_map(|slot| match slot {
            Slot::Register { value, .. } => Some(value),
            Slot::Memory { .. } => None,
        });
        let pointers: Vec<_> = pointers.collect();
        pointers[1..].iter().map(|it| pointers[0].equals(it)).collect()
    });
    stops(twins, &[(FindOwned, by_target)], |stop| {
        matches!(stop, Fault::Unmet { check: Check::Overlap, .. })
    });
}

#[test]
fn a_partial_copy_stays_inside_a_declared_array() {
    let twins = "struct t { int x, y; }; struct s { struct t a[2]; };
        /*@ requires *q |-> _, q == &p->a[i], i == `1~2`; reads p->a[0] |-> _; @*/
        void f(struct s *p, struct t *q, int i) { struct t half; half.x = 0; p->a[i] = half; for (;;) {} }";
    let target = Finds(|_, goal, ty| {
        let is_target = ty.ops.len() > 2 && matches!(ty.leaf, Leaf::Cell(CType::Record(_), _));
        goal.heap().keys().next().copied().filter(|_| is_target)
    });
    let is_outside = |stop: &_| matches!(stop, Fault::Unmet { check: Check::InsideArray, .. });
    stops(twins, &[(FindView, target.clone()), (FindOwned, target)], is_outside);
}

#[test]
fn memory_beside_a_field_is_no_part_of_it() {
    let twins = "struct s { int a, b; };
        /*@ reads *q |-> ?v, q == &p->a + i, i == `0~1`, p->`b~a` |-> _; @*/
        int f(struct s *p, int *q, int i) { return (&p->a)[i]; }";
    let is_outside = |stop: &_| matches!(stop, Fault::Unmet { check: Check::InsideField, .. });
    stops(twins, &[(FindView, Gives(vec![Atom(0)]))], is_outside);
}

#[test]
fn an_overlap_is_seen_where_nothing_is_retyped() {
    let twins = "struct b { int x, y; };
        /*@ requires p->y |-> 2, q->y |-> 3, p->x |-> 1, `q->x |-> 4~q == (struct b *)&p->y`; @*/
        void f(struct b *p, struct b *q) { *q = *p; for (;;) {} }";
    let from_both = Finds(|kernel: &Kernel, goal: &mut Goal, ty: &Ty| {
        let mut field = |ty: &Ty| {
            let held: Vec<_> = goal.heap().keys().copied().collect();
            held.into_iter().find_map(|id| {
                let mut tried = goal.clone();
                let blank = kernel.forget(&mut tried, id).ok()?;
                let found = kernel.restate(&mut tried, blank, ty).ok()?;
                *goal = tried;
                Some(found)
            })
        };
        let fields: Vec<_> =
            kernel.pieces(ty, &Law::Fields)?.iter().map(&mut field).collect::<Option<_>>()?;
        kernel.join(goal, ty, &Law::Fields, &fields, sepal_kernel::Access::Owned).ok()
    });
    stops(twins, &[(FindOwned, from_both)], |stop| {
        matches!(stop, Fault::Unmet { check: Check::Overlap, .. })
    });
}
