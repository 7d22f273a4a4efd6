#include "array_list.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define FIRST_CAPACITY 4

struct array_list {
  void **data;
  size_t length;
  size_t capacity;
};

/*@ type ArrayList<T>(array_list *list) : seq<T> {
      case freeable(list), list->data |-> ?data, list->length |-> ?n, list->capacity |-> ?c, 0 < c,
           freeable(data, c), data[0..n] |-> ?s :: T, data[n..c] |-> _ => s;
    } @*/

array_list *array_list_new(void) {
  array_list *list = malloc(sizeof *list);
  if (list == NULL) {
    return NULL;
  }
  list->data = malloc(FIRST_CAPACITY * sizeof *list->data);
  if (list->data == NULL) {
    free(list);
    return NULL;
  }
  list->length = 0;
  list->capacity = FIRST_CAPACITY;
  return list;
}

void array_list_free(array_list *list, destroy_fn destroy) {
  array_list_clear(list, destroy);
  free(list->data);
  free(list);
}

void array_list_clear(array_list *list, destroy_fn destroy) {
  //@ invariant _ :: ArrayList<T>(list);
  while (list->length > 0) {
    list->length--;
    destroy(list->data[list->length]);
  }
}

size_t array_list_length(const array_list *list) {
  return list->length;
}

void *array_list_get(const array_list *list, size_t index) {
  return list->data[index];
}

void *array_list_replace(array_list *list, size_t index, void *value) {
  void *old = list->data[index];
  list->data[index] = value;
  return old;
}

static bool grow(array_list *list, size_t capacity) {
  if (capacity > SIZE_MAX / sizeof *list->data) {
    return false;
  }
  void **data = realloc(list->data, capacity * sizeof *data);
  if (data == NULL) {
    return false;
  }
  list->data = data;
  list->capacity = capacity;
  return true;
}

bool array_list_reserve(array_list *list, size_t capacity) {
  return capacity <= list->capacity || grow(list, capacity);
}

bool array_list_insert(array_list *list, size_t index, void *value) {
  if (list->length == list->capacity && !grow(list, 2 * list->capacity)) {
    return false;
  }
  memmove(&list->data[index + 1], &list->data[index], (list->length - index) * sizeof *list->data);
  list->data[index] = value;
  list->length++;
  return true;
}

bool array_list_append(array_list *list, void *value) {
  return array_list_insert(list, list->length, value);
}

bool array_list_prepend(array_list *list, void *value) {
  return array_list_insert(list, 0, value);
}

void *array_list_remove(array_list *list, size_t index) {
  void *value = list->data[index];
  list->length--;
  memmove(&list->data[index], &list->data[index + 1], (list->length - index) * sizeof *list->data);
  return value;
}

size_t array_list_index_of(const array_list *list, equal_fn equal, const void *wanted) {
  size_t i;
  //@ invariant i <= len(s), forall (k in 0..i) s[k] != x;
  for (i = 0; i < list->length; i++) {
    if (equal(list->data[i], wanted)) {
      break;
    }
  }
  return i;
}

//@ requires data[0..?n] |-> ?s :: ?T, i < j < n; ensures data[0..n] |-> s[i := s[j]][j := s[i]] :: T;
static void swap(void **data, size_t i, size_t j) {
  void *kept = data[i];
  data[i] = data[j];
  data[j] = kept;
}

void array_list_reverse(array_list *list) {
  void **data = list->data;
  size_t length = list->length;
  /*@ invariant i <= length / 2, data[0..length] |-> ?t :: T,
                forall (k in 0..length) t[k] == (i <= k < length - i ? s[k] : s[length - 1 - k]); @*/
  for (size_t i = 0; i < length / 2; i++) {
    swap(data, i, length - 1 - i);
  }
}

void array_list_map(array_list *list, map_fn map) {
  void **data = list->data;
  size_t length = list->length;
  /*@ invariant i <= length, data[0..i] |-> map(image, s[0..i]) :: U,
                data[i..length] |-> s[i..length] :: T; @*/
  for (size_t i = 0; i < length; i++) {
    data[i] = map(data[i]);
  }
}

long array_list_fold(const array_list *list, fold_fn fold, long total) {
  //@ invariant i <= len(s), total == folded(step, old(total), s[0..i]);
  for (size_t i = 0; i < list->length; i++) {
    total = fold(total, list->data[i]);
  }
  return total;
}

// An insertion sort.
void array_list_sort(array_list *list, compare_fn compare) {
  void **data = list->data;
  size_t length = list->length;
  /*@ invariant i <= length, data[0..length] |-> ?t :: T, perm(t, s),
                forall (a in 0..i, b in a..i) !less(t[b], t[a]); @*/
  for (size_t i = 0; i < length; i++) {
    size_t j = i;
    /*@ invariant j <= i, data[0..length] |-> ?u :: T, perm(u, s),
                  forall (a in 0..i + 1, b in a..i + 1) b != j ==> !less(u[b], u[a]); @*/
    while (j > 0 && compare(data[j], data[j - 1]) < 0) {
      swap(data, j - 1, j);
      j--;
    }
  }
}

size_t array_list_search(const array_list *list, compare_fn compare, const void *wanted) {
  size_t low = 0;
  size_t high = list->length;
  //@ invariant low <= high <= len(s), low == 0 || less(s[low - 1], x), high == len(s) || !less(s[high], x);
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (compare(list->data[middle], wanted) < 0) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}
