int same(int x) { return x; }
/*@ ensures result == 0; @*/
int main(void) { same(7); }
