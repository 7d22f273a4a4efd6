//@ ensures result == 0;
int main(void) { return _Generic("a", char *: 0, const char *: 1); }
