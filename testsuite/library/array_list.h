// A growable array. A function that returns `false` is out of memory, and has changed nothing.
#ifndef ARRAY_LIST_H
#define ARRAY_LIST_H

#include <stddef.h>

#include "callbacks.h"

typedef struct array_list array_list;

/*@ type ArrayList<T>(array_list *list) : seq<T> derives functor;

    function int folded<A>(int step(int, A), int total, seq<A> s) =
      s == [] ? total : step(folded(step, total, s[0..len(s) - 1]), s[len(s) - 1]); @*/

//@ ensures if (result != NULL) { [] :: ArrayList<?T>(result) };
array_list *array_list_new(void);

//@ requires _ :: ArrayList<?T>(list), _ :: destroy_fn<T>(destroy);
void array_list_free(array_list *list, destroy_fn destroy);

//@ requires _ :: ArrayList<?T>(list), _ :: destroy_fn<T>(destroy); ensures [] :: ArrayList<T>(list);
void array_list_clear(array_list *list, destroy_fn destroy);

//@ reads ?s :: ArrayList<?T>(list); ensures result == len(s);
size_t array_list_length(const array_list *list);

//@ reads ?s :: ArrayList<pure ?T>(list); requires index < len(s); ensures s[index] :: T(result);
void *array_list_get(const array_list *list, size_t index);

// Returns the value that was there.
/*@ requires ?s :: ArrayList<?T>(list), ?x :: T(value), index < len(s);
    ensures s[index := x] :: ArrayList<T>(list), s[index] :: T(result); @*/
void *array_list_replace(array_list *list, size_t index, void *value);

//@ requires ?s :: ArrayList<?T>(list); ensures s :: ArrayList<T>(list);
bool array_list_reserve(array_list *list, size_t capacity);

/*@ requires ?s :: ArrayList<?T>(list), ?x :: T(value), index <= len(s);
    ensures if (result) { s[0..index] ++ [x] ++ s[index..len(s)] :: ArrayList<T>(list) }
            else { s :: ArrayList<T>(list), x :: T(value) }; @*/
bool array_list_insert(array_list *list, size_t index, void *value);

/*@ requires ?s :: ArrayList<?T>(list), ?x :: T(value);
    ensures if (result) { s ++ [x] :: ArrayList<T>(list) } else { s :: ArrayList<T>(list), x :: T(value) }; @*/
bool array_list_append(array_list *list, void *value);

/*@ requires ?s :: ArrayList<?T>(list), ?x :: T(value);
    ensures if (result) { [x] ++ s :: ArrayList<T>(list) } else { s :: ArrayList<T>(list), x :: T(value) }; @*/
bool array_list_prepend(array_list *list, void *value);

/*@ requires ?s :: ArrayList<?T>(list), index < len(s);
    ensures s[0..index] ++ s[index + 1..len(s)] :: ArrayList<T>(list), s[index] :: T(result); @*/
void *array_list_remove(array_list *list, size_t index);

// The first index of a value equal to `wanted`, or else the length.
/*@ reads ?s :: ArrayList<?T>(list), ?x :: T(wanted); requires _ :: equal_fn<T>(equal);
    ensures result <= len(s), result < len(s) ==> s[result] == x, forall (k in 0..result) s[k] != x; @*/
size_t array_list_index_of(const array_list *list, equal_fn equal, const void *wanted);

//@ requires ?s :: ArrayList<?T>(list); ensures rev(s) :: ArrayList<T>(list);
void array_list_reverse(array_list *list);

/*@ requires ?s :: ArrayList<?T>(list), _ :: map_fn<T, ?U>(map, ?image);
    ensures map(image, s) :: ArrayList<U>(list); @*/
void array_list_map(array_list *list, map_fn map);

/*@ reads ?s :: ArrayList<?T>(list); requires _ :: fold_fn<T>(fold, ?step);
    ensures result == folded(step, total, s); @*/
long array_list_fold(const array_list *list, fold_fn fold, long total);

/*@ requires ?s :: ArrayList<?T>(list), _ :: compare_fn<T>(compare, ?less), total_order(less);
    ensures ?t :: ArrayList<T>(list), in_order(less, t), perm(t, s); @*/
void array_list_sort(array_list *list, compare_fn compare);

// In a sorted list, the first index whose value doesn't come before `wanted`.
/*@ reads ?s :: ArrayList<?T>(list), ?x :: T(wanted);
    requires _ :: compare_fn<T>(compare, ?less), total_order(less), in_order(less, s);
    ensures result <= len(s), forall (k in 0..len(s)) k < result <==> less(s[k], x); @*/
size_t array_list_search(const array_list *list, compare_fn compare, const void *wanted);

#endif
