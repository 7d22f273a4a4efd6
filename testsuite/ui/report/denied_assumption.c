//~ flags --deny-assumptions
//~ status assumed vouched

/*@ trusted; @*/ void vouched(void) {} //~ assumption
