#include "two.h"
/*@ type Two<pure T(struct pair)>(struct pair *p, struct pair *q) : int {
      case *p |-> ?x :: T, *q |-> ?y :: T, x != y => 0;
      case *p |-> _, *q |-> _ => 0;
    } @*/
void wrap(struct pair *p, struct pair *q) {}
void unwrap(struct pair *p, struct pair *q) {}
