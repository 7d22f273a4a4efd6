// What an inlined function's annotations bind ends with its call.
static void inner(int n) { if (n == 2) goto L;
  //@ assert ?k == n;
  ;
L:;
  //@ assert k == 1;
}
void bad_stale_name(void) { inner(1); inner(2); }
