//@ ensures result == 0;
int zero(void) { return 0; }
