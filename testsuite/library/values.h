// Integers and strings on the heap, with their callbacks.
#ifndef VALUES_H
#define VALUES_H

#include <stdbool.h>

// These return NULL when out of memory. Release the results with `free`.

int *int_new(int value);

char *text_new(const char *text);

int int_compare(const void *a, const void *b);

bool int_equal(const void *a, const void *b);

unsigned int_hash(const void *key);

bool text_equal(const void *a, const void *b);

unsigned text_hash(const void *key);

#endif
