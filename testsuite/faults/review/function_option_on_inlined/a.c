static int get(void) { int *p = 0; return *p; }
int use(void) { return get(); }
