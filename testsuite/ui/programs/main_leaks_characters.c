// `main` may keep the characters of its arguments, but not those of a heap block.
#include <stdlib.h>

int main(int argc, char **argv) {
  char *letter = malloc(1);
  if (letter) *letter = 'a';
  return 0; //~ leak
}
//~ status failed main
