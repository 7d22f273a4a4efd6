// Values with equal parts are equal, in every sort and wherever they stand. Matrices rely on it.
struct pair { int b, c; };

/*@
function int weigh(seq<int> s);
function int rate(set<int> s);
datatype box = Box(seq<int> items, map<int, seq<int>> named);

lemma as_an_argument(seq<int> s, int i) requires 0 <= i <= len(s); ensures weigh(s[0..i] ++ s[i..len(s)]) == weigh(s);
lemma bad_as_an_argument(seq<int> s, int i) requires 0 <= i <= len(s); ensures weigh(s[i..len(s)] ++ s[0..i]) == weigh(s);
lemma of_sets(set<int> a, set<int> b) ensures rate(union(a, b)) == rate(union(b, a)), size(union(a, b)) == size(union(b, a));
lemma subsets_are_smaller(set<int> a, set<int> b) requires forall (x in a) x in b; ensures size(a) <= size(b);
lemma in_a_datatype(seq<int> s, map<int, seq<int>> m) requires s != [], 1 in m, m[1] == s;
  ensures Some(Box([s[0]] ++ s[1..len(s)], m[1 := s[0..1] ++ s[1..len(s)]])) == Some(Box(s, m));
lemma as_a_key(set<seq<int>> all, seq<int> s) requires len(s) == 1, s in all; ensures [s[0]] in all;
lemma as_an_element(seq<seq<int>> all, seq<int> s) requires len(s) == 1; ensures perm([s] ++ all, all ++ [[s[0]]]);
lemma of_pointers(set<ptr> all, int *p, int i, int j) requires i + j == 0, p in all; ensures (p + i) + j in all;
lemma of_bags(bag<int> b, int x) ensures remove(add(b, x), x) == b, size(add(b, x)) == size(b) + 1;
lemma bad_of_sets(set<int> s, int x) ensures remove(add(s, x), x) == s;
lemma columns(seq<struct pair> s) ensures (seq (k in 0..len(s)) { b: (seq (i in 0..len(s)) s[i].b)[k], c: s[k].c }) == s;

function bool square(seq<seq<int>> x, int n) = len(x) == n && (forall (i in 0..n) len(x[i]) == n);
function seq<seq<int>> part(seq<seq<int>> x, int r, int c, int n) = seq (i in 0..n) x[r..r + n][i][c..c + n];
function seq<seq<int>> beside(seq<seq<int>> a, seq<seq<int>> b) = seq (i in 0..len(a)) a[i] ++ b[i];

lemma quarter(seq<seq<int>> x, int n) requires n > 0, square(x, 2 * n);
  ensures forall (i in 0..n) x[i] == part(x, 0, 0, n)[i] ++ part(x, 0, n, n)[i] &&
                             x[n + i] == part(x, n, 0, n)[i] ++ part(x, n, n, n)[i];
lemma unquarter(seq<seq<int>> a, seq<seq<int>> b, seq<seq<int>> c, seq<seq<int>> d, seq<seq<int>> x, int n)
  requires square(a, n), square(b, n), square(c, n), square(d, n), x == beside(a, b) ++ beside(c, d);
  ensures square(x, 2 * n), forall (i in 0..n) x[i] == a[i] ++ b[i] && x[n + i] == c[i] ++ d[i], part(x, n, 0, n) == c;
lemma round_trip(seq<seq<int>> x, int n) requires n > 0, square(x, 2 * n);
  ensures beside(part(x, 0, 0, n), part(x, 0, n, n)) ++ beside(part(x, n, 0, n), part(x, n, n, n)) == x;
lemma bad_round_trip(seq<seq<int>> x, int n) requires n > 0, square(x, 2 * n);
  ensures beside(part(x, 0, 0, n), part(x, n, 0, n)) ++ beside(part(x, 0, n, n), part(x, n, n, n)) == x;
lemma store_a_cell(seq<seq<int>> m, seq<seq<int>> a, int n, int i, int j)
  requires square(m, n), square(a, n), 0 <= i < n, 0 <= j < n,
           forall (r in 0..n) forall (c in 0..n) r < i || (r == i && c < j) ==> m[r][c] == a[c][r];
  ensures square(m[i := m[i][j := a[j][i]]], n),
          forall (r in 0..n) forall (c in 0..n) r < i || (r == i && c <= j) ==> m[i := m[i][j := a[j][i]]][r][c] == a[c][r];
@*/
