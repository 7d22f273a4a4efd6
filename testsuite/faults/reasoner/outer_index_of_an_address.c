// Each index on the way to an address stays in its array.
struct s { int a, b; };
struct V { struct { struct s in[2]; } r[1]; struct s z[2]; };
void bad_outer_index(void) { struct V t; int *p = &t.r[1].in[1].b; }
struct Q { int t[2][2][2]; int o[8]; };
void bad_outer_row(void) { struct Q s; int *p = s.t[2][1]; }
