#include "../cases/binary_tree.c"

#include "tree_model.h"

static void check_contains(const struct tree *tree) {
  for (int key = -1; key <= KEYS; key++) {
    assert(tree_contains(tree, key) == (0 <= key && key < KEYS && model[key] != NULL));
  }
}

int main(void) {
  struct tree *tree = tree_new();
  run_against_model(&tree, (struct operations){tree_insert, tree_remove, tree_lookup, check_contains});
  for (int expected = 0; expected < KEYS / 2; expected++) {
    if (!model[expected]) continue;
    int key;
    void *value;
    tree_remove_least(&tree, &key, &value);
    assert(key == expected && value == model[key]);
    model[key] = NULL;
    check_contains(tree);
  }
  tree_free(tree);
  tree_free(tree_new());
  assert(tree_client() == 123);
  return 0;
}
