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

// The next five work on memory of any type. A call by name keeps types and values, by the rules in the
// reasoner's `exec/libc`. These contracts are what is left of them for a call through a pointer.

/*@ requires size > 0, if (p != NULL) { freeable(p, ?n), ((unsigned char *)p)[0..n] |-> _ };
    ensures if (result != NULL) {
      size <= 0x7fffffffffffffff, freeable(result, size), ((unsigned char *)result)[0..size] |-> _
    } else if (p != NULL) {
      freeable(p, n), ((unsigned char *)p)[0..n] |-> _
    }; @*/
void *realloc(void *p, unsigned long size);

/*@ requires n > 0, ((unsigned char *)to)[0..n] |-> _; reads ((unsigned char *)from)[0..n] |-> ?s;
    ensures result == to, ((unsigned char *)to)[0..n] |-> s; @*/
void *memcpy(void *to, const void *from, unsigned long n);

/*@ requires n > 0, ((unsigned char *)to)[0..n] |-> _; reads ((unsigned char *)from)[0..n] |-> ?s;
    ensures result == to, ((unsigned char *)to)[0..n] |-> s; @*/
void *memmove(void *to, const void *from, unsigned long n);

/*@ requires n > 0, ((unsigned char *)p)[0..n] |-> _;
    ensures result == p, ((unsigned char *)p)[0..n] |-> repeat((unsigned char)byte, n); @*/
void *memset(void *p, int byte, unsigned long n);

/*@ requires n > 0; reads ((unsigned char *)a)[0..n] |-> ?s, ((unsigned char *)b)[0..n] |-> ?t;
    ensures result == 0 <==> s == t; @*/
int memcmp(const void *a, const void *b, unsigned long n);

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
