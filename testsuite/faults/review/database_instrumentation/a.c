int g;
//@ requires g |-> _; ensures g |-> 1;
__attribute__((no_instrument_function)) void __cyg_profile_func_enter(void *f, void *site) { g = 1; }
//@ ensures result == 0;
int main(void) { return g; }
