// A bit-field keeps only its low bits, and has no address.
#include <assert.h>
#include <stdlib.h>

struct flags { unsigned level : 3; int delta : 4; _Bool on : 1; unsigned whole; };

void keeps_low_bits(void) { struct flags f; f.level = 9; assert(f.level == 1); }
void bad_keeps_all_bits(void) { struct flags f; f.level = 9; assert(f.level == 9); } //~ assertion

void takes_a_sign(void) { struct flags f; f.delta = 9; assert(f.delta == -7); }
void bad_stays_positive(void) { struct flags f; f.delta = 9; assert(f.delta > 0); } //~ assertion

void yields_what_is_kept(void) { struct flags f; assert((f.level = 8) == 0); }
void bad_yields_the_operand(void) { struct flags f; assert((f.level = 8) == 8); } //~ assertion

void initialiser_is_cut(int v) { struct flags f = {v, v, v}; assert(f.level == (v & 7) && f.on == !!v); }
void bad_initialiser_is_whole(unsigned v) { struct flags f = {v}; assert(f.level == v); } //~ assertion

void increment_wraps(void) { struct flags f = {7}; f.level++; assert(f.level == 0); }
void bad_increment_carries(void) { struct flags f = {7}; f.level++; assert(f.level > 0); } //~ assertion

void promotes_to_int(struct flags f) { assert(f.level - 8 < 0); }
void bad_whole_promotes_to_int(struct flags f) { assert(f.whole - 8 < 1); } //~ assertion

int indexes_eight(struct flags f) { int a[8] = {0}; return a[f.level]; }
int bad_indexes_seven(struct flags f) { int a[7] = {0}; return a[f.level]; } //~ ownership

int sets_its_own(void) { struct flags f; f.level = 1; return f.level; }
int bad_sets_its_neighbour(void) { struct flags f; f.level = 1; return f.delta; } //~ uninit

//@ reads f->level |-> ?v; ensures result == v;
unsigned by_name(struct flags *f) { return f->level; }
//@ reads f->level |-> ?v; ensures result == v;
unsigned bad_by_address(struct flags *f) { return *(unsigned *)f; } //~ ownership

//@ reads *p |-> ?v; ensures result == v;
unsigned word_as_word(unsigned *p) { return *p; }
//@ reads *p |-> ?v; ensures result == v;
unsigned bad_word_as_bits(unsigned *p) { return ((struct flags *)p)->level; } //~ ownership
