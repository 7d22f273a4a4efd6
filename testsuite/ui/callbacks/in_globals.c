// Other files may call through a global that no function here names.

//@ ensures result > 0;
typedef int (*positive_fn)(void);

//@ ensures result == 1;
int one(void) { return 1; }

//@ ensures result == 0;
int zero(void) { return 0; }

const positive_fn hook = one;
const positive_fn bad_hook = zero; //~ postcondition

static const positive_fn hidden[] = {one, zero}; //~ postcondition
const positive_fn *const bad_table = hidden;

struct flagged { unsigned flag : 1; positive_fn call; };
static const struct flagged beside_a_bit_field = {1, zero}; //~ postcondition

int bad_calls_it(void) { return beside_a_bit_field.call ? beside_a_bit_field.call() : 1; }

//~ status verified hook
