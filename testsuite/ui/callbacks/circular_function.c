// `liar(x) == !liar(x)` would prove anything.
//~ refused type
/*@ function bool flip(bool f(int), int x) = !f(x);
    function bool liar(int x) = flip(liar, x); @*/
