/*@ ensures \result == 1; @*/ //~ warning syntax
int one(void) {
  return 1;
}
