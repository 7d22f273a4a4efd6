// Read before every translation unit. A user's own declarations hide these.

// The reasoner relies on `option` being the first datatype.
/*@ datatype option<A> = None | Some(A value);

    type Nullable<T>(void *p) : option<T> {
      case p == NULL => None;
      case p != NULL, ?x :: T(p) => Some(x);
    } @*/

// The paper's `T * U`: one pointer that owns both.
//@ type Both<T, U>(void *p) : (T, U) { case ?x :: T(p), ?y :: U(p) => (x, y); }

// A matrix is a sequence of rows.
/*@ function seq<seq<int>> mat_zero(int rows, int columns) = repeat(repeat(0, columns), rows);

    function seq<seq<int>> mat_add(seq<seq<int>> a, seq<seq<int>> b) =
      seq (i in 0..len(a)) seq (j in 0..len(a[i])) a[i][j] + b[i][j];

    function seq<seq<int>> mat_sub(seq<seq<int>> a, seq<seq<int>> b) =
      seq (i in 0..len(a)) seq (j in 0..len(a[i])) a[i][j] - b[i][j];

    function seq<seq<int>> mat_mul(seq<seq<int>> a, seq<seq<int>> b) =
      seq (i in 0..len(a)) seq (j in 0..len(b[0])) sum(seq (k in 0..len(b)) a[i][k] * b[k][j]); @*/

// Divisibility. The lemmas that are not `auto` are steps towards those that are.
/*@ function bool is_power_of_two(int n) = n == 1 || n > 1 && n % 2 == 0 && is_power_of_two(n / 2);

    function int gcd(int a, int b) decreases abs(b) = b == 0 ? abs(a) : gcd(b, a % b);

    lemma exact_quotient(int a, int b, int q) requires b != 0, a == q * b; ensures a / b == q;

    auto lemma gcd_divides(int a, int b)
      requires a != 0 || b != 0;
      ensures gcd(a, b) > 0, a == a / gcd(a, b) * gcd(a, b), b == b / gcd(a, b) * gcd(a, b);
      decreases abs(b);
    {
      assert ?g == gcd(a, b);
      if (b == 0) {
        use exact_quotient(a, g, a < 0 ? -1 : 1);
      } else {
        use gcd_divides(b, a % b);
        use exact_quotient(a, g, a / b * (b / g) + a % b / g);
      }
    }

    lemma gcd_proportion(int a, int b, int c, int d)
      requires a * d == b * c;
      ensures exists (int k) c * gcd(a, b) == k * a && d * gcd(a, b) == k * b;
      decreases abs(b);
    {
      if (b == 0) {
        assert ?k == (a < 0 ? -c : c), c * gcd(a, b) == k * a;
      } else {
        assert ?g == gcd(a, b), g == gcd(b, a % b), ?q == a / b, ?r == a % b, a == q * b + r;
        use gcd_proportion(b, r, d, c - q * d);
      }
    }

    lemma reduced_proportion(int p, int q, int c, int d, int g, int k)
      requires g > 0, q > 0, d > 0, c * g == k * p * g, d * g == k * q * g;
      ensures q <= d, min(c, 0) <= p <= max(c, 0);
    {
      assert c == k * p, d == k * q, k > 0;
    }

    auto lemma lowest_terms(int a, int b, int c, int d)
      requires b > 0, d > 0, rat(a) / b == rat(c) / d;
      ensures b / gcd(a, b) <= d, min(c, 0) <= a / gcd(a, b) <= max(c, 0);
    {
      assert ?g == gcd(a, b), g > 0, ?p == a / g, a == p * g, ?q == b / g, b == q * g, q > 0;
      use gcd_proportion(a, b, c, d);
      assert c * g == ?k * a, d * g == k * b;
      use reduced_proportion(p, q, c, d, g, k);
    } @*/
