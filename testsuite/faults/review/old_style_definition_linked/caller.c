int add(int, int);
int three(void) { return add(1, 2); }
