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

static void chain_free(chain *entries, destroy_fn destroy_key, destroy_fn destroy_value) {
  while (entries != NULL) {
    free_first(&entries, destroy_key, destroy_value);
  }
}

void hash_table_free(hash_table *table) {
  chain **buckets = table->buckets;
  size_t size = table->size;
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
  for (const chain *entry = *bucket_of(table, key); entry != NULL; entry = entry->next) {
    if (table->equal(entry->key, key)) {
      return true;
    }
  }
  return false;
}

bool hash_table_lookup(const hash_table *table, const void *key, void **value) {
  const chain *entry = *bucket_of(table, key);
  while (entry != NULL && !table->equal(entry->key, key)) {
    entry = entry->next;
  }
  if (entry == NULL) {
    return false;
  }
  *value = entry->value;
  return true;
}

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

static void move_chain(chain *entries, chain **buckets, size_t size, hash_fn hash) {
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
  for (size_t i = 0; i < old_size; i++) {
    move_chain(old[i], buckets, size, table->hash);
  }
  free(old);
  table->buckets = buckets;
  table->size = size;
  return true;
}
