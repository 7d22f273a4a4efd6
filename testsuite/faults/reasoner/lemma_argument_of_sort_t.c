// A lemma may have a parameter of the sort `T`, whose type is inferred only at its `use`.
#include <stddef.h>
struct node { struct node *next; void *data; };
/*@ type List<T>(struct node *p) : seq<T> { case p == NULL => []; case p->data |-> ?x :: T, p->next |-> ?n, ?xs :: List<T>(n) => [x] ++ xs; }
type Box(int *p) : int { case *p |-> ?v => v; }
lemma nonnull<T>(struct node *p, T x) requires [x] ++ ?s :: List<T>(p); ensures [x] ++ s :: List<T>(p), p != NULL;
@*/
//@ requires [1, 2] :: List<Box>(p); ensures [1, 2] :: List<Box>(p), p != NULL;
void f(struct node *p) {
//@ use nonnull(p, 1);
}
