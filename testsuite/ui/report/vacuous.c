/*@ requires n < 0, n > 0; @*/ int never(int n) { return n; } //~ warning vacuous

/*@ requires n <= 0, n >= 0; @*/ int zero(int n) { return n; }
