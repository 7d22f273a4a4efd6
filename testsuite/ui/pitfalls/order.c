// What C may evaluate before a call can't rely on the call, and what it may read after one can't ignore it.
#include <stdlib.h>

struct cell { int value; int more[2]; };
struct ring { struct ring *next, *previous; char *cursor; char text[4]; };

//@ ensures 0 <= i < 2, result == i;
int checked(int i) {
  if (i < 0 || i >= 2) exit(0);
  return i;
}

//@ ensures p != NULL;
int present(struct cell *p) {
  if (!p) exit(0);
  return 1;
}

//@ requires *p |-> ?v; ensures *p |-> v, 0 <= v < 2;
int checked_in_place(int *p) { return checked(*p); }

//@ requires 0 <= i < 2;
int row_is_known(int i, int j) {
  int m[2][2] = {{0}};
  return m[i][checked(j)];
}

int bad_row_is_checked_by_the_column(int i) {
  int m[2][2] = {{0}};
  return m[i][checked(i)]; //~ ownership
}

void bad_update(int i) {
  unsigned marks[2] = {0};
  marks[i] += checked(i); //~ ownership
}

//@ requires a[0..2] |-> _; ensures a[0..2] |-> _;
void bad_member_of_element(struct cell *a, int i) { a[i].value = checked(i); } //~ ownership

//@ requires 0 <= i < 2;
void index_in_memory(int i) {
  int marks[2];
  marks[i] = checked_in_place(&i);
}

void bad_index_in_memory(int i) {
  int marks[2];
  marks[i] = checked_in_place(&i); //~ ownership
}

//@ requires p->value |-> _; ensures p->value |-> _;
void owned_before(struct cell *p) { p->value = present(p); }

//@ requires if (p != NULL) { p->value |-> _ }; ensures p->value |-> _;
void bad_null_before(struct cell *p) { p->value = present(p); } //~ ownership

//@ requires c->value |-> _; ensures c->value |-> 7, result == 0;
int raise_value(struct cell *c) {
  c->value = 7;
  return 0;
}

//@ ensures result == 1;
int other_struct_is_raised(void) {
  struct cell now, other, saved = {1};
  return (now = saved).value + raise_value(&other);
}

//@ ensures result == 1;
int bad_member_of_an_assignment(void) {
  struct cell now, saved = {1};
  return (now = saved).value + raise_value(&now); //~ postcondition
}

//@ ensures result == 1;
int points_to_itself(void) {
  struct ring r = {&r, &r, r.text + 2};
  r.text[2] = 1;
  return r.next == &r ? *r.cursor : 0;
}

int bad_written_by_its_own_list(void) {
  int a[3] = {[0] = (a[2] = 5)}; //~ ownership
  return a[2];
}
