// Each of these fails on some run, but not on one that refutes its proof.

//@ function bool mystery(int n);

//@ requires mystery(n);
int unknown_precondition(int n) { return 1 / n; }

int sensor(void);
int no_body(void) { return 1 / (sensor() * 0); }

int assumes(int n) {
  //@ assume n != 0;
  return 1 / n;
}

// The fault is the callee's own.
/*@ ensures result == 1; @*/ //~ postcondition:
int broken(void) { return 0; }
int blameless(void) { return 1 / broken(); }

//@ ensures result > 0;
typedef int (*positive)(void);
int zero(void) { return 0; }
int (*const escapes)(void) = zero;

//@ requires f != 0;
int calls_back(positive f) { return 1 / f(); }

void never_ends(void) { for (;;) {} }
