// Read before every translation unit. A user's own declarations hide these.

// The reasoner relies on `option` being the first datatype.
/*@ datatype option<A> = None | Some(A value);

    type Nullable<T>(void *p) : option<T> {
      case p == NULL => None;
      case p != NULL, ?x :: T(p) => Some(x);
    } @*/

// The paper's `T * U`: one pointer that owns both.
//@ type Both<T, U>(void *p) : (T, U) { case ?x :: T(p), ?y :: U(p) => (x, y); }
