// `main` may read, change and keep its arguments, and what it requires of them is proved where it can be.
#include <stdio.h>
#include <string.h>

//@ requires argc >= 0, argv[argc] |-> NULL;
//@ reads argv[0..argc] |-> _ :: String;
int main(int argc, char **argv) {
  if (argv[argc]) return 1 / 0;
  if (argc > 2 && strlen(argv[2]) > 0) argv[2][0] = 'x';
  return 0;
}
//~ flags --deny-assumptions
