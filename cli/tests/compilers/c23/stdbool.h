// In C23 the names are keywords.
#define __bool_true_false_are_defined 1
