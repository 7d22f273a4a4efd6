// A set that owns its values, as a balanced search tree. The contracts say nothing of its height.
#ifndef AVL_TREE_H
#define AVL_TREE_H

#include "callbacks.h"

typedef struct avl_tree avl_tree;

enum avl_outcome { AVL_ADDED, AVL_PRESENT, AVL_NO_MEMORY };

//@ type AvlTree<T>(avl_tree *tree, bool less(T, T)) : set<T>;

/*@ requires _ :: compare_fn<?T>(compare, ?less), total_order(less), _ :: destroy_fn<T>(destroy);
    ensures if (result != NULL) { empty :: AvlTree<T>(result, less) }; @*/
avl_tree *avl_tree_new(compare_fn compare, destroy_fn destroy);

//@ requires _ :: AvlTree<?T>(tree, _);
void avl_tree_free(avl_tree *tree);

//@ reads ?s :: AvlTree<?T>(tree, ?less); ensures result == (s == empty);
bool avl_tree_is_empty(const avl_tree *tree);

//@ reads ?s :: AvlTree<?T>(tree, ?less), ?x :: T(wanted); ensures result == (x in s);
bool avl_tree_contains(const avl_tree *tree, const void *wanted);

// Unless the value is added, the caller keeps it.
/*@ requires ?s :: AvlTree<?T>(tree, ?less), ?x :: T(value);
    ensures result == AVL_PRESENT <==> x in s, result <= AVL_NO_MEMORY,
            if (result == AVL_ADDED) { add(s, x) :: AvlTree<T>(tree, less) }
            else { s :: AvlTree<T>(tree, less), x :: T(value) }; @*/
enum avl_outcome avl_tree_insert(avl_tree *tree, void *value);

/*@ requires ?s :: AvlTree<?T>(tree, ?less), s != empty;
    ensures ?x :: T(result), x in s, remove(s, x) :: AvlTree<T>(tree, less), forall (y in s) !less(y, x); @*/
void *avl_tree_pop_least(avl_tree *tree);

// Destroys the tree's own copy of the value, if it has one.
/*@ requires ?s :: AvlTree<?T>(tree, ?less); reads ?x :: T(wanted);
    ensures remove(s, x) :: AvlTree<T>(tree, less); @*/
void avl_tree_remove(avl_tree *tree, const void *wanted);

#endif
