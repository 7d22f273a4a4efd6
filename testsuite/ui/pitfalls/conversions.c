// Narrowing, promotions, literals and `sizeof`.
#include <assert.h>
#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

uint32_t product(uint16_t a, uint16_t b) { return (uint32_t)a * b; }
uint32_t bad_promoted_product(uint16_t a, uint16_t b) { return a * b; } //~ overflow

void scales(uint16_t a) { a *= 65535u; }
void bad_promoted_update(uint16_t a) { a *= 65535; } //~ overflow

void complement(uint8_t b) { assert((uint8_t)~b == 255 - b); }
void bad_promoted_complement(uint8_t b) { assert(~b == 255 - b); } //~ assertion

void small_difference(void) { uint8_t a = 0, b = 1; assert(a - b < 0); }
void bad_unsigned_difference(void) { unsigned a = 0, b = 1; assert(a - b < 1); } //~ assertion

void against_long(void) { long a = -1; unsigned b = 1; assert(a < b); }
void bad_against_int(void) { int a = -1; unsigned b = 1; assert(a < b); } //~ assertion

void signed_arms(int c) { assert((c ? -1 : 0) <= 0); }
void bad_mixed_arms(int c) { assert((c ? -1 : 0u) <= 0); } //~ assertion

//@ requires -128 <= a < 128; ensures result == a;
signed char fits(int a) { return a; }
//@ requires 0 <= a < 256; ensures result == a;
signed char bad_narrow_return(int a) { return a; } //~ postcondition

//@ requires b > 0;
int invert(short b) { return 1 / b; }
int passes_small(void) { return invert(32767); }
int bad_narrow_argument(void) { return invert(32768); } //~ precondition

void stored_value(void) { unsigned char c; assert((c = 257) == 1); }
void bad_assignment_yields_operand(void) { unsigned char c; assert((c = 257) == 257); } //~ assertion

void wrapping_increment(void) { unsigned char c = 255; assert(++c == 0); }
void bad_increment_is_wide(void) { unsigned char c = 255; assert(++c == 256); } //~ assertion

void wide_divisor(void) { unsigned char c = 200; c /= 257; assert(c == 0); }
void bad_divisor_is_narrowed(void) { unsigned char c = 200; c /= 257; assert(c == 200); } //~ assertion

void unsigned_update(void) { int a = -4; a /= 2u; assert(a == INT_MAX - 1); }
void bad_update_stays_signed(void) { int a = -4; a /= 2u; assert(a == -2); } //~ assertion

void bool_tests(void) { bool b = 256; assert(b); }
void bad_bool_truncates(void) { bool b = 256; assert(!b); } //~ assertion

void bool_saturates(void) { bool b = true; b++; assert(b == 1); }
void bad_bool_counts(void) { bool b = true; b++; assert(b != 1); } //~ assertion

void sign_extends(void) { int a = -1; assert((uint64_t)a == UINT64_MAX); }
void bad_zero_extends(void) { int a = -1; assert((uint64_t)a == UINT32_MAX); } //~ assertion

//@ reads t[0..256] |-> ?s;
int table(int *t, char c) { return t[(unsigned char)c]; }
//@ reads t[0..256] |-> ?s;
int bad_char_is_unsigned(int *t, char c) { return t[c]; } //~ ownership

enum colour { RED, GREEN };
int checked_enum(enum colour c) { int a[2] = {0}; return c <= GREEN ? a[c] : 0; }
int bad_enum_is_in_range(enum colour c) { int a[2] = {0}; return a[c]; } //~ ownership

void octal(void) { assert(010 == 8); }
void bad_octal(void) { assert(010 == 10); } //~ assertion

//@ ensures result == 010;
int octal_in_contract(void) { return 8; }
//@ ensures result == 010;
int bad_octal_in_contract(void) { return 10; } //~ postcondition

void decimal_is_long(void) { assert(-2147483648 < 0); }
void bad_hexadecimal_is_long(void) { assert(-0x80000000 < 0); } //~ assertion

long long_literal(void) { return 2147483647L + 1; }
long bad_int_literal(void) { return 2147483647 + 1; } //~ overflow

void high_character(void) { assert('\xff' == -1); }
void bad_high_character(void) { assert('\xff' == 255); } //~ assertion

//@ ensures result == '\377';
int character_in_contract(void) { return -1; }
//@ ensures result == '\377';
int bad_character_in_contract(void) { return 255; } //~ postcondition

void octal_escape(void) { assert("\1011"[1] == '1'); }
void bad_octal_escape(void) { assert("\1011"[1] == 0); } //~ assertion

void wide_character(void) { assert(L'\xff' == 255); }
void bad_wide_character(void) { assert(L'\xff' == -1); } //~ assertion

void wide_string(void) { assert(sizeof L"ab" == 12); }
void bad_wide_string(void) { assert(sizeof L"ab" == 3); } //~ assertion

void character_is_int(void) { assert(sizeof 'a' == 4); }
void bad_character_is_char(void) { assert(sizeof 'a' == 1); } //~ assertion

void cast_size(void) { assert(-1 < (int)sizeof(int)); }
void bad_size_is_signed(void) { assert(-1 < sizeof(int)); } //~ assertion

void size_difference(void) { assert(sizeof(char) - sizeof(int) > 0); }
void bad_size_difference(void) { assert(sizeof(char) - sizeof(int) < 1); } //~ assertion

void size_of_parameter(int a[4]) { assert(sizeof a == 8); }
void bad_size_of_parameter(int a[4]) { assert(sizeof a == 16); } //~ assertion

void size_skips_effects(void) { int i = 0; (void)sizeof i++; assert(i == 0); }
void bad_size_has_effects(void) { int i = 0; (void)sizeof i++; assert(i == 1); } //~ assertion

struct padded { char c; int i; };
void size_with_padding(void) { assert(sizeof(struct padded) == 8); }
void bad_size_without_padding(void) { assert(sizeof(struct padded) == 5); } //~ assertion

void case_is_promoted(unsigned char c) { switch (c) { case -1: assert(0); } }
void bad_case_is_converted(unsigned c) { switch (c) { case -1: assert(0); } } //~ assertion
