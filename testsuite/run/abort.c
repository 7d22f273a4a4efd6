//~ status 134
#include <stdlib.h>

int main(void) {
  if (malloc(1)) abort();
}
