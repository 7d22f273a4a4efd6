// Contracts of the C library. No header comes before this one, so it uses built-in type names only.
// 0x7fffffffffffffff is PTRDIFF_MAX, the size of the largest block that glibc hands out.

/*@ ensures if (result != NULL) {
      size <= 0x7fffffffffffffff, freeable(result, size), ((unsigned char *)result)[0..size] |-> _
    }; @*/
void *malloc(unsigned long size);

/*@ ensures if (result != NULL) {
      n * size <= 0x7fffffffffffffff, freeable(result, n * size),
      ((unsigned char *)result)[0..n * size] |-> repeat(0, n * size)
    }; @*/
void *calloc(unsigned long n, unsigned long size);

/*@ requires if (p != NULL) { freeable(p, ?n), ((unsigned char *)p)[0..n] |-> _ }; @*/
void free(void *p);

/*@ ensures false; @*/
void abort(void);

/*@ ensures false; @*/
void exit(int status);

/*@ ensures false; @*/
void _Exit(int status);

/*@ ensures false; @*/
void __builtin_trap(void);

/*@ requires false; @*/
void __assert_fail(const char *assertion, const char *file, unsigned int line, const char *function);

/*@ requires false; @*/
void __builtin_unreachable(void);

/*@ requires x >= -0x7fffffff; ensures result == abs(x); @*/
int abs(int x);

/*@ requires x >= -0x7fffffffffffffff; ensures result == abs(x); @*/
long labs(long x);
