// A map that owns its keys and values, as a hash table with chaining.
#ifndef HASH_TABLE_H
#define HASH_TABLE_H

#include <stddef.h>

#include "callbacks.h"

typedef struct hash_table hash_table;

//@ type HashTable<K, V>(hash_table *table, int code(K)) : map<K, V>;

/*@ requires _ :: hash_fn<?K>(hash, ?code), _ :: equal_fn<K>(equal),
             _ :: destroy_fn<K>(destroy_key), _ :: destroy_fn<?V>(destroy_value);
    ensures if (result != NULL) { empty :: HashTable<K, V>(result, code) }; @*/
hash_table *hash_table_new(hash_fn hash, equal_fn equal, destroy_fn destroy_key, destroy_fn destroy_value);

//@ requires _ :: HashTable<?K, ?V>(table, _);
void hash_table_free(hash_table *table);

//@ reads ?m :: HashTable<?K, ?V>(table, ?code), ?k :: K(key); ensures result == (k in m);
bool hash_table_contains(const hash_table *table, const void *key);

// Copies the key's value to `*value`, if it has one.
/*@ reads ?m :: HashTable<?K, pure ?V>(table, ?code), ?k :: K(key); requires *value |-> _;
    ensures result == (k in m), if (result) { *value |-> m[k] :: V } else { *value |-> _ }; @*/
bool hash_table_lookup(const hash_table *table, const void *key, void **value);

// Destroys any old key and value. Returns `false` when out of memory, and then the caller keeps the new ones.
/*@ requires ?m :: HashTable<?K, ?V>(table, ?code), ?k :: K(key), ?x :: V(value);
    ensures if (result) { m[k := x] :: HashTable<K, V>(table, code) }
            else { m :: HashTable<K, V>(table, code), k :: K(key), x :: V(value) }; @*/
bool hash_table_insert(hash_table *table, void *key, void *value);

// Returns whether the key was there.
/*@ requires ?m :: HashTable<?K, ?V>(table, ?code); reads ?k :: K(key);
    ensures remove(m, k) :: HashTable<K, V>(table, code), result == (k in m); @*/
bool hash_table_remove(hash_table *table, const void *key);

// Spreads the entries over this many buckets. Returns `false` when out of memory.
//@ requires ?m :: HashTable<?K, ?V>(table, ?code), buckets > 0; ensures m :: HashTable<K, V>(table, code);
bool hash_table_resize(hash_table *table, size_t buckets);

#endif
