// Writes to `const` objects and to literals, and what is known of globals.
#include <stdlib.h>

struct pair { int x, y; };
const int limit = 3;
const struct pair origin = {0, 0};
int level = 3;

//@ requires *p |-> _; ensures *p |-> 0;
void clear(int *p) { *p = 0; }

void const_view(void) { int x = 1; const int *p = &x; *(int *)p = 2; }
void bad_const_local(void) { const int x = 1; const int *p = &x; *(int *)p = 2; } //~ ownership

void plain_array(void) { int a[2] = {1, 2}; ((int *)a)[1] = 0; }
void bad_const_array(void) { const int a[2] = {1, 2}; ((int *)a)[1] = 0; } //~ ownership

typedef int row[2];
void plain_rows(void) { row m[2] = {0}; *(int *)&m[1][1] = 1; }
void bad_const_rows(void) { const row m[2] = {0}; *(int *)&m[1][1] = 1; } //~ ownership

void plain_struct(void) { struct pair s = {1, 2}; *(int *)&s.y = 0; }
void bad_const_struct(void) { const struct pair s = {1, 2}; *(int *)&s.y = 0; } //~ ownership

void plain_parameter(int x) { *(int *)&x = 0; }
void bad_const_parameter(const int x) { *(int *)&x = 0; } //~ ownership

void plain_literal(void) { *(int *)&(int){1} = 0; }
void bad_const_literal(void) { *(int *)&(const int){1} = 0; } //~ ownership

void clears_local(void) { int x = 1; clear(&x); }
void bad_clears_const(void) { const int x = 1; clear((int *)&x); } //~ precondition

void plain_after_jump(void) { goto set; int x = 1; set: *(int *)&x = 2; }
void bad_const_after_jump(void) { goto set; const int x = 1; set: *(int *)&x = 2; } //~ ownership

int reads_const_global(void) { return *(int *)&limit; }
void bad_writes_const_global(void) { *(int *)&limit = 4; } //~ ownership

int reads_const_field(void) { return origin.y; }
void bad_clears_const_field(void) { clear((int *)&origin.y); } //~ precondition

void writes_copy(void) { char s[] = "ab"; s[0] = 'x'; }
void bad_writes_literal(void) { char *s = "ab"; s[0] = 'x'; } //~ ownership

char reads_own_name(void) { return __func__[0]; }
void bad_writes_own_name(void) { *(char *)__func__ = 'x'; } //~ ownership

//@ ensures result == 0;
char terminator(void) { return "ab"[2]; }
char bad_past_terminator(void) { return "ab"[3]; } //~ ownership

char exact_fit(void) { char s[3] = "ab"; return s[2]; }
char bad_no_terminator(void) { char s[2] = "ab"; return s[2]; } //~ ownership

void frees_nothing(void) { free(NULL); }
void bad_frees_literal(void) { free("ab"); } //~ ownership

//@ ensures result == 3;
int const_keeps_its_value(void) { return limit; }
//@ reads level |-> ?v; ensures result == 3;
int bad_global_keeps_its_value(void) { return level; } //~ postcondition

//@ reads level |-> ?v;
int lent_global(void) { return level; }
int bad_unowned_global(void) { return level; } //~ ownership

//@ ensures result == 1;
int const_static(void) { static const int calls = 0; return calls + 1; }
//@ ensures result == 1;
int bad_static_starts_afresh(void) { static int calls = 0; return ++calls; } //~ ownership

//@ requires *p |-> ?v; ensures *p |-> 1;
void writes_owned(int *p) { *p = 1; }
//@ reads *p |-> ?v;
void bad_rewrites_lent(int *p) { *p = *p; } //~ ownership

int main(void) { return level - 3; }
int calls_another(void) { return reads_const_global(); }
int bad_calls_main(void) { return main(); } //~ precondition
