int get(void) { int *p = 0; return *p; }
