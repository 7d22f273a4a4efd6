// A heap string doesn't become one of the arguments by passing through `argv`.
#include <string.h>

int main(int argc, char **argv) {
  if (argc > 0) {
    argv[0] = strdup("a");
    argv[0] = 0;
  }
  return 0; //~ leak
}
//~ status failed main
