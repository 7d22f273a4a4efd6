// The obligations of a hash table whose buckets are sequences of records.
struct entry { int key, value; };

/*@
function bool holds(seq<seq<struct entry>> b, map<int, int> m) =
  len(b) > 0 &&
  (forall (i in 0..len(b)) forall (j in 0..len(b[i]))
     b[i][j].key >= 0 && b[i][j].key % len(b) == i && b[i][j].key in m && m[b[i][j].key] == b[i][j].value) &&
  (forall (i in 0..len(b)) forall (j in 0..len(b[i])) forall (k in 0..j) b[i][j].key != b[i][k].key) &&
  (forall (int k) k in m ==> k >= 0 && (exists (j in 0..len(b[k % len(b)])) b[k % len(b)][j].key == k));

lemma new_table(int n) requires n > 0; ensures holds(repeat([], n), empty);
lemma absent(seq<seq<struct entry>> b, map<int, int> m, int k)
  requires holds(b, m), k >= 0, forall (j in 0..len(b[k % len(b)])) b[k % len(b)][j].key != k; ensures !(k in m);
lemma insert(seq<seq<struct entry>> b, map<int, int> m, struct entry e, int h)
  requires holds(b, m), e.key >= 0, h == e.key % len(b), !(e.key in m);
  ensures holds(b[h := b[h] ++ [e]], m[e.key := e.value]), size(m[e.key := e.value]) == size(m) + 1;
lemma bad_insert_twice(seq<seq<struct entry>> b, map<int, int> m, struct entry e, int h)
  requires holds(b, m), e.key >= 0, h == e.key % len(b);
  ensures holds(b[h := b[h] ++ [e]], m[e.key := e.value]);
lemma overwrite(seq<seq<struct entry>> b, map<int, int> m, int h, int j, int v)
  requires holds(b, m), 0 <= h < len(b), 0 <= j < len(b[h]);
  ensures holds(b[h := b[h][j := b[h][j][.value := v]]], m[b[h][j].key := v]);
lemma remove_by_swap(seq<seq<struct entry>> b, map<int, int> m, int h, int j)
  requires holds(b, m), 0 <= h < len(b), 0 <= j < len(b[h]);
  ensures holds(b[h := b[h][j := b[h][len(b[h]) - 1]][0..len(b[h]) - 1]], remove(m, b[h][j].key));
lemma remove_by_shift(seq<seq<struct entry>> b, map<int, int> m, int h, int j)
  requires holds(b, m), 0 <= h < len(b), 0 <= j < len(b[h]);
  ensures holds(b[h := b[h][0..j] ++ b[h][j + 1..len(b[h])]], remove(m, b[h][j].key));
lemma bad_remove_the_last(seq<seq<struct entry>> b, map<int, int> m, int h, int j)
  requires holds(b, m), 0 <= h < len(b), 0 <= j < len(b[h]);
  ensures holds(b[h := b[h][0..len(b[h]) - 1]], remove(m, b[h][j].key));

function bool moved(seq<seq<struct entry>> b, map<int, int> m, map<int, int> n, int i, int j) =
  (forall (int k) k in n ==> k in m && n[k] == m[k]) &&
  (forall (int k) k in m ==> (k in n <==> k % len(b) < i || (exists (c in 0..j) b[i][c].key == k)));
lemma rehash_step(seq<seq<struct entry>> b, map<int, int> m, map<int, int> n, int i, int j)
  requires holds(b, m), 0 <= i < len(b), 0 <= j < len(b[i]), moved(b, m, n, i, j);
  ensures !(b[i][j].key in n), moved(b, m, n[b[i][j].key := b[i][j].value], i, j + 1);
lemma rehash_next_bucket(seq<seq<struct entry>> b, map<int, int> m, map<int, int> n, int i)
  requires holds(b, m), 0 <= i < len(b), moved(b, m, n, i, len(b[i])); ensures moved(b, m, n, i + 1, 0);
lemma rehash_end(seq<seq<struct entry>> b, map<int, int> m, map<int, int> n)
  requires holds(b, m), moved(b, m, n, len(b), 0); ensures n == m;
lemma bad_rehash_end(seq<seq<struct entry>> b, map<int, int> m, map<int, int> n)
  requires holds(b, m), moved(b, m, n, len(b) - 1, 0); ensures n == m;
@*/
