// A map that owns its keys and values, as a hash table with chaining.
#ifndef HASH_TABLE_H
#define HASH_TABLE_H

#include <stddef.h>

#include "callbacks.h"

typedef struct hash_table hash_table;

hash_table *hash_table_new(hash_fn hash, equal_fn equal, destroy_fn destroy_key, destroy_fn destroy_value);

void hash_table_free(hash_table *table);

bool hash_table_contains(const hash_table *table, const void *key);

// Copies the key's value to `*value`, if it has one.
bool hash_table_lookup(const hash_table *table, const void *key, void **value);

// Destroys any old key and value. Returns `false` when out of memory, and then the caller keeps the new ones.
bool hash_table_insert(hash_table *table, void *key, void *value);

// Returns whether the key was there.
bool hash_table_remove(hash_table *table, const void *key);

// Spreads the entries over this many buckets. Returns `false` when out of memory.
bool hash_table_resize(hash_table *table, size_t buckets);

#endif
