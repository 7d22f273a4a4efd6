// Types that recur through each other stand together, where their arguments are checked.
//~ refused type
/*@ type Outer<T>(void *p) : int;
    type Inner<T>(void *p) : int { case ?x :: Outer<Nullable<T>>(p) => x; } @*/
int between;
//@ type Outer<T>(void *p) : int { case ?x :: Inner<T>(p) => x; }
