// A law between two recursive types holds only for arguments that own their whole place.
#include <stddef.h>

struct pair { int a, b; };
struct node { struct node *next; struct pair pair; };

/*@ type InPlace<T>(struct node *p) : seq<T> {
      case p == NULL => [];
      case p->pair |-> ?x :: T, p->next |-> ?xs :: InPlace<T> => [x] ++ xs;
    }
    type ByValue<T>(struct node *p) : seq<T> {
      case p == NULL => [];
      case p->pair |-> ?v, ?x :: T(v), p->next |-> ?xs :: ByValue<T> => [x] ++ xs;
    } @*/

//@ requires ?s :: InPlace(p); ensures s :: ByValue(p);
void whole_pairs(struct node *p) {}

//@ requires ?s :: InPlace<{a: Val}>(p); ensures s :: ByValue<{a: Val}>(p);
void bad_gains_a_field(struct node *p) {}
