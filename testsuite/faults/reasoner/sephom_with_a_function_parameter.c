// A type with a parameter whose sort mentions `T` has no `sephom`, and asking for it builds no ill-sorted term.

struct pair { int x, y; };

/*@ type Pairs<T>(struct pair *p, bool less(T, T)) : seq<T> {
      case p[0] |-> ?a :: T, p[1] |-> ?b :: T, less(a, b) => [a, b];
    } @*/
