//~ status assumed declared vouched
//~ status inlined helper
//~ status unsupported raw

//@ ensures result > 0;
int declared(void);

//@ trusted;
int vouched(int n) { return n + 1; }

static int helper(int n) { return n - 1; }

//@ ensures result >= 0;
int caller(void) { return helper(declared()); }

void raw(void) {
  __asm__("nop"); //~ unsupported
}

int bad_beside_a_refusal(int n) {
  return n + 1; //~ overflow
}
