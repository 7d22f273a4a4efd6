// A sequence that doubles at each step is stopped before it takes the memory.
/*@ function seq<int> dbl(int n, seq<int> s) = n <= 0 ? s : dbl(n - 1, s ++ s);
    lemma bad_dbl() ensures len(dbl(60, [1])) == 3;
    lemma bad_dbl2(seq<int> s) ensures dbl(40, s) == s;
    lemma bad_shift() ensures (1 << 100000000000) % 7 == 3;
    lemma bad_rep() ensures sum(repeat(1, 1000000000)) == 3; @*/
//@ ensures result == len(dbl(60, [1]));
int bad_f(void) { return 1; }
