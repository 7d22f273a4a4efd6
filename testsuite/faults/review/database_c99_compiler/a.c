/*@ ensures result == 0; @*/
int main(void) {
#if __STDC_VERSION__ >= 201112L
  return 0;
#else
  return 1;
#endif
}
