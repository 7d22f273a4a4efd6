// Integers and strings on the heap, with their callbacks.
#ifndef VALUES_H
#define VALUES_H

#include <stdbool.h>

/*@ type Int(int *p) : int { case freeable(p), *p |-> ?x => x; }
    type Text(char *p) : seq<int> { case ?t :: String(p), freeable(p, len(t) + 1) => t; }

    function bool int_less(int x, int y) = x < y;
    function int int_code(int x) = (unsigned)x ^ ((unsigned)x >> 16);
    function int text_code(seq<int> t) =
      t == [] ? 5381 : (unsigned)(text_code(t[0..len(t) - 1]) * 33 + (unsigned char)t[len(t) - 1]); @*/

// These return NULL when out of memory. Release the results with `free`.

//@ ensures if (result != NULL) { value :: Int(result) };
int *int_new(int value);

//@ reads ?t :: String(text); ensures if (result != NULL) { t :: Text(result) };
char *text_new(const char *text);

//@ reads ?x :: Int(a), ?y :: Int(b); ensures result < 0 <==> int_less(x, y), result > 0 <==> y < x;
int int_compare(const void *a, const void *b);

//@ reads ?x :: Int(a), ?y :: Int(b); ensures result == (x == y);
bool int_equal(const void *a, const void *b);

//@ reads ?x :: Int(key); ensures result == int_code(x);
unsigned int_hash(const void *key);

//@ reads ?x :: Text(a), ?y :: Text(b); ensures result == (x == y);
bool text_equal(const void *a, const void *b);

//@ reads ?t :: Text(key); ensures result == text_code(t);
unsigned text_hash(const void *key);

#endif
