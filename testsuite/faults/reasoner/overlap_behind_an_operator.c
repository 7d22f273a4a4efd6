// The sides of a struct assignment may overlap in part if the right one is under `?:` or a comma (C11 6.5.16.1p3).
struct block { int a[8]; };
union shifted { struct { struct block b; } x; struct { int pad; struct block b; } y; };

// Wrong: undefined, and 4 with gcc -O0.
//@ ensures result == 5;
int bad_comma(int c) {
  union shifted u = { .x = {{{1, 2, 3, 4, 5, 6, 7, 8}}} };
  u.y.b = (c = 1, u.x.b);
  return u.y.b.a[4];
}

//@ requires c != 0; ensures result == 5;
int bad_conditional(int c) {
  union shifted u = { .x = {{{1, 2, 3, 4, 5, 6, 7, 8}}} };
  struct block other = {{0}};
  u.y.b = c ? u.x.b : other;
  return u.y.b.a[4];
}

int main(void) { return bad_comma(1) * 10 + bad_conditional(1); }
