#include "../cases/avl_tree.c"

#include "tree_model.h"

static int checked_height(const struct tree *tree) {
  if (!tree) return 0;
  int left = checked_height(tree->left);
  int right = checked_height(tree->right);
  assert(tree->tilt == right - left && abs(tree->tilt) <= 1);
  return 1 + (left > right ? left : right);
}

static void check_balance(const struct tree *tree) {
  checked_height(tree);
}

int main(void) {
  struct tree *tree = avl_new();
  run_against_model(&tree, (struct operations){avl_insert, avl_remove, avl_lookup, check_balance});
  avl_free(tree);

  // Keys in order fill every level.
  for (int step = -1; step <= 1; step += 2) {
    tree = avl_new();
    void *old;
    for (int i = 0; i < 1023; i++) assert(!avl_insert(&tree, step * i, NULL, &old));
    assert(checked_height(tree) == 10);
    avl_free(tree);
  }
  assert(avl_client() == 123);
  return 0;
}
