static int get(void) { return 0; }
int use(void) { return get(); }
