#define N 0
