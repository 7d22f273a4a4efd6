// What `run` interprets and `verify` refuses, each beside what it accepts.

double stores(int n) { return n; }
double adds(double x) { return x + 1; } //~ unsupported
int compares(double x, double y) { return x < y; } //~ unsupported
int truncates(double x) { return (int)x; } //~ unsupported

union either { int number; char letter; };
union either make(void);

int member_of_a_value(void) { return make().number; } //~ unsupported

void jumps_back(void) {
again:
  goto again; //~ unsupported
}

void jumps_into_a_loop(void) {
  goto inside; //~ unsupported
  for (;;) {
  inside:;
  }
}

int no_contract(int (*f)(void)) { return f ? f() : 0; } //~ unsupported

unsigned unsequenced(unsigned x) { return x + ({ x = 1; 2u; }); } //~ unsupported

//@ reads state |-> _;
void static_of_a_local_type(void) {
  static struct { int n; } state; //~ unsupported
}

//~ status unsupported adds compares truncates member_of_a_value jumps_back jumps_into_a_loop
//~ status unsupported no_contract unsequenced static_of_a_local_type
