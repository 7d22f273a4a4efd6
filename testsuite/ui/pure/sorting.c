// The obligations of searching, sorting and heaps.
/*@
function seq<int> swap(seq<int> s, int i, int j) = s[i := s[j]][j := s[i]];

lemma lower_bound(seq<int> s, int lo, int hi, int key)
  requires sorted(s), 0 <= lo < hi <= len(s), forall (k in 0..lo) s[k] < key, s[lo + (hi - lo) / 2] < key;
  ensures forall (k in 0..lo + (hi - lo) / 2 + 1) s[k] < key;
lemma bad_lower_bound(seq<int> s, int lo, int hi, int key)
  requires sorted(s), 0 <= lo < hi <= len(s), forall (k in 0..lo) s[k] < key, s[lo + (hi - lo) / 2] < key;
  ensures forall (k in 0..lo + (hi - lo) / 2 + 2) s[k] < key;
lemma swap_permutes(seq<int> s, seq<int> t, int i, int j) requires perm(t, s), 0 <= i < len(s), 0 <= j < len(s);
  ensures perm(swap(t, i, j), s), sum(swap(t, i, j)) == sum(s), distinct(s) ==> distinct(swap(t, i, j));
lemma bad_overwrite_permutes(seq<int> s, int i, int j) requires 0 <= i < len(s), 0 <= j < len(s);
  ensures perm(s[i := s[j]], s);
lemma lomuto_step(seq<int> t, int i, int j, int p)
  requires 0 <= i <= j < len(t) - 1, t[len(t) - 1] == p, t[j] < p,
           forall (k in 0..i) t[k] < p, forall (k in i..j) t[k] >= p;
  ensures forall (k in 0..i + 1) swap(t, i, j)[k] < p, forall (k in i + 1..j + 1) swap(t, i, j)[k] >= p;
lemma lomuto_join(seq<int> s, seq<int> t, seq<int> l, seq<int> r, int p)
  requires perm(t, s), 0 <= p < len(t), forall (k in 0..p) t[k] < t[p], forall (k in p + 1..len(t)) t[k] >= t[p],
           perm(l, t[0..p]), sorted(l), perm(r, t[p + 1..len(t)]), sorted(r);
  ensures sorted(l ++ [t[p]] ++ r), perm(l ++ [t[p]] ++ r, s);
lemma bad_lomuto_join(seq<int> s, seq<int> t, seq<int> l, seq<int> r, int p)
  requires perm(t, s), 0 <= p < len(t), forall (k in 0..p) t[k] < t[p], forall (k in p + 2..len(t)) t[k] >= t[p],
           perm(l, t[0..p]), sorted(l), perm(r, t[p + 1..len(t)]), sorted(r);
  ensures sorted(l ++ [t[p]] ++ r);
lemma hoare_join(seq<int> s, seq<int> t, seq<int> l, seq<int> r, int p)
  requires perm(t, s), 0 < p < len(t), forall (i in 0..p) forall (j in p..len(t)) t[i] <= t[j],
           perm(l, t[0..p]), sorted(l), perm(r, (l ++ t[p..len(t)])[p..len(t)]), sorted(r);
  ensures sorted(l ++ r), perm(l ++ r, s);
lemma hoare_scan_stops(seq<int> t, int i, int p)
  requires 0 <= i < len(t), exists (k in i..len(t)) t[k] >= p, t[i] < p; ensures exists (k in i + 1..len(t)) t[k] >= p;

function bool same_outside(seq<int> s, seq<int> t, int lo, int hi) =
  len(s) == len(t) && (forall (k in 0..lo) s[k] == t[k]) && (forall (k in hi..len(s)) s[k] == t[k]);
lemma join_in_one_array(seq<int> a, seq<int> b, seq<int> c, int lo, int p, int hi)
  requires 0 <= lo <= p < hi <= len(a), forall (k in lo..p) a[k] <= a[p], forall (k in p + 1..hi) a[k] >= a[p],
           same_outside(a, b, lo, p), perm(b[lo..p], a[lo..p]), sorted(b[lo..p]),
           same_outside(b, c, p + 1, hi), perm(c[p + 1..hi], b[p + 1..hi]), sorted(c[p + 1..hi]);
  ensures sorted(c[lo..hi]), perm(c[lo..hi], a[lo..hi]), same_outside(a, c, lo, hi), perm(c, a);

lemma insertion_shift(seq<int> s, seq<int> t, int i, int j, int x)
  requires 0 < j <= i < len(t), perm(t[j := x], s), t[j - 1] > x,
           forall (a in 0..i + 1) forall (b in a..i + 1) a != j && b != j ==> t[a] <= t[b],
           forall (k in j + 1..i + 1) t[k] > x;
  ensures perm(t[j := t[j - 1]][j - 1 := x], s),
          forall (a in 0..i + 1) forall (b in a..i + 1) a != j - 1 && b != j - 1 ==> t[j := t[j - 1]][a] <= t[j := t[j - 1]][b];
lemma insertion_by_slices(seq<int> t, int i, int j)
  requires 0 < j <= i < len(t), t[j - 1] > t[j], sorted(t[0..j] ++ t[j + 1..i + 1]), sorted(t[j..i + 1]);
  ensures sorted(swap(t, j - 1, j)[0..j - 1] ++ swap(t, j - 1, j)[j..i + 1]), sorted(swap(t, j - 1, j)[j - 1..i + 1]);

lemma merge_step(seq<int> a, seq<int> b, int x, seq<int> xs, int y, seq<int> ys, seq<int> m)
  requires a == [x] ++ xs, b == [y] ++ ys, sorted(a), sorted(b), x <= y, sorted(m), perm(m, xs ++ b);
  ensures sorted(xs), sorted([x] ++ m), perm([x] ++ m, a ++ b);
lemma bad_merge_step(seq<int> a, seq<int> b, int x, seq<int> xs, int y, seq<int> ys, seq<int> m)
  requires a == [x] ++ xs, b == [y] ++ ys, sorted(a), sorted(b), sorted(m), perm(m, xs ++ b);
  ensures sorted([x] ++ m);
lemma merge_loop(seq<int> s, seq<int> out, seq<int> a, seq<int> b, int x, seq<int> xs)
  requires a == [x] ++ xs, b != [], x <= b[0], sorted(out ++ a), sorted(out ++ b), perm(out ++ a ++ b, s);
  ensures sorted(out ++ [x] ++ xs), sorted(out ++ [x] ++ b), perm(out ++ [x] ++ xs ++ b, s);
lemma merge_by_bags(seq<int> a, int x, seq<int> xs, seq<int> b, seq<int> m)
  requires a == [x] ++ xs, sorted(a), forall (k in 0..len(b)) x <= b[k], sorted(m), bag_of(m) == union(bag_of(xs), bag_of(b));
  ensures sorted([x] ++ m), bag_of([x] ++ m) == union(bag_of(a), bag_of(b));

function bool heap(seq<int> s) = forall (k in 1..len(s)) s[(k - 1) / 2] <= s[k];
function bool rising(seq<int> s, int i) =
  (forall (k in 1..len(s)) k != i ==> s[(k - 1) / 2] <= s[k]) &&
  (forall (k in 1..len(s)) i > 0 && (k - 1) / 2 == i ==> s[(i - 1) / 2] <= s[k]);
function bool sinking(seq<int> s, int i) =
  (forall (k in 1..len(s)) (k - 1) / 2 != i ==> s[(k - 1) / 2] <= s[k]) &&
  (forall (k in 1..len(s)) i > 0 && (k - 1) / 2 == i ==> s[(i - 1) / 2] <= s[k]);
lemma sift_up_starts(seq<int> s, int x) requires heap(s); ensures rising(s ++ [x], len(s));
lemma sift_up(seq<int> s, int i) requires 0 < i < len(s), rising(s, i), s[i] < s[(i - 1) / 2];
  ensures rising(swap(s, i, (i - 1) / 2), (i - 1) / 2);
lemma bad_sift_up(seq<int> s, int i) requires 0 < i < len(s), rising(s, i), s[i] < s[(i - 1) / 2];
  ensures heap(swap(s, i, (i - 1) / 2));
lemma sift_down_starts(seq<int> s) requires heap(s), len(s) > 1;
  ensures sinking(s[0 := s[len(s) - 1]][0..len(s) - 1], 0),
          add(bag_of(s[0 := s[len(s) - 1]][0..len(s) - 1]), s[0]) == bag_of(s);
lemma sift_down(seq<int> s, int i, int c)
  requires 0 <= i, 2 * i + 1 < len(s), sinking(s, i), s[c] < s[i],
           c == (2 * i + 2 < len(s) && s[2 * i + 2] < s[2 * i + 1] ? 2 * i + 2 : 2 * i + 1);
  ensures sinking(swap(s, i, c), c);
lemma bad_sift_down(seq<int> s, int i) requires 0 <= i, 2 * i + 1 < len(s), sinking(s, i), s[2 * i + 1] < s[i];
  ensures sinking(swap(s, i, 2 * i + 1), 2 * i + 1);
@*/
