//@ requires true;
char *strdup(const char *s);
void copy(void) { strdup(0); }
