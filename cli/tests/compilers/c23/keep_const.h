// The result of `call`, as a pointer to `const T` if `pointer` points to something constant.
#define KEEP_CONST(pointer, T, call) _Generic(0 ? (pointer) : (void *)1, const void *: (const T *)(call), default: call)
