// A singly linked list of `void *` values, generic in what they own.
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

struct list {
  void *value;
  struct list *next;
};

/*@ type List<T>(struct list *p) : seq<T> {
      case p == NULL => [];
      case freeable(p), p->value |-> ?x :: T, p->next |-> ?n, ?xs :: List<T>(n) => [x] ++ xs;
    } @*/

//@ ensures [] :: List<?T>(result);
struct list *list_init(void) {
  return NULL;
}

//@ reads ?l :: List<?T>(list); ensures result <==> l == [];
bool list_is_empty(const struct list *list) {
  return list == NULL;
}

/*@ requires ?l :: List<?T>(list), ?x :: T(value);
    ensures  [x] ++ l :: List<T>(result); @*/
struct list *list_prepend(struct list *list, void *value) {
  struct list *node = malloc(sizeof *node);
  if (!node) abort();
  node->value = value;
  node->next = list;
  return node;
}

// Removes the first value, and hands it to the caller.
/*@ requires *list |-> ?l :: List<?T>, l != [];
    ensures  *list |-> l[1..len(l)] :: List<T>, l[0] :: T(result); @*/
void *list_pop(struct list **list) {
  struct list *node = *list;
  void *value = node->value;
  *list = node->next;
  free(node);
  return value;
}

/*@ reads ?l :: List<pure ?T>(list); requires l != [];
    ensures l[0] :: T(result); @*/
void *list_head(const struct list *list) {
  return list->value;
}

/*@ reads ?l :: List<pure ?T>(list); requires index < len(l);
    ensures l[index] :: T(result); @*/
void *list_nth(const struct list *list, size_t index) {
  //@ reads ?rest :: List<T>(list); invariant index < len(rest), rest[index] == l[old(index)];
  for (; index > 0; index--) list = list->next;
  return list->value;
}

// Replaces a value, and hands the old one to the caller.
/*@ requires ?l :: List<?T>(list), ?x :: T(value), index < len(l);
    ensures  l[index := x] :: List<T>(list), l[index] :: T(result); @*/
void *list_update_nth(struct list *list, size_t index, void *value) {
  if (index > 0) return list_update_nth(list->next, index - 1, value);
  void *previous = list->value;
  list->value = value;
  return previous;
}

/*@ reads ?l :: List<?T>(list); requires len(l) <= SIZE_MAX;
    ensures result == len(l); @*/
size_t list_length(const struct list *list) {
  size_t length = 0;
  //@ reads ?rest :: List<T>(list); invariant length + len(rest) == len(l);
  for (; list; list = list->next) length++;
  return length;
}

// Reverses `list` onto the front of the accumulator `done`.
/*@ requires ?l :: List<?T>(list), ?d :: List<T>(done);
    ensures  rev(l) ++ d :: List<T>(result); @*/
struct list *list_reverse_onto(struct list *list, struct list *done) {
  if (!list) return done;
  struct list *rest = list->next;
  list->next = done;
  return list_reverse_onto(rest, list);
}

//@ requires ?l :: List<?T>(list); ensures rev(l) :: List<T>(result);
struct list *list_reverse(struct list *list) {
  return list_reverse_onto(list, list_init());
}

//@ requires ?l :: List<?T>(list); ensures rev(l) :: List<T>(result);
struct list *list_reverse_in_place(struct list *list) {
  struct list *done = NULL;
  //@ invariant ?todo :: List<T>(list), ?d :: List<T>(done), rev(l) == rev(todo) ++ d;
  while (list) {
    struct list *rest = list->next;
    list->next = done;
    done = list;
    list = rest;
  }
  return done;
}

// The values must own nothing; pop those that do.
//@ requires _ :: List<pure ?T>(list);
void list_free(struct list *list) {
  //@ invariant _ :: List<T>(list);
  while (list) {
    struct list *rest = list->next;
    free(list);
    list = rest;
  }
}

// A client whose values are heap objects.

//@ type Box(int *p) : int { case freeable(p), *p |-> ?x => x; }

//@ ensures value :: Box(result);
static int *box(int value) {
  int *p = malloc(sizeof *p);
  if (!p) abort();
  *p = value;
  return p;
}

//@ requires ?x :: Box(p); ensures result == x;
static int unbox(int *p) {
  int value = *p;
  free(p);
  return value;
}

//@ ensures result == 123;
int list_client(void) {
  struct list *list = list_prepend(list_init(), box(1));
  list = list_prepend(list, box(0));
  list = list_prepend(list, box(3));
  unbox(list_update_nth(list, 1, box(2)));
  list = list_reverse_in_place(list);
  int digits = unbox(list_pop(&list));
  digits = 10 * digits + unbox(list_pop(&list));
  return 10 * digits + unbox(list_pop(&list));
}
