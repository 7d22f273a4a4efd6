// A `const` local can't be written by its own initialiser, or after a jump out of that.
int bad_const_own_init(void) { const int x = (*(int *)&x = 1, 2); return x; }
int bad_const_goto_init(void) { const int x = ({ goto L; 1; }); L: *(int *)&x = 2; return 0; }
