// What the drivers of both trees share: an array as the reference map, and a run of random operations.
#ifndef TREE_MODEL_H
#define TREE_MODEL_H

#include <assert.h>
#include <stdint.h>

#include "../cases/binary_tree.h"

enum { KEYS = 64, STEPS = 20000 };

struct operations {
  bool (*insert)(struct tree **, int, void *, void **);
  bool (*remove)(struct tree **, int, void **);
  bool (*lookup)(const struct tree *, int, void **);
  // Whatever else must hold after each step.
  void (*check)(const struct tree *);
};

// The value of each key, or NULL.
static void *model[KEYS];
static char values[STEPS];

// How many nodes there are. Their keys must be in order, within `low..high`, and as in the model.
static int count_nodes(const struct tree *tree, int low, int high) {
  if (!tree) return 0;
  assert(low <= tree->key && tree->key < high && tree->value == model[tree->key]);
  return count_nodes(tree->left, low, tree->key) + 1 + count_nodes(tree->right, tree->key + 1, high);
}

// Grows and shrinks the tree by turns, and leaves some keys in it.
static void run_against_model(struct tree **root, struct operations with) {
  uint32_t state = 1;
  int count = 0;
  for (int step = 0; step < STEPS; step++) {
    state = state * 1664525 + 1013904223;
    int key = (state >> 16) % KEYS;
    bool is_growing = step / 300 % 2 == 0;
    bool inserts = (state >> 28 != 0) == is_growing || (step % 1800 < 600 && state >> 30 == 1);
    void *old = NULL;
    bool was_there = inserts ? with.insert(root, key, &values[step], &old) : with.remove(root, key, &old);
    assert(was_there == (model[key] != NULL) && old == model[key]);
    model[key] = inserts ? &values[step] : NULL;
    count += inserts - was_there;
    assert(count_nodes(*root, 0, KEYS) == count);
    for (int other = 0; other < KEYS; other++) {
      void *found = NULL;
      assert(with.lookup(*root, other, &found) == (model[other] != NULL) && found == model[other]);
    }
    with.check(*root);
  }
  assert(count > 0);
}

#endif
