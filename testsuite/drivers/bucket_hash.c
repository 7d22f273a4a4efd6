#include "../cases/bucket_hash.c"
#include "../cases/dynamic_array.c"

#include <assert.h>

enum { KEYS = 23, LEAST = -11, ROUNDS = 3000 };
static int cells[ROUNDS];
static void *expected[KEYS];

static void expect_entries(const struct hash *h) {
  struct array *entries = hash_entries(h);
  bool seen[KEYS] = { false };
  for (size_t i = 0; i < array_length(entries); i++) {
    const struct entry *entry = array_get(entries, i);
    assert(!seen[entry->key - LEAST] && entry->value == expected[entry->key - LEAST]);
    seen[entry->key - LEAST] = true;
  }
  for (int k = 0; k < KEYS; k++) {
    void *value = NULL;
    assert(seen[k] == (expected[k] != NULL) && hash_contains(h, k + LEAST) == seen[k]);
    assert(hash_lookup(h, k + LEAST, &value) == seen[k] && (!seen[k] || value == expected[k]));
  }
  entries_free(entries);
}

int main(void) {
  struct hash *h = hash_new(3);
  unsigned random = 1;
  for (int round = 0; round < ROUNDS; round++) {
    random = random * 1103515245 + 12345;
    int k = (random >> 8) % KEYS;
    bool inserts = (random >> 20) % 3 != 0;
    void *old = NULL;
    bool was_there = inserts ? hash_insert(h, k + LEAST, &cells[round], &old) : hash_remove(h, k + LEAST, &old);
    assert(was_there == (expected[k] != NULL) && (!was_there || old == expected[k]));
    expected[k] = inserts ? &cells[round] : NULL;
    if (round % 50 == 0) hash_rehash(h, 1 + (random >> 24) % 9);
    expect_entries(h);
  }
  hash_free(h);
  assert(hash_client() == 123);
}
