// An induction hypothesis, like a call, gains nothing from the spelling of its arguments.
union word { int all[4]; int low; };

/*@ type Chain(int *p, int *q, int n) : int {
      case n == 0, p == q, *p |-> ?v => 0;
      case n == 1, _ :: Chain(p, &((union word *)p)->low, 0) => 1;
    }
    // Wrong for n == 1: `Chain` owns one `int` only.
    lemma bad_grows(int *p, int *q, int n)
      requires _ :: Chain(p, q, n); ensures if (n == 0) { *q |-> _ } else { *(union word *)p |-> _ }; @*/

int unused;
