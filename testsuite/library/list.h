// A singly linked list, given by its first entry; NULL is the empty one.
#ifndef LIST_H
#define LIST_H

#include <stddef.h>

#include "callbacks.h"

typedef struct list_entry {
  void *value;
  struct list_entry *next;
} list_entry;

/*@ type List<T>(list_entry *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->value |-> ?x :: T, p->next |-> ?rest :: List<T> => [x] ++ rest;
    }

    function seq<A> without<A>(bool passes(A), seq<A> s) =
      s == [] ? [] : (passes(s[0]) ? [] : [s[0]]) ++ without(passes, s[1..len(s)]); @*/

//@ requires _ :: List<?T>(list), _ :: destroy_fn<T>(destroy);
void list_free(list_entry *list, destroy_fn destroy);

// These two return `false` when out of memory.

/*@ requires *list |-> ?s :: List<?T>, ?x :: T(value);
    ensures if (result) { *list |-> [x] ++ s :: List<T> } else { *list |-> s :: List<T>, x :: T(value) }; @*/
bool list_prepend(list_entry **list, void *value);

/*@ requires *list |-> ?s :: List<?T>, ?x :: T(value);
    ensures if (result) { *list |-> s ++ [x] :: List<T> } else { *list |-> s :: List<T>, x :: T(value) }; @*/
bool list_append(list_entry **list, void *value);

//@ requires *list |-> ?s :: List<?T>, s != []; ensures *list |-> s[1..len(s)] :: List<T>, s[0] :: T(result);
void *list_pop(list_entry **list);

/*@ reads ?s :: List<?T>(list), ?x :: T(wanted); requires _ :: equal_fn<T>(equal);
    ensures result == (x in s); @*/
bool list_contains(const list_entry *list, equal_fn equal, const void *wanted);

//@ reads ?s :: List<?T>(list); ensures result == (size_t)len(s);
size_t list_length(const list_entry *list);

//@ requires *list |-> ?s :: List<?T>; ensures *list |-> rev(s) :: List<T>;
void list_reverse(list_entry **list);

// Destroys the values that pass the test.
/*@ requires *list |-> ?s :: List<?T>, _ :: test_fn<T>(test, ?passes), _ :: destroy_fn<T>(destroy);
    ensures *list |-> without(passes, s) :: List<T>; @*/
void list_remove_if(list_entry **list, test_fn test, destroy_fn destroy);

/*@ requires *list |-> ?s :: List<?T>, _ :: compare_fn<T>(compare, ?less), total_order(less);
    ensures *list |-> ?t :: List<T>, in_order(less, t), perm(t, s); @*/
void list_sort(list_entry **list, compare_fn compare);

#endif
