// Uses each container. Every check returns `false` if it runs out of memory, and frees all that it made.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "array_list.h"
#include "avl_tree.h"
#include "hash_table.h"
#include "heap.h"
#include "list.h"
#include "queue.h"
#include "values.h"

/*@ function int half(int x) = x / 2;
    function int larger(int a, int b) = max(a, b);
    function bool odd(int x) = x % 2 != 0; @*/

static int int_take(void *box) {
  int value = *(int *)box;
  free(box);
  return value;
}

//@ requires ?x :: Int(box); ensures half(x) :: Int(result);
static void *halve(void *box) {
  *(int *)box /= 2;
  return box;
}

//@ reads ?x :: Int(box); ensures result == larger(largest, x);
static long keep_largest(long largest, const void *box) {
  int value = *(const int *)box;
  return value > largest ? value : largest;
}

//@ reads ?x :: Int(box); ensures result == odd(x);
static bool is_odd(const void *box) {
  return *(const int *)box % 2 != 0;
}

//@ requires ?s :: ArrayList<Int>(array); ensures (result ? s ++ [value] : s) :: ArrayList<Int>(array);
static bool array_add(array_list *array, int value) {
  int *box = int_new(value);
  if (box != NULL && array_list_append(array, box)) {
    return true;
  }
  free(box);
  return false;
}

//@ ensures true;
static bool check_array_list(void) {
  array_list *array = array_list_new();
  if (array == NULL) {
    return false;
  }
  bool is_filled = array_add(array, 30) && array_add(array, 10);
  if (is_filled) {
    array_list_map(array, halve);
    //@ assert [15, 5] :: ArrayList<Int>(array), folded(larger, 0, [15, 5]) == 15;
    long largest = array_list_fold(array, keep_largest, 0);
    assert(largest == 15);
    array_list_sort(array, int_compare);
    int least = int_take(array_list_remove(array, 0));
    assert(least == 5);
  }
  array_list_free(array, free);
  return is_filled;
}

//@ requires *list |-> ?s :: List<Int>; ensures *list |-> (result ? s ++ [value] : s) :: List<Int>;
static bool list_add(list_entry **list, int value) {
  int *box = int_new(value);
  if (box != NULL && list_append(list, box)) {
    return true;
  }
  free(box);
  return false;
}

//@ ensures true;
static bool check_list(void) {
  list_entry *list = NULL;
  bool is_filled = list_add(&list, 4) && list_add(&list, 7) && list_add(&list, 2);
  if (is_filled) {
    list_remove_if(&list, is_odd, free);
    list_sort(&list, int_compare);
    int least = int_take(list_pop(&list));
    assert(least == 2);
    assert(list_length(list) == 1);
  }
  list_free(list, free);
  return is_filled;
}

// For values that own nothing.
static void keep(void *value) {
  (void)value;
}

//@ ensures true;
static bool check_queue(void) {
  static char first;
  static char second;
  queue *q = queue_new();
  if (q == NULL) {
    return false;
  }
  bool is_filled = queue_push_back(q, &second) && queue_push_front(q, &first);
  if (is_filled) {
    assert(queue_peek_back(q) == &second);
    void *front = queue_pop_front(q);
    assert(front == &first);
  }
  queue_free(q, keep);
  return is_filled;
}

//@ requires ?b :: Heap<Int>(h, ?less); ensures (result ? add(b, value) : b) :: Heap<Int>(h, less);
static bool heap_add(heap *h, int value) {
  int *box = int_new(value);
  if (box != NULL && heap_insert(h, box)) {
    return true;
  }
  free(box);
  return false;
}

//@ ensures true;
static bool check_heap(void) {
  heap *h = heap_new(int_compare);
  if (h == NULL) {
    return false;
  }
  bool is_filled = heap_add(h, 8) && heap_add(h, 3) && heap_add(h, 5);
  if (is_filled) {
    //@ assert ?b :: Heap<Int>(h, int_less), 3 in b;
    int least = int_take(heap_pop(h));
    assert(least == 3);
    assert(heap_size(h) == 2);
  }
  heap_free(h, free);
  return is_filled;
}

/*@ requires ?m :: HashTable<Text, Int>(table, ?code); reads ?t :: String(name);
    ensures (result ? m[t := value] : m) :: HashTable<Text, Int>(table, code); @*/
static bool table_add(hash_table *table, const char *name, int value) {
  char *key = text_new(name);
  int *box = int_new(value);
  if (key != NULL && box != NULL && hash_table_insert(table, key, box)) {
    return true;
  }
  free(key);
  free(box);
  return false;
}

//@ ensures true;
static bool check_hash_table(void) {
  hash_table *table = hash_table_new(text_hash, text_equal, free, free);
  if (table == NULL) {
    return false;
  }
  char *key = text_new("one");
  bool is_filled = key != NULL && table_add(table, "one", 1) && table_add(table, "two", 2) &&
                   hash_table_resize(table, 31);
  if (is_filled) {
    bool was_there = hash_table_remove(table, key);
    assert(was_there);
    assert(!hash_table_contains(table, key));
  }
  free(key);
  hash_table_free(table);
  return is_filled;
}

/*@ requires ?s :: AvlTree<Int>(tree, ?less);
    ensures ?t :: AvlTree<Int>(tree, less), result ==> t == add(s, value); @*/
static bool tree_add(avl_tree *tree, int value) {
  int *box = int_new(value);
  if (box == NULL) {
    return false;
  }
  enum avl_outcome outcome = avl_tree_insert(tree, box);
  if (outcome != AVL_ADDED) {
    free(box);
  }
  return outcome != AVL_NO_MEMORY;
}

//@ ensures true;
static bool check_avl_tree(void) {
  avl_tree *tree = avl_tree_new(int_compare, free);
  if (tree == NULL) {
    return false;
  }
  int *five = int_new(5);
  bool is_filled = five != NULL && tree_add(tree, 9) && tree_add(tree, 5) && tree_add(tree, 7);
  if (is_filled) {
    assert(avl_tree_contains(tree, five));
    avl_tree_remove(tree, five);
    int least = int_take(avl_tree_pop_least(tree));
    assert(least == 7);
  }
  free(five);
  avl_tree_free(tree);
  return is_filled;
}

int main(void) {
  if (check_array_list() && check_list() && check_queue() && check_heap() && check_hash_table() &&
      check_avl_tree()) {
    printf("%d containers work\n", 6);
    return EXIT_SUCCESS;
  }
  fprintf(stderr, "out of memory\n");
  return EXIT_FAILURE;
}
