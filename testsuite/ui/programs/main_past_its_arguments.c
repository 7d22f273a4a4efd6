// There may be no argument at all, not even the program's name.
#include <stdio.h>

int main(int argc, char **argv) { return puts(argv[0]); } //~ precondition
//~ status failed main
