// A map from `int` keys to `void *` values, as an AVL tree. A node's `tilt` is how much taller its
// right subtree is than its left one.
#include "binary_tree.h"

/*@ function int height<A>(tree<A> t) = t is Leaf ? 0 : 1 + max(height(t.left), height(t.right));

    function bool balanced<A>(tree<A> t) = t is Leaf || balanced(t.left) && balanced(t.right) &&
      t.tilt == height(t.right) - height(t.left) && -1 <= t.tilt <= 1;

    type Avl<T>(struct tree *p) : map<int, T> {
      case ?t :: Tree<T>(p), ordered(t), balanced(t) => to_map(t);
    } @*/

/*@ requires Node(?a, ?j, ?x, ?p, Node(?b, ?k, ?y, ?q, ?c)) :: Tree<?T>(node),
             abs(p) <= 2, abs(q) <= 2, ?lower == p - 1 - max(q, 0);
    ensures  Node(Node(a, j, x, lower, b), k, y, q - 1 + min(lower, 0), c) :: Tree<T>(result); @*/
static struct tree *rotate_left(struct tree *node) {
  struct tree *top = node->right;
  node->right = top->left;
  top->left = node;
  node->tilt -= 1 + (top->tilt > 0 ? top->tilt : 0);
  top->tilt -= 1 - (node->tilt < 0 ? node->tilt : 0);
  return top;
}

/*@ requires Node(Node(?a, ?j, ?x, ?q, ?b), ?k, ?y, ?p, ?c) :: Tree<?T>(node),
             abs(p) <= 2, abs(q) <= 2, ?lower == p + 1 - min(q, 0);
    ensures  Node(a, j, x, q + 1 + max(lower, 0), Node(b, k, y, lower, c)) :: Tree<T>(result); @*/
static struct tree *rotate_right(struct tree *node) {
  struct tree *top = node->left;
  node->left = top->right;
  top->right = node;
  node->tilt += 1 - (top->tilt < 0 ? top->tilt : 0);
  top->tilt += 1 + (node->tilt > 0 ? node->tilt : 0);
  return top;
}

// Mends a root that may tilt by two, with a single or a double rotation.
/*@ requires Node(?l, ?k, ?x, ?tilt, ?r) :: Tree<?T>(node), ?t == Node(l, k, x, tilt, r),
             ordered(t), balanced(l), balanced(r), tilt == height(r) - height(l), abs(tilt) <= 2;
    ensures  ?u :: Tree<T>(result), ordered(u), balanced(u), to_map(u) == to_map(t), u is Node,
             abs(tilt) < 2 ==> u == t,
             abs(tilt) == 2 ==> height(u) == height(t) - (u.tilt == 0 ? 1 : 0),
             abs(tilt) == 2 && (tilt < 0 ? l : r).tilt != 0 ==> u.tilt == 0; @*/
static struct tree *rebalance(struct tree *node) {
  if (node->tilt < -1) {
    if (node->left->tilt > 0) node->left = rotate_left(node->left);
    return rotate_right(node);
  }
  if (node->tilt > 1) {
    if (node->right->tilt < 0) node->right = rotate_right(node->right);
    return rotate_left(node);
  }
  return node;
}

// Returns whether the tree got taller.
/*@ requires *root |-> ?t :: Tree<?T>, ordered(t), balanced(t), ?m == to_map(t),
             ?x :: T(value), *found |-> _, *replaced |-> _;
    ensures  *root |-> ?u :: Tree<T>, ordered(u), balanced(u), to_map(u) == m[key := x],
             height(u) == height(t) + (result ? 1 : 0), result && t is Node ==> u.tilt != 0,
             *found |-> key in m,
             if (key in m) { *replaced |-> m[key] :: T } else { *replaced |-> _ }; @*/
static bool insert_below(struct tree **root, int key, void *value, bool *found, void **replaced) {
  struct tree *node = *root;
  if (!node) {
    *root = tree_singleton(key, value);
    *found = false;
    return true;
  }
  if (key < node->key) {
    if (!insert_below(&node->left, key, value, found, replaced)) return false;
    node->tilt--;
  } else if (key > node->key) {
    if (!insert_below(&node->right, key, value, found, replaced)) return false;
    node->tilt++;
  } else {
    *found = true;
    *replaced = node->value;
    node->value = value;
    return false;
  }
  *root = rebalance(node);
  return (*root)->tilt != 0;
}

// Hands back the least key with its value, and returns whether the tree got shorter.
/*@ requires *root |-> ?t :: Tree<?T>, ordered(t), balanced(t), ?m == to_map(t), t is Node,
             *key |-> _, *value |-> _;
    ensures  *key |-> ?least, least in m, forall (k in m) least <= k, *value |-> m[least] :: T,
             *root |-> ?u :: Tree<T>, ordered(u), balanced(u), to_map(u) == remove(m, least),
             height(u) == height(t) - (result ? 1 : 0); @*/
static bool remove_least(struct tree **root, int *key, void **value) {
  struct tree *node = *root;
  if (!node->left) {
    *key = node->key;
    *value = node->value;
    *root = node->right;
    free(node);
    return true;
  }
  if (!remove_least(&node->left, key, value)) return false;
  node->tilt++;
  *root = rebalance(node);
  return (*root)->tilt == 0;
}

// Returns whether the tree got shorter.
/*@ requires *root |-> ?t :: Tree<?T>, ordered(t), balanced(t), ?m == to_map(t),
             *found |-> _, *removed |-> _;
    ensures  *root |-> ?u :: Tree<T>, ordered(u), balanced(u), to_map(u) == remove(m, key),
             height(u) == height(t) - (result ? 1 : 0), *found |-> key in m,
             if (key in m) { *removed |-> m[key] :: T } else { *removed |-> _ }; @*/
static bool remove_below(struct tree **root, int key, bool *found, void **removed) {
  struct tree *node = *root;
  if (!node) {
    *found = false;
    return false;
  }
  if (key < node->key) {
    if (!remove_below(&node->left, key, found, removed)) return false;
    node->tilt++;
  } else if (key > node->key) {
    if (!remove_below(&node->right, key, found, removed)) return false;
    node->tilt--;
  } else {
    *found = true;
    *removed = node->value;
    if (!node->right) {
      *root = node->left;
      free(node);
      return true;
    }
    if (!remove_least(&node->right, &node->key, &node->value)) return false;
    node->tilt--;
  }
  *root = rebalance(node);
  return (*root)->tilt == 0;
}

//@ ensures empty :: Avl<?T>(result);
struct tree *avl_new(void) {
  return NULL;
}

// Copies the key's value to `*value`, if it has one.
/*@ reads ?m :: Avl<pure ?T>(tree); requires *value |-> _;
    ensures result <==> key in m, if (result) { *value |-> m[key] :: T } else { *value |-> _ };
    decreases size(m); @*/
bool avl_lookup(const struct tree *tree, int key, void **value) {
  if (!tree) return false;
  if (key != tree->key) return avl_lookup(key < tree->key ? tree->left : tree->right, key, value);
  *value = tree->value;
  return true;
}

// If the key had a value, hands that back in `*replaced`.
/*@ requires *root |-> ?m :: Avl<?T>, ?x :: T(value), *replaced |-> _;
    ensures  *root |-> m[key := x] :: Avl<T>, result <==> key in m,
             if (result) { *replaced |-> m[key] :: T } else { *replaced |-> _ }; @*/
bool avl_insert(struct tree **root, int key, void *value, void **replaced) {
  bool found;
  insert_below(root, key, value, &found, replaced);
  return found;
}

// If the key had a value, hands that back in `*removed`.
/*@ requires *root |-> ?m :: Avl<?T>, *removed |-> _;
    ensures  *root |-> remove(m, key) :: Avl<T>, result <==> key in m,
             if (result) { *removed |-> m[key] :: T } else { *removed |-> _ }; @*/
bool avl_remove(struct tree **root, int key, void **removed) {
  bool found;
  remove_below(root, key, &found, removed);
  return found;
}

// The values must own nothing; remove those that do.
//@ requires _ :: Avl<pure ?T>(tree);
void avl_free(struct tree *tree) {
  if (!tree) return;
  avl_free(tree->left);
  avl_free(tree->right);
  free(tree);
}

// A client whose values are heap objects.

//@ type Box(int *p) : int { case freeable(p), *p |-> ?x => x; }

//@ ensures value :: Box(result);
static int *box(int value) {
  int *p = malloc(sizeof *p);
  if (!p) abort();
  *p = value;
  return p;
}

//@ requires ?x :: Box(p); ensures result == x;
static int unbox(int *p) {
  int value = *p;
  free(p);
  return value;
}

//@ ensures result == 123;
int avl_client(void) {
  struct tree *tree = avl_new();
  void *value;
  avl_insert(&tree, 20, box(1), &value);
  avl_insert(&tree, 10, box(2), &value);
  avl_insert(&tree, 20, box(3), &value);
  int digits = unbox(value);
  avl_remove(&tree, 10, &value);
  digits = 10 * digits + unbox(value);
  avl_remove(&tree, 20, &value);
  return 10 * digits + unbox(value);
}
