// What can't be proved of the arguments is assumed, and listed.
#include <stdio.h>

//@ reads argv[1] |-> ?word, _ :: String(word); requires argc == 2;
int main(int argc, char **argv) { return puts(argv[argc - 1]); }
