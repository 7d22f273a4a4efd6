// What `main` requires of a global's value is never assumed, even if it has arguments.
static int divisor = 0;

/*@ requires divisor |-> ?d,
             d > 0; @*/ //~ precondition
int main(int argc, char **argv) { return 1 / divisor; }
//~ status failed main
