// The obligations of lists, growing arrays and ring buffers.
/*@
lemma reverse_step<A>(seq<A> l, seq<A> todo, seq<A> done, A x, seq<A> xs)
  requires rev(l) == rev(todo) ++ done, todo == [x] ++ xs; ensures rev(l) == rev(xs) ++ ([x] ++ done);
lemma bad_reverse_step<A>(seq<A> l, seq<A> todo, seq<A> done, A x, seq<A> xs)
  requires rev(l) == rev(todo) ++ done, todo == [x] ++ xs; ensures rev(l) == rev(xs) ++ done ++ [x];
lemma reverse_end<A>(seq<A> l, seq<A> todo, seq<A> done)
  requires rev(l) == rev(todo) ++ done, todo == []; ensures done == rev(l);
lemma tail<A>(seq<A> l, A x, seq<A> xs) requires l == [x] ++ xs; ensures xs == l[1..len(l)], l[0] == x;
lemma bad_tail<A>(seq<A> l, A x, seq<A> xs) requires l == [x] ++ xs; ensures xs == l[0..len(l) - 1];
lemma fill(seq<int> s, int v, int i)
  requires 0 <= i < len(s), s[0..i] == repeat(v, i); ensures s[i := v][0..i + 1] == repeat(v, i + 1);
lemma bad_fill(seq<int> s, int v, int i)
  requires 0 <= i < len(s), s[0..i] == repeat(v, i); ensures s[0..i + 1] == repeat(v, i + 1);
lemma fill_by_halves(int v, int n) requires n > 0;
  ensures repeat(v, n / 2) ++ [v] ++ repeat(v, n - n / 2 - 1) == repeat(v, n);
lemma fill_list(seq<int> done, int v) requires done == repeat(v, len(done));
  ensures done ++ [v] == repeat(v, len(done) + 1);
lemma recut(seq<int> s, seq<int> t, int i, int k) requires 0 <= i < len(s) < k < len(s) + len(t);
  ensures s[i..len(s)] ++ t[0..k - len(s)] == (s ++ t)[i..k];
lemma bad_out_of_range(seq<int> s, int i, int j) requires i != j; ensures s[i := 0][j] == s[j];
lemma shifted_index(seq<int> s, seq<int> t, int lo, int hi, int j)
  requires forall (k in lo..hi) s[k - lo] < t[2 * k + 1], 0 <= j < hi - lo; ensures s[j] < t[2 * (j + lo) + 1];
lemma found(seq<int> s, int i, int x) requires 0 <= i < len(s), s[i] == x; ensures x in s, x in set_of(s), x in rev(s);
lemma absent(seq<int> s, int x) requires forall (k in 0..len(s)) s[k] != x; ensures !(x in s), count(s, x) == 0;
lemma maximum_step(seq<int> s, int i, int m) requires 0 < i < len(s), exists (k in 0..i) s[k] == m;
  ensures exists (k in 0..i + 1) s[k] == max(m, s[i]);
lemma reverse_in_place(seq<int> s, seq<int> t, int i)
  requires len(t) == len(s), 0 <= i < len(s) / 2,
           forall (k in 0..i) t[k] == s[len(s) - 1 - k] && t[len(s) - 1 - k] == s[k],
           forall (k in i..len(s) - i) t[k] == s[k];
  ensures let u = t[i := t[len(s) - 1 - i]][len(s) - 1 - i := t[i]] in
          (forall (k in 0..i + 1) u[k] == s[len(s) - 1 - k] && u[len(s) - 1 - k] == s[k]);
lemma reversed_in_place(seq<int> s, seq<int> t, int i)
  requires len(t) == len(s), i == len(s) / 2,
           forall (k in 0..i) t[k] == s[len(s) - 1 - k] && t[len(s) - 1 - k] == s[k],
           forall (k in i..len(s) - i) t[k] == s[k];
  ensures t == rev(s);
lemma sum_step(seq<int> s, int i) requires 0 <= i < len(s); ensures sum(s[0..i + 1]) == sum(s[0..i]) + s[i];
lemma bad_sum_step(seq<int> s, int i) requires 0 <= i <= len(s); ensures sum(s[0..i + 1]) == sum(s[0..i]) + s[i];
lemma sum_grows(seq<int> s, int i) requires 0 <= i < len(s), forall (k in 0..len(s)) s[k] >= 0;
  ensures 0 <= sum(s[0..i]) + s[i] <= sum(s);
lemma sum_is_bounded(seq<int> s) requires forall (k in 0..len(s)) s[k] <= 1000; ensures sum(s) <= 1000 * len(s);
lemma dot_step(seq<int> a, seq<int> b, int i) requires 0 <= i;
  ensures sum(seq (k in 0..i + 1) a[k] * b[k]) == sum(seq (k in 0..i) a[k] * b[k]) + a[i] * b[i];
lemma one_bucket_grows(seq<seq<int>> s, int i, int x) requires 0 <= i < len(s);
  ensures sum(seq (k in 0..len(s)) len(s[i := s[i] ++ [x]][k])) == sum(seq (k in 0..len(s)) len(s[k])) + 1;
lemma bad_no_bucket_grows(seq<seq<int>> s, int i, int x) requires 0 <= i <= len(s);
  ensures sum(seq (k in 0..len(s)) len(s[i := s[i] ++ [x]][k])) == sum(seq (k in 0..len(s)) len(s[k])) + 1;
lemma sum_in_blocks(seq<int> s, int n) requires n > 0;
  ensures sum(seq (k in 0..2 * n) s[k]) == sum(seq (k in 0..n) s[k]) + sum(seq (k in 0..n) s[n + k]);
lemma still_distinct(seq<int> s, int x) requires distinct(s), !(x in s); ensures distinct(s ++ [x]);
lemma bad_still_distinct(seq<int> s, int x) requires distinct(s); ensures distinct(s ++ [x]);

function seq<int> ring(seq<int> b, int head, int n) = seq (k in 0..n) b[(head + k) % len(b)];
lemma ring_push(seq<int> b, int head, int n, int x) requires 0 <= head < len(b), 0 <= n < len(b);
  ensures ring(b[(head + n) % len(b) := x], head, n + 1) == ring(b, head, n) ++ [x];
lemma bad_ring_push_when_full(seq<int> b, int head, int n, int x) requires 0 <= head < len(b), 0 <= n <= len(b);
  ensures ring(b[(head + n) % len(b) := x], head, n + 1) == ring(b, head, n) ++ [x];
lemma ring_pop(seq<int> b, int head, int n) requires 0 <= head < len(b), 0 < n <= len(b);
  ensures ring(b, (head + 1) % len(b), n - 1) == ring(b, head, n)[1..n], ring(b, head, n)[0] == b[head];
lemma free_running_ring_push(seq<int> b, int head, int n, int x) requires 0 <= head, 0 <= n < len(b);
  ensures ring(b[(head + n) % len(b) := x], head, n + 1) == ring(b, head, n) ++ [x];
lemma ring_by_facts(seq<int> b, seq<int> s, int head, int cap)
  requires len(b) == cap, 0 <= head < cap, 0 < len(s) <= cap, forall (k in 0..len(s)) s[k] == b[(head + k) % cap];
  ensures forall (k in 0..len(s) - 1) s[1..len(s)][k] == b[((head + 1) % cap + k) % cap];

function int weight(seq<int> s);
lemma rejoins(seq<int> s, int i, int v) requires 0 <= i < len(s);
  ensures weight(s[0..i] ++ [v] ++ s[i + 1..len(s)]) == weight(s[i := v]);
lemma bad_rejoins_past_the_end(seq<int> s, int i, int v) requires 0 <= i <= len(s);
  ensures weight(s[0..i] ++ [v] ++ s[i + 1..len(s)]) == weight(s[i := v]);
lemma bad_rejoins_a_prefix(seq<int> s, int i, int v, int n) requires 0 <= i < n <= len(s);
  ensures weight(s[0..i] ++ [v] ++ s[i + 1..n]) == weight(s[i := v]);
@*/
