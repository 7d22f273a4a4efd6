// Lets one program hold many faults, each next to its correct twin. Run with no argument, it is
// correct. Given the number of a line that has a `//~` marker, it commits the fault on that line.

static int fault_line;

// 1 if the fault to commit is on this line, or `lines` further down; else 0.
#define BAD (fault_line == __LINE__)
#define BAD_IN(lines) (fault_line == __LINE__ + (lines))

static void select_fault(int argc, char **argv) {
  for (const char *digit = argc > 1 ? argv[1] : ""; *digit; digit++) fault_line = fault_line * 10 + (*digit - '0');
}
