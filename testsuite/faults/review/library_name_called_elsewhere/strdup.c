//@ requires true;
char *strdup(const char *s) { return 0; }
