// An induction on a `reads` conjunct doesn't open an equal atom that `requires` gave, and then use its part as both.

/*@ type One(int *p, int n) : int {
      case n == 0, *p |-> _ => 0;
      case n > 0, _ :: One(p + 1, 0) => 0;
      case n > 0, _ :: One(p + 2, 0) => 0;
    }
    lemma apart(int *p) requires 0 :: One(p, 0); reads 0 :: One(p, 0); ensures false;

    // Wrong for n == 1: one atom owns `p[1]`, and the other `p[2]`.
    lemma bad_apart(int *p, int n) requires 0 :: One(p, n); reads 0 :: One(p, n); ensures false; @*/

int unused;
