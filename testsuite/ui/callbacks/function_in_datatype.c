// A datatype that held its own predicates would have more values than itself.
//~ refused type
//@ datatype paradox = None | Holds(bool test(paradox));
