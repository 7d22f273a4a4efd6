// The obligations of search trees that refine sets and maps, and of AVL trees.
/*@
datatype tree<V> = Leaf | Node(tree<V> left, int key, V value, tree<V> right);

function set<int> keys<V>(tree<V> t) = match t { Leaf => empty, Node(l, k, _, r) => add(union(keys(l), keys(r)), k) };
function map<int, V> items<V>(tree<V> t) = match t { Leaf => empty, Node(l, k, v, r) => union(items(l), items(r))[k := v] };
function bool searchable<V>(tree<V> t) = match t {
  Leaf => true,
  Node(l, k, _, r) => searchable(l) && searchable(r) && (forall (x in keys(l)) x < k) && (forall (x in keys(r)) k < x)
};
function bool ordered<V>(tree<V> t) = match t {
  Leaf => true,
  Node(l, k, _, r) => ordered(l) && ordered(r) && (forall (int x) x in items(l) ==> x < k) && (forall (int x) x in items(r) ==> k < x)
};
function int height<V>(tree<V> t) = match t { Leaf => 0, Node(l, _, _, r) => 1 + max(height(l), height(r)) };
function bool balanced<V>(tree<V> t) = match t {
  Leaf => true,
  Node(l, _, _, r) => balanced(l) && balanced(r) && -1 <= height(l) - height(r) <= 1
};

lemma contains_step(tree<int> t, tree<int> l, int k, tree<int> r, set<int> s, int x)
  requires t == Node(l, k, 0, r), searchable(t), s == keys(t), x < k; ensures x in s <==> x in keys(l), searchable(l);
lemma set_insert(tree<int> t, tree<int> l, int k, tree<int> r, tree<int> m, int x)
  requires t == Node(l, k, 0, r), searchable(t), x < k, searchable(m), keys(m) == add(keys(l), x);
  ensures searchable(Node(m, k, 0, r)), keys(Node(m, k, 0, r)) == add(keys(t), x);
lemma bad_set_insert(tree<int> t, tree<int> l, int k, tree<int> r, tree<int> m, int x)
  requires t == Node(l, k, 0, r), searchable(t), x > k, searchable(m), keys(m) == add(keys(l), x);
  ensures searchable(Node(m, k, 0, r));
lemma set_size(tree<int> t, tree<int> l, int k, tree<int> r) requires t == Node(l, k, 0, r), searchable(t);
  ensures size(keys(t)) == size(keys(l)) + size(keys(r)) + 1;
lemma lookup<V>(tree<V> t, tree<V> l, int k, V v, tree<V> r, int x)
  requires t == Node(l, k, v, r), ordered(t), x < k, x in items(t); ensures x in items(l), items(t)[x] == items(l)[x];
lemma map_insert<V>(tree<V> t, tree<V> l, int k, V v, tree<V> r, tree<V> m, int x, V w)
  requires t == Node(l, k, v, r), ordered(t), x < k, ordered(m), items(m) == items(l)[x := w];
  ensures ordered(Node(m, k, v, r)), items(Node(m, k, v, r)) == items(t)[x := w];
lemma take_minimum<V>(tree<V> t, tree<V> l, int k, V v, tree<V> r, tree<V> m, int least)
  requires t == Node(l, k, v, r), ordered(t), ordered(m), least in items(l), forall (int x) x in items(l) ==> least <= x,
           items(m) == remove(items(l), least);
  ensures ordered(Node(m, k, v, r)), items(Node(m, k, v, r)) == remove(items(t), least),
          forall (int x) x in items(t) ==> least <= x, items(t)[least] == items(l)[least];
lemma remove_root<V>(tree<V> t, tree<V> l, int k, V v, tree<V> r, tree<V> m, int least)
  requires t == Node(l, k, v, r), ordered(t), ordered(m), least in items(r), forall (int x) x in items(r) ==> least <= x,
           items(m) == remove(items(r), least);
  ensures ordered(Node(l, least, items(r)[least], m)), items(Node(l, least, items(r)[least], m)) == remove(items(t), k);
lemma bad_remove_root<V>(tree<V> t, tree<V> l, int k, V v, tree<V> r, tree<V> m, int some)
  requires t == Node(l, k, v, r), ordered(t), ordered(m), some in items(r), items(m) == remove(items(r), some);
  ensures ordered(Node(l, some, items(r)[some], m));
lemma only_leaves_are_empty<V>(tree<V> t) requires items(t) == empty; ensures t == Leaf;
lemma tall_trees_are_nodes<V>(tree<V> l, tree<V> r) requires height(l) > height(r) + 1; ensures l != Leaf;

lemma rotate<V>(tree<V> t, tree<V> l, tree<V> a, int x, V v, tree<V> b, int y, V w, tree<V> c)
  requires t == Node(l, y, w, c), l == Node(a, x, v, b), ordered(t), balanced(l), balanced(c),
           height(l) == height(c) + 2, height(a) >= height(b);
  ensures let u = Node(a, x, v, Node(b, y, w, c)) in
          ordered(u) && balanced(u) && items(u) == items(t) && height(t) - 1 <= height(u) <= height(t);
lemma bad_rotate<V>(tree<V> t, tree<V> l, tree<V> a, int x, V v, tree<V> b, int y, V w, tree<V> c)
  requires t == Node(l, y, w, c), l == Node(a, x, v, b), ordered(t), balanced(l), balanced(c), height(l) == height(c) + 2;
  ensures balanced(Node(a, x, v, Node(b, y, w, c)));
lemma rotate_twice<V>(tree<V> t, tree<V> l, tree<V> m, tree<V> a, tree<V> b, tree<V> c, tree<V> d, int x, int y, int z, V p, V q, V r)
  requires t == Node(l, z, r, d), l == Node(a, x, p, m), m == Node(b, y, q, c), ordered(t), balanced(l), balanced(d),
           height(l) == height(d) + 2, height(a) < height(m);
  ensures let u = Node(Node(a, x, p, b), y, q, Node(c, z, r, d)) in
          ordered(u) && balanced(u) && items(u) == items(t) && height(u) == height(t) - 1;
lemma bad_rotate_twice<V>(tree<V> t, tree<V> l, tree<V> m, tree<V> a, tree<V> b, tree<V> c, tree<V> d, int x, int y, int z, V p, V q, V r)
  requires t == Node(l, z, r, d), l == Node(a, x, p, m), m == Node(b, y, q, c), ordered(t);
  ensures items(Node(Node(a, x, q, b), y, p, Node(c, z, r, d))) == items(t);
lemma no_tree_contains_itself(tree<int> l, tree<int> r) ensures Node(l, 0, 0, r) != l;
@*/
