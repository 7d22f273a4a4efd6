// A recursive definition gives facts only if it is shown to end.
/*@
datatype rose = Rose(int label, seq<rose> children);
datatype number = Zero | Next(number before);

function int upward(int i, int n) = i >= n ? 0 : 1 + upward(i + 1, n);
function int scan(seq<int> s, int i) = i < len(s) ? s[i] + scan(s, i + 1) : 0;
function int halvings(int n) = n <= 1 ? 0 : 1 + halvings(n / 2);
function int ackermann(int m, int n) = m <= 0 ? n + 1 : n <= 0 ? ackermann(m - 1, 1) : ackermann(m - 1, ackermann(m, n - 1));
function bool even(number n) = match n { Zero => true, Next(m) => odd(m) };
function bool odd(number n) = match n { Zero => false, Next(m) => even(m) };
function int labels(rose r) = 1 + all_labels(r.children);
function int all_labels(seq<rose> s) = s == [] ? 0 : labels(s[0]) + all_labels(s[1..len(s)]);
function bool positive(rose r) = r.label > 0 && (forall (k in 0..len(r.children)) positive(r.children[k]));
function int declared(int a, int b) decreases a + b = a <= 0 || b <= 0 ? 0 : declared(b - 1, a);

function int bad_itself(int n) = bad_itself(n) + 1;
function int bad_skips_zero(int n) = n == 0 ? 0 : 1 + bad_skips_zero(n - 1);
function int bad_empty_stays(seq<int> s) = 1 + bad_empty_stays(s[1..len(s)]);
function int bad_unchecked_field(number n) = 1 + bad_unchecked_field(n.before);
function int bad_out_of_range(rose r) = 1 + bad_out_of_range(r.children[0]);
function int bad_measure(int n) decreases n = n > 9 ? 0 : bad_measure(n + 1);
function int bad_seesaw(int a, int b) = a <= 0 || b <= 0 ? 0 : 1 + bad_seesaw(a - 1, b + 1) + bad_seesaw(a + 1, b - 1);
function bool bad_ping(int n) = !bad_pong(n);
function bool bad_pong(int n) = bad_ping(n);

lemma bad_from_a_failed_definition(int n) ensures bad_skips_zero(0) == 0;
lemma ranges_are_inferred(rose r, int n) ensures true; { assert labels(r) >= 1, halvings(n) >= 0; }
// Guesses about the length of `onto` contradict each other at the call that `s == []` doesn't make.
function seq<int> onto(seq<int> s, seq<int> out) = s == [] ? out : onto(s[1..len(s)], [s[0]] ++ out);
lemma bad_contradictory_ranges(seq<int> s) ensures len(onto(s, s)) < 0;
lemma bad_range(seq<int> s) ensures true; { assert scan(s, 0) >= -1; }
@*/
