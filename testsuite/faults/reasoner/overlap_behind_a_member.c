// The source of a struct's assignment may overlap its target also behind `.member` or `({ })`.
struct S { long v[40]; };
union O { struct { long p; struct S s; } a; struct { long p[2]; struct S s; } b; };
//@ ensures result == 7;
long bad_overlap_cond(int c) { union O o = {.a = {0, {{[39] = 7}}}}; o.b.s = (c ? o.a : o.a).s; return o.b.s.v[39]; }
//@ ensures result == 7;
long bad_overlap_comma(void) { union O o = {.a = {0, {{[39] = 7}}}}; o.b.s = (0, o.a).s; return o.b.s.v[39]; }
//@ ensures result == 7;
long bad_overlap_block(void) { union O o = {.a = {0, {{[39] = 7}}}}; o.b.s = ({ o.a.s; }); return o.b.s.v[39]; }
//@ ensures result == 7;
long through_a_literal(void) { union O o = {.a = {0, {{[39] = 7}}}}; o.b = (typeof(o.b)){{0,0}, o.a.s}; return o.b.s.v[39]; }
