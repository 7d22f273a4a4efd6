// A derived law is applied only as it was proved.
#include <stdlib.h>
#include <string.h>

struct node { struct node *next; int key; };

/*@ type Chain(struct node *p, struct node *q) : seq<ptr> {
      case p == q => [];
      case p != q, p->next |-> ?n, ?rest :: Chain(n, q) => [p] ++ rest;
    } @*/

/*@ requires ?s :: Chain(a, b), ?t :: Chain(b, c), share(1/2) c->next |-> ?n;
    ensures s ++ t :: Chain(a, c), share(1/2) c->next |-> n; @*/
void end_partly_owned(struct node *a, struct node *b, struct node *c) {}

// False of a -> c -> b -> c, where the halves of the first two pass through `c`.
/*@ requires share(1/2) ?u :: Chain(a, c), share(1/2) ?t :: Chain(b, c), share(1/2) ?s :: Chain(a, b),
             share(1/2) c->next |-> ?n;
    ensures s ++ t :: Chain(a, c), share(1/2) c->next |-> n; @*/
void bad_halves_pass_the_end(struct node *a, struct node *b, struct node *c) {} //~ postcondition|limit

struct __attribute__((aligned(16))) padded { int value; };

int bad_padding_of_a_retyped_block(void) {
  struct padded *whole = malloc(sizeof *whole);
  if (!whole) abort();
  whole->value = 1;
  int *ints = (int *)whole;
  ints[1] = 7;
  whole->value = 2;
  memset(whole, 0, sizeof *whole);
  exit(1 / (ints[1] == 7)); //~ division|uninit
}
