// Fields join in one type argument only if the law holds at the fields that the target's other arguments have.
struct pair { int a, b; };
struct pt { int x, y; };
/*@ type Pos(int v) : int { case v > 0 => v; }
    type Or<pure V>(struct pair s, struct pair t) : int { case _ :: V(s) => 0; case _ :: V(t) => 0; }
    type F<pure T, pure U>(struct pt v, struct pair s, struct pair t) : int {
      case ?a :: U(v), ?b :: U(v[.y := 1]), if (a != b) { _ :: Or<T>(s, t) } => 0;
    } @*/

/*@ requires 0 :: F<{a: Pos}, {x: Pos}>(v, s, t), 0 :: F<{b: Pos}, {x: Pos}>(v, s, t);
    ensures 0 :: F<{a: Pos, b: Pos}, {x: Pos}>(v, s, t); @*/
void joins(struct pt v, struct pair s, struct pair t) {}

// Wrong: with v = {1, 2}, s = {1, 0} and t = {0, 1}, neither `s` nor `t` has two positive fields.
/*@ requires 0 :: F<{a: Pos}, {x: Pos}>(v, s, t), 0 :: F<{a: Pos}, {y: Pos}>(v, s, t),
             0 :: F<{b: Pos}, {x: Pos, y: Pos}>(v, s, t);
    ensures 0 :: F<{a: Pos, b: Pos}, {x: Pos, y: Pos}>(v, s, t); @*/
void bad_joins(struct pt v, struct pair s, struct pair t) {}
