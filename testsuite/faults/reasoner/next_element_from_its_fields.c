// That `a[0]` is there doesn't show that `a[1]` is, with its padding.
#include <string.h>

struct pair { long first; int second; };
struct outer { struct pair head; long first; int second; int secret; };

// Wrong: `a[1]` has four bytes of padding that nobody gave.
/*@ requires *a |-> _, *p |-> _, *q |-> _, p == &a[1].first, q == &a[1].second;
    ensures *a |-> _, *p |-> 0, *q |-> 0; @*/
void bad_clears_more(struct pair *a, long *p, int *q) {
  a[1].first = 0;
  a[1].second = 0;
  memset(a + 1, 0, sizeof *a);
}

// Verified to return 5; returns 0.
//@ ensures result == 5;
int secret_stays(void) {
  struct outer o = { {0, 0}, 1, 2, 5 };
  bad_clears_more(&o.head, &o.first, &o.second);
  return o.secret;
}
