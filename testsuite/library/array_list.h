// A growable array. A function that returns `false` is out of memory, and has changed nothing.
#ifndef ARRAY_LIST_H
#define ARRAY_LIST_H

#include <stddef.h>

#include "callbacks.h"

typedef struct array_list array_list;

array_list *array_list_new(void);

void array_list_free(array_list *list, destroy_fn destroy);

void array_list_clear(array_list *list, destroy_fn destroy);

size_t array_list_length(const array_list *list);

void *array_list_get(const array_list *list, size_t index);

// Returns the value that was there.
void *array_list_replace(array_list *list, size_t index, void *value);

bool array_list_reserve(array_list *list, size_t capacity);

bool array_list_insert(array_list *list, size_t index, void *value);

bool array_list_append(array_list *list, void *value);

bool array_list_prepend(array_list *list, void *value);

void *array_list_remove(array_list *list, size_t index);

// The first index of a value equal to `wanted`, or else the length.
size_t array_list_index_of(const array_list *list, equal_fn equal, const void *wanted);

void array_list_reverse(array_list *list);

void array_list_map(array_list *list, map_fn map);

long array_list_fold(const array_list *list, fold_fn fold, long total);

void array_list_sort(array_list *list, compare_fn compare);

// In a sorted list, the first index whose value doesn't come before `wanted`.
size_t array_list_search(const array_list *list, compare_fn compare, const void *wanted);

#endif
