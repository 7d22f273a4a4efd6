// A header and its elements in one block.
#include <stdlib.h>
#include <string.h>

struct array { size_t length; int items[]; };

/*@ type Array(struct array *a) : seq<int> {
      case a->length |-> ?n, freeable((void *)a, sizeof(struct array) + n * sizeof(int)), a->items[0..n] |-> ?s => s;
    } @*/

//@ requires n < 1000; ensures if (result != NULL) { repeat(0, n) :: Array(result) };
struct array *array_new(size_t n) {
  struct array *a = malloc(sizeof *a + n * sizeof a->items[0]);
  if (!a) return NULL;
  a->length = n;
  memset(a->items, 0, n * sizeof a->items[0]);
  return a;
}

//@ reads ?s :: Array(a); ensures result == (i < len(s) ? s[i] : -1);
int array_get(const struct array *a, size_t i) { return i < a->length ? a->items[i] : -1; }

//@ requires ?s :: Array(a), len(s) < 1000; ensures s ++ [x] :: Array(result);
struct array *array_push(struct array *a, int x) {
  a = realloc(a, sizeof *a + (a->length + 1) * sizeof(int));
  if (!a) abort();
  a->items[a->length++] = x;
  return a;
}

//@ requires _ :: Array(a);
void array_free(struct array *a) { free(a); }

//@ reads _ :: Array(a);
int bad_one_past(const struct array *a) { return a->items[a->length]; } //~ ownership

void bad_allocates_only_the_header(void) {
  struct array *a = malloc(sizeof *a);
  if (a) a->items[0] = 1; //~ ownership
  free(a);
}
