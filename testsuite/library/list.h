// A singly linked list, given by its first entry; NULL is the empty one.
#ifndef LIST_H
#define LIST_H

#include <stddef.h>

#include "callbacks.h"

typedef struct list_entry {
  void *value;
  struct list_entry *next;
} list_entry;

void list_free(list_entry *list, destroy_fn destroy);

// These two return `false` when out of memory.

bool list_prepend(list_entry **list, void *value);

bool list_append(list_entry **list, void *value);

void *list_pop(list_entry **list);

bool list_contains(const list_entry *list, equal_fn equal, const void *wanted);

void list_reverse(list_entry **list);

// Destroys the values that pass the test.
void list_remove_if(list_entry **list, test_fn test, destroy_fn destroy);

void list_sort(list_entry **list, compare_fn compare);

#endif
