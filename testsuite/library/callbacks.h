// The functions that the containers call on their values.
#ifndef CALLBACKS_H
#define CALLBACKS_H

#include <stdbool.h>

// Negative if `a` comes before `b`, and positive if it comes after.
typedef int (*compare_fn)(const void *a, const void *b);

typedef bool (*equal_fn)(const void *a, const void *b);

// Equal keys have equal hashes.
typedef unsigned (*hash_fn)(const void *key);

// Releases all that a value owns.
typedef void (*destroy_fn)(void *value);

typedef bool (*test_fn)(const void *value);

// Turns a value into another, and takes over what the first one owns.
typedef void *(*map_fn)(void *value);

typedef long (*fold_fn)(long total, const void *value);

#endif
