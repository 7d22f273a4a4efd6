#define SAME(x) x
//@ ensures result == 0;
int main(void) { return SAME(
  __LINE__
) - 4; }
