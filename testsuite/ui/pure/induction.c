// Lemmas that are proved by automatic induction or by their bodies, and `auto` lemmas.
/*@
datatype tree<A> = Leaf | Node(tree<A> left, A key, tree<A> right);
function int nodes<A>(tree<A> t) = match t { Leaf => 0, Node(l, _, r) => nodes(l) + 1 + nodes(r) };
function int height<A>(tree<A> t) = match t { Leaf => 0, Node(l, _, r) => 1 + max(height(l), height(r)) };
function tree<A> mirror<A>(tree<A> t) = match t { Leaf => Leaf, Node(l, k, r) => Node(mirror(r), k, mirror(l)) };
function seq<A> listed<A>(tree<A> t) = match t { Leaf => [], Node(l, k, r) => listed(l) ++ [k] ++ listed(r) };
function set<int> keys(tree<int> t) = match t { Leaf => empty, Node(l, k, r) => add(union(keys(l), keys(r)), k) };
function bool ordered(tree<int> t) = match t {
  Leaf => true,
  Node(l, k, r) => ordered(l) && ordered(r) && (forall (x in keys(l)) x < k) && (forall (x in keys(r)) k < x)
};
function tree<int> inserted(tree<int> t, int x) = match t {
  Leaf => Node(Leaf, x, Leaf),
  Node(l, k, r) => x < k ? Node(inserted(l, x), k, r) : x > k ? Node(l, k, inserted(r, x)) : t
};

lemma height_is_at_most_nodes<A>(tree<A> t) ensures 0 <= height(t) <= nodes(t);
lemma bad_height_is_nodes<A>(tree<A> t) ensures height(t) == nodes(t);
lemma mirror_twice<A>(tree<A> t) ensures mirror(mirror(t)) == t;
lemma mirror_reverses<A>(tree<A> t) ensures listed(mirror(t)) == rev(listed(t));
auto lemma listed_length<A>(tree<A> t) ensures len(listed(t)) == nodes(t);
lemma auto_at_another_sort(tree<bool> t) ensures true; { assert len(listed(t)) == nodes(t); }
auto lemma listed_keys(tree<int> t) ensures set_of(listed(t)) == keys(t);
lemma ordered_is_sorted(tree<int> t) requires ordered(t); ensures sorted(listed(t));
lemma insertion(tree<int> t, int x) requires ordered(t); ensures ordered(inserted(t, x)), keys(inserted(t, x)) == add(keys(t), x);

function int total(seq<int> s) = s == [] ? 0 : s[0] + total(s[1..len(s)]);
function seq<int> onto(seq<int> s, seq<int> out) = s == [] ? out : onto(s[1..len(s)], [s[0]] ++ out);
function seq<int> merged(seq<int> a, seq<int> b) =
  a == [] ? b : b == [] ? a : a[0] <= b[0] ? [a[0]] ++ merged(a[1..len(a)], b) : [b[0]] ++ merged(a, b[1..len(b)]);
lemma total_of_both(seq<int> s, seq<int> t) ensures total(s ++ t) == total(s) + total(t);
lemma total_is_sum(seq<int> s) ensures total(s) == sum(s);
lemma onto_reverses(seq<int> s, seq<int> out) ensures onto(s, out) == rev(s) ++ out;
lemma bad_onto_appends(seq<int> s, seq<int> out) ensures onto(s, out) == s ++ out;
lemma merging(seq<int> a, seq<int> b) requires sorted(a), sorted(b); ensures sorted(merged(a, b)), perm(merged(a, b), a ++ b);
lemma root_is_least(seq<int> s, int i) requires forall (k in 1..len(s)) s[(k - 1) / 2] <= s[k], 0 <= i < len(s);
  ensures s[0] <= s[i];
lemma root_is_least_of_all(seq<int> s) requires forall (k in 1..len(s)) s[(k - 1) / 2] <= s[k];
  ensures forall (i in 0..len(s)) s[0] <= s[i];

lemma bad_root_is_greatest(seq<int> s) requires forall (k in 1..len(s)) s[(k - 1) / 2] <= s[k];
  ensures forall (i in 0..len(s)) s[i] <= s[0];
function int level(int n);
lemma by_strong_induction(int n) requires forall (k in 1..n + 1) level(k / 2) <= level(k);
  ensures forall (i in 0..n) level(0) <= level(i);

function int triangle(int n) = n <= 0 ? 0 : n + triangle(n - 1);
function int power(int b, int n) = n <= 0 ? 1 : b * power(b, n - 1);
function int gcd(int a, int b) = b <= 0 || a < 0 ? a : gcd(b, a % b);
lemma gauss(int n) requires n >= 0; ensures 2 * triangle(n) == n * (n + 1);
lemma bad_gauss(int n) ensures 2 * triangle(n) == n * (n + 1);
lemma triangle_grows(int m, int n) requires m <= n; ensures triangle(m) <= triangle(n);
lemma power_of_a_sum(int b, int m, int n) requires m >= 0, n >= 0; ensures power(b, m + n) == power(b, m) * power(b, n);
lemma gcd_is_positive(int a, int b) requires a > 0, b >= 0; ensures gcd(a, b) > 0;
lemma computed() ensures power(2, 100) == 1 << 100;

function int dot(seq<int> a, seq<int> b, int n) = n <= 0 ? 0 : dot(a, b, n - 1) + a[n - 1] * b[n - 1];
lemma distributes(seq<int> a, seq<int> b, seq<int> c, seq<int> d, int n) requires forall (k in 0..n) d[k] == b[k] + c[k];
  ensures dot(a, d, n) == dot(a, b, n) + dot(a, c, n);
lemma in_blocks(seq<int> a, seq<int> b, int m, int n) requires 0 <= m, 0 <= n, m + n <= len(a), len(a) == len(b);
  ensures dot(a, b, m + n) == dot(a, b, m) + dot(a[m..len(a)], b[m..len(a)], n);

lemma by_body(int n) requires n >= 0; ensures triangle(n) >= n; { if (n > 0) use by_body(n - 1); }
lemma bad_same_arguments(int n) ensures false; { use bad_same_arguments(n); }
lemma bad_no_floor(int n) ensures false; { use bad_no_floor(n - 1); }
lemma bad_ping(int n) ensures false; { use bad_pong(n); }
lemma bad_pong(int n) ensures false; { use bad_ping(n); }
lemma bad_uses_a_failure(int n) ensures n == n + 1; { use bad_no_floor(n); }
lemma bad_unmet_precondition(int n) ensures triangle(n) >= n; { use by_body(n); }
auto lemma bad_auto(int n) ensures triangle(n) < 0;
lemma bad_after_a_failed_auto(int n) ensures true; { assert triangle(n) < 0; }
@*/
