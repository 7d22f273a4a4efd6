// An array of callbacks may live in a heap block, but nothing gets into it unchecked.
#include <stdlib.h>
#include <string.h>

//@ ensures result > 0;
typedef int (*positive_fn)(void);

//@ ensures result == 1;
static int one(void) { return 1; }
static int zero(void) { return 0; }

//@ ensures result > 0;
int calls_from_a_table(void) {
  positive_fn *table = calloc(2, sizeof *table);
  if (!table) abort();
  table[1] = one;
  int value = table[0] ? 0 : table[1]();
  free(table);
  return value;
}

int bad_reads_a_plain_pointer_as_a_callback(void) {
  int (*plain)(void) = zero;
  positive_fn *table = (void *)&plain;
  return table[0](); //~ ownership
}

int bad_stores_a_plain_pointer(void) {
  void *block = malloc(sizeof(positive_fn));
  if (!block) abort();
  *(int (**)(void))block = zero;
  positive_fn *table = block;
  exit(table[0]()); //~ uninit|ownership
}

int bad_copies_a_plain_pointer(void) {
  int (*plain)(void) = zero;
  positive_fn checked = one;
  memcpy(&checked, &plain, sizeof plain);
  return checked(); //~ uninit
}
