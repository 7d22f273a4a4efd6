//> [   42|42   |-0042|+42| 42|007|    -007|]
//> [4294967295|ff|0XFF|010|0|0x000a|-56|65535|-1|4]
//> [a|  b|str|st|s   |  1|1  |x|%|(nil)]
//> [1.500000|2|3.|-0001.00|1.234568e+04|0.0E+00|+1.00e-100]
//> [100000|1e+06|0.0001|1e-05|0|1.00000|1e+03|1E-10|inf]
//> 123 6 4
//> abcd
#include <stdio.h>

int main(void) {
  printf("[%5d|%-5d|%05d|%+d|% d|%.3d|%8.3d|%.0d]\n", 42, 42, -42, 42, 42, 7, -7, 0);
  printf("[%u|%x|%#X|%#o|%#x|%#06x|%hhd|%hu|%lld|%zu]\n", -1, 255, 255, 8, 0, 10, 200, -1, -1ll, sizeof(int));
  printf("[%c|%3c|%s|%.2s|%-4s|%*d|%*d|%.*s|%%|%p]\n", 'a', 'b', "str", "str", "s", 3, 1, -3, 1, 1, "xy", NULL);
  printf("[%f|%.0f|%#.0f|%08.2f|%e|%.1E|%+.2e]\n", 1.5, 2.5, 3.0, -1.005, 12345.678, 0.0, 1e-100);
  printf("[%g|%g|%g|%g|%g|%#g|%.3g|%G|%f]\n", 100000.0, 1e6, 0.0001, 0.00001, 0.0, 1.0, 999.9, 1e-10, 1e308 * 10);
  char small[4];
  int needed = snprintf(small, sizeof small, "%d", 123456);
  fprintf(stdout, "%s %d %d\n", small, needed, snprintf(NULL, 0, "%s", "four"));
  fputs("a", stdout), fputc('b', stdout), fwrite("cde", 1, 2, stdout), fflush(stdout), puts("");
}
