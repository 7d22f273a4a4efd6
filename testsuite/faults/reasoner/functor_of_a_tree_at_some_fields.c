// A container whose abstraction is a datatype converts at a record that leaves out fields.
#include <stddef.h>
struct pair { int a, b; };
struct t { struct t *l, *r; struct pair d; };
/*@ type Pos(int v) : int { case v > 0 => v; }
    datatype tree<A> = Leaf | Node(tree<A> l, A k, tree<A> r);
    type Tree<T>(struct t *p) : tree<T> {
      case p == NULL => Leaf;
      case p->d |-> ?x :: T, p->l |-> ?l, p->r |-> ?r, ?a :: Tree<T>(l), ?b :: Tree<T>(r) => Node(a, x, b);
    } @*/

//@ requires _ :: Tree<{a: Pos, b: Val}>(p); ensures _ :: Tree<{a: Val, b: Val}>(p);
void all_fields(struct t *p) {}

//@ requires _ :: Tree<{a: Pos}>(p); ensures _ :: Tree<{a: Val}>(p);
void some_fields(struct t *p) {}
