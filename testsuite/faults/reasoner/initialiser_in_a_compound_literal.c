// gcc builds `T c = (T){...}` in place, so the list may not write to `c`.
struct channel { int state; int id; int users; };

//@ requires c->users |-> _; ensures c->users |-> 1, result == 4;
int enrol(struct channel *c) {
  c->users = 1;
  return 4;
}

// Wrong: returns 1 with gcc -O0 and -O2.
//@ ensures result == 0;
int bad_enrols_in_the_initialiser(void) {
  struct channel c = (struct channel){ .state = 2, .id = enrol(&c) };
  return c.users;
}

int main(void) { return bad_enrols_in_the_initialiser(); }
