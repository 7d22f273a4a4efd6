// A growable array of `void *` values, generic in what they own.
#ifndef DYNAMIC_ARRAY_H
#define DYNAMIC_ARRAY_H

#include <stddef.h>

struct array {
  void **items;
  size_t length;
  size_t capacity;
};

/*@ type Array<T>(struct array *a) : seq<T> {
      case freeable(a), a->items |-> ?items, a->length |-> ?n, a->capacity |-> ?c,
           0 < c <= 4 * n + 4, freeable(items, c), items[0..n] |-> ?s :: T, items[n..c] |-> _ => s;
    } @*/

//@ ensures [] :: Array<?T>(result);
struct array *array_new(void);

// The values must own nothing; pop those that do.
//@ requires _ :: Array<pure ?T>(a);
void array_free(struct array *a);

//@ reads ?s :: Array<?T>(a); ensures result == len(s);
size_t array_length(const struct array *a);

/*@ reads ?s :: Array<pure ?T>(a); requires index < len(s);
    ensures s[index] :: T(result); @*/
void *array_get(const struct array *a, size_t index);

// Replaces a value, and hands the old one to the caller.
/*@ requires ?s :: Array<?T>(a), ?x :: T(value), index < len(s);
    ensures  s[index := x] :: Array<T>(a), s[index] :: T(result); @*/
void *array_set(struct array *a, size_t index, void *value);

//@ requires ?s :: Array<?T>(a), ?x :: T(value); ensures s ++ [x] :: Array<T>(a);
void array_push(struct array *a, void *value);

// Removes the last value, and hands it to the caller.
/*@ requires ?s :: Array<?T>(a), s != [];
    ensures  s[0..len(s) - 1] :: Array<T>(a), s[len(s) - 1] :: T(result); @*/
void *array_pop(struct array *a);

// Moves all the values of `other` to the end of `a`, and frees `other`.
//@ requires ?s :: Array<?T>(a), ?t :: Array<T>(other); ensures s ++ t :: Array<T>(a);
void array_concat(struct array *a, struct array *other);

/*@ generic<T, U>(U image(T)); requires ?x :: T(value); ensures image(x) :: U(result); @*/
typedef void *(*array_mapper)(void *value);

// Replaces each value by its image, which takes over what the value owned.
/*@ requires ?s :: Array<?T>(a), _ :: array_mapper<T, ?U>(mapper, ?image);
    ensures  map(image, s) :: Array<U>(a); @*/
void array_map(struct array *a, array_mapper mapper);

/*@ function int fold_left<A>(int step(int, A), int first, seq<A> s) =
      s == [] ? first : step(fold_left(step, first, s[0..len(s) - 1]), s[len(s) - 1]); @*/

/*@ generic<T>(int step(int, T)); reads ?x :: T(value); ensures result == step(so_far, x); @*/
typedef long (*array_folder)(long so_far, const void *value);

/*@ reads ?s :: Array<?T>(a); requires _ :: array_folder<T>(folder, ?step);
    ensures result == fold_left(step, first, s); @*/
long array_fold(const struct array *a, array_folder folder, long first);

#endif
