// `printf` and its kin, with literal formats.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

//@ reads _ :: String(name); decreases 0;
void prints(const char *name, size_t n, uint64_t big, float ratio) {
  printf("%-8s %zu %#" PRIx64 " %5.2f %*d%% %c %p\n", name, n, big, ratio, 3, -1, 'x', (void *)name);
  fprintf(stderr, "%s: %s\n", __func__, name);
  fputs(name, stdout);
  fputc('\n', stdout);
  puts("done");
  fflush(stdout);
}

//@ ensures result < 12;
size_t formats(int n) {
  char text[12];
  snprintf(text, sizeof text, "%d", n);
  return strlen(text);
}

void bad_buffer_too_small(int n) {
  char text[4];
  snprintf(text, 12, "%d", n); //~ precondition
}

void bad_prints_into_its_argument(void) {
  char text[8] = "a";
  snprintf(text, sizeof text, "%s!", text); //~ precondition
}

void bad_size(size_t n) { printf("%d", n); } //~ precondition
void bad_too_few(void) { printf("%d %d", 1); } //~ precondition
void bad_not_a_string(const char *s) { printf("%s", s); } //~ precondition
void bad_writes(int *n) { printf("%n", n); } //~ unsupported
void bad_undefined_flag(void) { printf("%#d", 1); } //~ unsupported
void bad_cut_short(void) { printf("100%"); } //~ unsupported
void bad_other_stream(FILE *file) { fprintf(file, "x"); } //~ unsupported
void bad_unbounded(char *text) { sprintf(text, "x"); } //~ unsupported

//@ reads _ :: String(format);
void bad_variable_format(const char *format) { printf(format); } //~ unsupported

void bad_redirects(void) { stdout = stderr; } //~ ownership
