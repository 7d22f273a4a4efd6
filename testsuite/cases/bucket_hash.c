// A hash table with `int` keys and `void *` values, whose buckets are dynamic arrays of entries.
#include <stdbool.h>
#include <stdlib.h>

#include "dynamic_array.h"

struct entry {
  int key;
  void *value;
};

struct hash {
  struct array **buckets;
  size_t count;
};

/*@ function map<int, A> to_map<A>(seq<(int, A)> s) =
      s == [] ? empty : to_map(s[0..len(s) - 1])[s[len(s) - 1].0 := s[len(s) - 1].1];
    auto lemma to_map_has<A>(seq<(int, A)> s) ensures forall (i in 0..len(s)) s[i].0 in to_map(s);
    auto lemma to_map_from<A>(seq<(int, A)> s, int k) requires k in to_map(s);
      ensures exists (i in 0..len(s)) s[i] == (k, to_map(s)[k]);

    function map<int, A> merged<A>(seq<map<int, A>> s) =
      s == [] ? empty : union(merged(s[0..len(s) - 1]), s[len(s) - 1]);
    auto lemma merged_has<A>(seq<map<int, A>> s, int i, int k)
      requires 0 <= i < len(s), k in s[i]; ensures k in merged(s);
    auto lemma merged_from<A>(seq<map<int, A>> s, int k) requires k in merged(s);
      ensures exists (i in 0..len(s)) k in s[i] && s[i][k] == merged(s)[k];

    type Entry<T>(struct entry *e) : (int, T) {
      case freeable(e), e->key |-> ?k, e->value |-> ?x :: T => (k, x);
    }
    type Entries<T>(struct array *a) : seq<(int, T)> {
      case ?ps :: Array(a), ?es :: each (i in 0..len(ps)) Entry<T>(ps[i]) => es;
    }
    type Bucket<T>(struct array *a) : map<int, T> {
      case ?es :: Entries<T>(a), forall (i in 0..len(es)) forall (j in 0..i) es[i].0 != es[j].0
        => to_map(es);
    }
    type Hash<T>(struct hash *h) : map<int, T> {
      case freeable(h), h->buckets |-> ?buckets, h->count |-> ?n, n > 0, freeable(buckets, n),
           buckets[0..n] |-> ?ms :: Bucket<T>,
           forall (i in 0..n) forall (k in ms[i]) (size_t)k % n == i => merged(ms);
    } @*/

// The position of `key` in the bucket, or else the bucket's length.
/*@ reads ?es :: Entries<?T>(bucket);
    ensures result <= len(es), result < len(es) ==> es[result].0 == key,
            forall (i in 0..result) es[i].0 != key; @*/
static size_t bucket_find(const struct array *bucket, int key) {
  size_t i = 0;
  //@ invariant i <= len(es), forall (j in 0..i) es[j].0 != key;
  for (; i < array_length(bucket); i++) {
    const struct entry *entry = array_get(bucket, i);
    if (entry->key == key) break;
  }
  return i;
}

/*@ requires ?m :: Bucket<?T>(bucket), ?x :: T(value), !(key in m);
    ensures  m[key := x] :: Bucket<T>(bucket); @*/
static void bucket_add(struct array *bucket, int key, void *value) {
  struct entry *entry = malloc(sizeof *entry);
  if (!entry) abort();
  entry->key = key;
  entry->value = value;
  array_push(bucket, entry);
}

/*@ requires ?m :: Bucket<?T>(bucket), *value |-> _;
    ensures  result <==> key in m, remove(m, key) :: Bucket<T>(bucket),
             if (result) { *value |-> m[key] :: T } else { *value |-> _ }; @*/
static bool bucket_remove(struct array *bucket, int key, void **value) {
  size_t i = bucket_find(bucket, key);
  if (i == array_length(bucket)) return false;
  struct entry *entry = array_pop(bucket);
  if (i < array_length(bucket)) entry = array_set(bucket, i, entry);
  *value = entry->value;
  free(entry);
  return true;
}

// Removes any one key, unless the bucket is empty.
/*@ requires ?m :: Bucket<?T>(bucket), *key |-> _, *value |-> _;
    ensures  if (result) {
               *key |-> ?k, k in m, *value |-> m[k] :: T, remove(m, k) :: Bucket<T>(bucket)
             } else { *key |-> _, *value |-> _, m == empty, m :: Bucket<T>(bucket) }; @*/
static bool bucket_pop(struct array *bucket, int *key, void **value) {
  if (array_length(bucket) == 0) return false;
  struct entry *entry = array_pop(bucket);
  *key = entry->key;
  *value = entry->value;
  free(entry);
  return true;
}

static struct array *bucket_of(const struct hash *h, int key) {
  return h->buckets[(size_t)key % h->count];
}

//@ requires count > 0; ensures empty :: Hash<?T>(result);
struct hash *hash_new(size_t count) {
  struct hash *h = malloc(sizeof *h);
  struct array **buckets = calloc(count, sizeof *buckets);
  if (!h || !buckets) abort();
  //@ invariant i <= count, buckets[0..i] |-> repeat([], i) :: Array, buckets[i..count] |-> _;
  for (size_t i = 0; i < count; i++) buckets[i] = array_new();
  h->buckets = buckets;
  h->count = count;
  return h;
}

//@ reads ?m :: Hash<?T>(h); ensures result <==> key in m;
bool hash_contains(const struct hash *h, int key) {
  const struct array *bucket = bucket_of(h, key);
  return bucket_find(bucket, key) < array_length(bucket);
}

/*@ reads ?m :: Hash<pure ?T>(h); requires *value |-> _;
    ensures result <==> key in m, if (result) { *value |-> m[key] :: T } else { *value |-> _ }; @*/
bool hash_lookup(const struct hash *h, int key, void **value) {
  const struct array *bucket = bucket_of(h, key);
  size_t i = bucket_find(bucket, key);
  if (i == array_length(bucket)) return false;
  const struct entry *entry = array_get(bucket, i);
  *value = entry->value;
  return true;
}

// If the key was there, hands its old value back.
/*@ requires ?m :: Hash<?T>(h), ?x :: T(value), *replaced |-> _;
    ensures  m[key := x] :: Hash<T>(h), result <==> key in m,
             if (result) { *replaced |-> m[key] :: T } else { *replaced |-> _ }; @*/
bool hash_insert(struct hash *h, int key, void *value, void **replaced) {
  struct array *bucket = bucket_of(h, key);
  bool was_there = bucket_remove(bucket, key, replaced);
  bucket_add(bucket, key, value);
  return was_there;
}

/*@ requires ?m :: Hash<?T>(h), *value |-> _;
    ensures  remove(m, key) :: Hash<T>(h), result <==> key in m,
             if (result) { *value |-> m[key] :: T } else { *value |-> _ }; @*/
bool hash_remove(struct hash *h, int key, void **value) {
  return bucket_remove(bucket_of(h, key), key, value);
}

// A new array of entries, with each key once.
//@ reads ?m :: Hash<pure ?T>(h); ensures m :: Bucket<T>(result);
struct array *hash_entries(const struct hash *h) {
  struct array *all = array_new();
  size_t count = h->count;
  /*@ invariant i <= count, ?done :: Bucket<T>(all), forall (k in done) done[k] == m[k],
        forall (int k) k in done <==> k in m && (size_t)k % count < i; @*/
  for (size_t i = 0; i < count; i++) {
    const struct array *bucket = h->buckets[i];
    //@ assert ?es :: Entries<T>(bucket);
    /*@ invariant j <= len(es), ?some :: Bucket<T>(all), forall (k in some) some[k] == m[k],
          forall (int k) k in some <==> k in done || exists (n in 0..j) es[n].0 == k; @*/
    for (size_t j = 0; j < array_length(bucket); j++) {
      const struct entry *entry = array_get(bucket, j);
      bucket_add(all, entry->key, entry->value);
    }
  }
  return all;
}

// Empties a bucket into a table that has none of its keys, and frees it.
/*@ requires ?m :: Hash<?T>(h), ?b :: Bucket<T>(bucket), forall (k in b) !(k in m);
    ensures  union(m, b) :: Hash<T>(h); @*/
static void move_bucket(struct hash *h, struct array *bucket) {
  int key;
  void *value;
  /*@ invariant ?now :: Hash<T>(h), ?rest :: Bucket<T>(bucket), key |-> _, value |-> _,
        union(now, rest) == union(m, b), forall (k in rest) !(k in now); @*/
  while (bucket_pop(bucket, &key, &value)) {
    void *unused;
    hash_insert(h, key, value, &unused);
  }
  array_free(bucket);
}

// Spreads the entries over `count` buckets.
//@ requires ?m :: Hash<?T>(h), count > 0; ensures m :: Hash<T>(h);
void hash_rehash(struct hash *h, size_t count) {
  struct hash *larger = hash_new(count);
  struct array **buckets = h->buckets;
  size_t n = h->count;
  //@ assert buckets[0..n] |-> ?ms :: Bucket<T>;
  /*@ invariant i <= n, buckets[0..i] |-> _, buckets[i..n] |-> ms[i..n] :: Bucket<T>,
        merged(ms[0..i]) :: Hash<T>(larger); @*/
  for (size_t i = 0; i < n; i++) move_bucket(larger, buckets[i]);
  free(buckets);
  *h = *larger;
  free(larger);
}

// The values must own nothing; remove those that do.
//@ requires _ :: Bucket<pure ?T>(entries);
void entries_free(struct array *entries) {
  //@ invariant ?es :: Entries<T>(entries); decreases len(es);
  while (array_length(entries) > 0) free(array_pop(entries));
  array_free(entries);
}

//@ requires _ :: Hash<pure ?T>(h);
void hash_free(struct hash *h) {
  struct array **buckets = h->buckets;
  size_t n = h->count;
  //@ invariant i <= n, buckets[0..i] |-> _, buckets[i..n] |-> _ :: Bucket<T>;
  for (size_t i = 0; i < n; i++) entries_free(buckets[i]);
  free(buckets);
  free(h);
}

// A client whose values are heap objects.

//@ type Score(int *p) : int { case freeable(p), *p |-> ?x => x; }

//@ ensures value :: Score(result);
static int *score_new(int value) {
  int *p = malloc(sizeof *p);
  if (!p) abort();
  *p = value;
  return p;
}

//@ requires ?x :: Score(p); ensures result == x;
static int score_take(int *p) {
  int value = *p;
  free(p);
  return value;
}

//@ ensures result == 123;
int hash_client(void) {
  struct hash *h = hash_new(1);
  void *value;
  hash_insert(h, 20, score_new(1), &value);
  hash_insert(h, -7, score_new(2), &value);
  hash_rehash(h, 8);
  hash_insert(h, 20, score_new(3), &value);
  int digits = score_take(value);
  hash_remove(h, -7, &value);
  digits = 10 * digits + score_take(value);
  hash_remove(h, 20, &value);
  hash_free(h);
  return 10 * digits + score_take(value);
}
