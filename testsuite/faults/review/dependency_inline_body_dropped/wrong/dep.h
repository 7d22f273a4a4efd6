int zero(void);
extern __inline__ __attribute__((__gnu_inline__)) int zero(void) { return 1; }
