unsigned long length(const char *s) { return 99; }
