// The functions that the containers call on their values.
#ifndef CALLBACKS_H
#define CALLBACKS_H

#include <stdbool.h>

/*@ function bool total_order<A>(bool less(A, A)) =
      (forall (A x) forall (A y) x != y <==> less(x, y) || less(y, x)) &&
      (forall (A x) forall (A y) forall (A z) less(x, y) && less(y, z) ==> less(x, z));

    function bool in_order<A>(bool less(A, A), seq<A> s) =
      forall (i in 0..len(s), j in i..len(s)) !less(s[j], s[i]); @*/

// Negative if `a` comes before `b`, and positive if it comes after.
/*@ generic<T>(bool less(T, T));
    reads ?x :: T(a), ?y :: T(b); ensures result < 0 <==> less(x, y), result > 0 <==> less(y, x); @*/
typedef int (*compare_fn)(const void *a, const void *b);

//@ generic<T>; reads ?x :: T(a), ?y :: T(b); ensures result == (x == y);
typedef bool (*equal_fn)(const void *a, const void *b);

// Equal keys have equal hashes.
//@ generic<T>(int hash(T)); reads ?x :: T(key); ensures result == hash(x);
typedef unsigned (*hash_fn)(const void *key);

// Releases all that a value owns.
//@ generic<T>; requires _ :: T(value);
typedef void (*destroy_fn)(void *value);

//@ generic<T>(bool passes(T)); reads ?x :: T(value); ensures result == passes(x);
typedef bool (*test_fn)(const void *value);

// Turns a value into another, and takes over what the first one owns.
//@ generic<T, U>(U image(T)); requires ?x :: T(value); ensures image(x) :: U(result);
typedef void *(*map_fn)(void *value);

//@ generic<T>(int step(int, T)); reads ?x :: T(value); ensures result == step(total, x);
typedef long (*fold_fn)(long total, const void *value);

#endif
