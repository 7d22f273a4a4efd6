#include "hash_table.h"

#include <stdlib.h>

#define FIRST_SIZE 7

typedef struct chain {
  void *key;
  void *value;
  struct chain *next;
} chain;

struct hash_table {
  chain **buckets;
  size_t size;
  hash_fn hash;
  equal_fn equal;
  destroy_fn destroy_key;
  destroy_fn destroy_value;
};

/*@ function bool placed<K, V>(int code(K), seq<map<K, V>> buckets) =
      forall (i in 0..len(buckets)) forall (k in buckets[i]) code(k) % len(buckets) == i;

    function map<K, V> joined<K, V>(seq<map<K, V>> maps) =
      maps == [] ? empty : union(joined(maps[0..len(maps) - 1]), maps[len(maps) - 1]);

    auto lemma joined_keeps<K, V>(seq<map<K, V>> maps, int i, K k)
      requires 0 <= i < len(maps), k in maps[i]; ensures k in joined(maps);

    auto lemma joined_adds_nothing<K, V>(seq<map<K, V>> maps, K k)
      requires k in joined(maps);
      ensures exists (i in 0..len(maps)) k in maps[i] && maps[i][k] == joined(maps)[k];

    type Chain<K, V>(chain *p) : map<K, V> {
      case p == NULL => empty;
      case freeable(p), p->key |-> ?k :: K, p->value |-> ?x :: V, p->next |-> ?rest :: Chain<K, V>,
           !(k in rest) => rest[k := x];
    }

    type Callbacks<K, V>(hash_table *table) : int {
      case table->equal |-> _ :: equal_fn<K>, table->destroy_key |-> _ :: destroy_fn<K>,
           table->destroy_value |-> _ :: destroy_fn<V> => 0;
    }

    type HashTable<K, V>(hash_table *table, int code(K)) : map<K, V> {
      case freeable(table), table->hash |-> _ :: hash_fn<K>(_, code), _ :: Callbacks<K, V>(table),
           table->buckets |-> ?buckets, table->size |-> ?n, n > 0, freeable(buckets, n),
           buckets[0..n] |-> ?maps :: Chain<K, V>, placed(code, maps) => joined(maps);
    } @*/

hash_table *hash_table_new(hash_fn hash, equal_fn equal, destroy_fn destroy_key, destroy_fn destroy_value) {
  hash_table *table = malloc(sizeof *table);
  chain **buckets = calloc(FIRST_SIZE, sizeof *buckets);
  if (table == NULL || buckets == NULL) {
    free(table);
    free(buckets);
    return NULL;
  }
  *table = (hash_table){buckets, FIRST_SIZE, hash, equal, destroy_key, destroy_value};
  return table;
}

static void free_first(chain **link, destroy_fn destroy_key, destroy_fn destroy_value) {
  chain *entry = *link;
  *link = entry->next;
  destroy_key(entry->key);
  destroy_value(entry->value);
  free(entry);
}

//@ requires _ :: Chain<?K, ?V>(entries), _ :: destroy_fn<K>(destroy_key), _ :: destroy_fn<V>(destroy_value);
static void chain_free(chain *entries, destroy_fn destroy_key, destroy_fn destroy_value) {
  //@ invariant _ :: Chain<K, V>(entries);
  while (entries != NULL) {
    free_first(&entries, destroy_key, destroy_value);
  }
}

void hash_table_free(hash_table *table) {
  chain **buckets = table->buckets;
  size_t size = table->size;
  //@ invariant i <= size, buckets[0..i] |-> _, buckets[i..size] |-> _ :: Chain<K, V>;
  for (size_t i = 0; i < size; i++) {
    chain_free(buckets[i], table->destroy_key, table->destroy_value);
  }
  free(buckets);
  free(table);
}

static chain **bucket_of(const hash_table *table, const void *key) {
  unsigned hash = table->hash(key);
  return &table->buckets[hash % table->size];
}

bool hash_table_contains(const hash_table *table, const void *key) {
  //@ reads ?rest :: Chain<K, V>(entry); invariant k in m <==> k in rest;
  for (const chain *entry = *bucket_of(table, key); entry != NULL; entry = entry->next) {
    if (table->equal(entry->key, key)) {
      return true;
    }
  }
  return false;
}

bool hash_table_lookup(const hash_table *table, const void *key, void **value) {
  const chain *entry = *bucket_of(table, key);
  //@ reads ?rest :: Chain<K, V>(entry); invariant k in m <==> k in rest, k in m ==> m[k] == rest[k];
  while (entry != NULL && !table->equal(entry->key, key)) {
    entry = entry->next;
  }
  if (entry == NULL) {
    return false;
  }
  *value = entry->value;
  return true;
}

/*@ requires *link |-> ?m :: Chain<?K, ?V>; reads ?k :: K(key), _ :: Callbacks<K, V>(table);
    ensures *link |-> remove(m, k) :: Chain<K, V>, result == (k in m); @*/
static bool chain_remove(chain **link, const void *key, const hash_table *table) {
  if (*link == NULL) {
    return false;
  }
  if (!table->equal((*link)->key, key)) {
    return chain_remove(&(*link)->next, key, table);
  }
  free_first(link, table->destroy_key, table->destroy_value);
  return true;
}

bool hash_table_insert(hash_table *table, void *key, void *value) {
  chain *entry = malloc(sizeof *entry);
  if (entry == NULL) {
    return false;
  }
  chain **bucket = bucket_of(table, key);
  chain_remove(bucket, key, table);
  *entry = (chain){key, value, *bucket};
  *bucket = entry;
  return true;
}

bool hash_table_remove(hash_table *table, const void *key) {
  chain **bucket = bucket_of(table, key);
  return chain_remove(bucket, key, table);
}

/*@ requires ?m :: Chain<?K, ?V>(entries), buckets[0..size] |-> ?before :: Chain<K, V>, size > 0,
             _ :: hash_fn<K>(hash, ?code), placed(code, before), forall (k in m) !(k in joined(before));
    ensures buckets[0..size] |-> ?after :: Chain<K, V>, placed(code, after),
            joined(after) == union(joined(before), m); @*/
static void move_chain(chain *entries, chain **buckets, size_t size, hash_fn hash) {
  /*@ invariant ?rest :: Chain<K, V>(entries), buckets[0..size] |-> ?now :: Chain<K, V>, placed(code, now),
                union(joined(now), rest) == union(joined(before), m), forall (k in rest) !(k in joined(now)); @*/
  while (entries != NULL) {
    chain *entry = entries;
    size_t slot = hash(entry->key) % size;
    entries = entry->next;
    entry->next = buckets[slot];
    buckets[slot] = entry;
  }
}

bool hash_table_resize(hash_table *table, size_t size) {
  chain **buckets = calloc(size, sizeof *buckets);
  if (buckets == NULL) {
    return false;
  }
  chain **old = table->buckets;
  size_t old_size = table->size;
  /*@ assert old[0..old_size] |-> ?maps :: Chain<K, V>;
      invariant i <= old_size, old[0..i] |-> _, old[i..old_size] |-> maps[i..old_size] :: Chain<K, V>,
                buckets[0..size] |-> ?now :: Chain<K, V>, placed(code, now), joined(now) == joined(maps[0..i]); @*/
  for (size_t i = 0; i < old_size; i++) {
    move_chain(old[i], buckets, size, table->hash);
  }
  free(old);
  table->buckets = buckets;
  table->size = size;
  return true;
}
