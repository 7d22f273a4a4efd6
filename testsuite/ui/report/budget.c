// An item that runs out of its budget says what it was doing, and hides no other.
/*@ function int power(int b, int e) = e <= 0 ? 1 : e % 2 == 0 ? power(b * b, e / 2) : b * power(b * b, e / 2); @*/

//@ ensures power(2, 11) % 7 == result;
int small(void) { return 4; }

//@ ensures power(2, 1000000007) % 7 == result;
int bad_large(void) { return 3; } //~ limit
