// A set that owns its values, as a balanced search tree.
#ifndef AVL_TREE_H
#define AVL_TREE_H

#include "callbacks.h"

typedef struct avl_tree avl_tree;

enum avl_outcome { AVL_ADDED, AVL_PRESENT, AVL_NO_MEMORY };

avl_tree *avl_tree_new(compare_fn compare, destroy_fn destroy);

void avl_tree_free(avl_tree *tree);

bool avl_tree_is_empty(const avl_tree *tree);

bool avl_tree_contains(const avl_tree *tree, const void *wanted);

// Unless the value is added, the caller keeps it.
enum avl_outcome avl_tree_insert(avl_tree *tree, void *value);

void *avl_tree_pop_least(avl_tree *tree);

// Destroys the tree's own copy of the value, if it has one.
void avl_tree_remove(avl_tree *tree, const void *wanted);

#endif
