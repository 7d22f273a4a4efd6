#if LEVEL > 1
#define N 1
#else
#define N 0
#endif
