// A case that is contradictory if `T` owns all of `*p` is possible if `T` owns one field.
#include <stdlib.h>

struct node { int key; struct node *next; int data; };

/*@ type Chain<T(struct node)>(struct node *p, struct node *q) : seq<ptr> {
      case p == q => [];
      case p != q, p->key |-> 0, p->next |-> ?n, ?rest :: Chain<T>(n, q) => [p] ++ rest;
      case p != q, p->next |-> ?n, *p |-> _ :: T, ?rest :: Chain<T>(n, q) => [p] ++ rest;
    } @*/

// False of a -> c -> b -> c: the chain from `a` to `c` is [a], not [a, c, b].
/*@ requires ?s :: Chain<{data: Val}>(a, b), ?t :: Chain<{data: Val}>(b, c), c->key |-> ?k;
    ensures s ++ t :: Chain<{data: Val}>(a, c), c->key |-> k; @*/
void bad_joins_through_its_end(struct node *a, struct node *b, struct node *c) {}

int main(void) {
  struct node a = {1, 0, 0}, b = {1, 0, 0}, c = {1, 0, 0};
  a.next = &c;
  c.next = &b;
  b.next = &c;
  //@ fold _ :: Chain<{data: Val}>(&c, &b);
  //@ fold _ :: Chain<{data: Val}>(&a, &b);
  //@ fold _ :: Chain<{data: Val}>(&b, &c);
  bad_joins_through_its_end(&a, &b, &c);
  exit(0);
}
