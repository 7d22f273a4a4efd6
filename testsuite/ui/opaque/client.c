// A type that is declared without cases may own anything, and nothing is known of it.
#include <stddef.h>

struct stack;
/*@ type Stack<T>(struct stack *s) : seq<T>;
    type Box(int *p) : int { case freeable(p), *p |-> ?v => v; }
    type Both(struct stack *a, struct stack *b) : int { case _ :: Stack(a), _ :: Stack(b) => 0; } @*/

//@ requires ?l :: Stack<?T>(s), ?x :: T(item); ensures [x] ++ l :: Stack<T>(s);
void push(struct stack *s, void *item);

//@ requires ?l :: Stack<Box>(s), 1 :: Box(item); ensures [1] ++ l :: Stack<Box>(s);
void pushes(struct stack *s, int *item) { push(s, item); }

//@ ensures [] :: Stack<?T>(result);
struct stack *stack_new(void);

//@ requires 1 :: Box(item); ensures [1] :: Stack<Box>(result);
struct stack *infers_from_its_own_contract(int *item) {
  struct stack *s = stack_new();
  push(s, item);
  return s;
}

//@ type Bag<T>(struct stack *s) : seq<T> derives functor;

//@ requires [] :: Bag(s); ensures [] :: Bag<Box>(s);
void converts_what_is_empty(struct stack *s) {}

//@ requires _ :: Bag<Box>(s); ensures _ :: Bag(s);
void bad_drops_the_boxes(struct stack *s) {} //~ postcondition

//~ status assumed Bag

//@ requires _ :: Stack(s);
void bad_drops(struct stack *s) {} //~ leak

//@ requires _ :: Stack(s); ensures _ :: Both(s, s);
void bad_copies(struct stack *s) {} //~ postcondition

//@ ensures [] :: Stack(s);
void bad_makes(struct stack *s) {} //~ postcondition

//@ reads ?l :: Stack(s); ensures s != NULL || len(l) == 0;
void bad_knows_something(struct stack *s) {} //~ postcondition

//@ requires ?l :: Stack<Box>(s); ensures _ :: Stack(s);
void bad_is_a_functor(struct stack *s) {} //~ postcondition

//@ requires share(1/2) ?l :: Stack(s), share(1/2) _ :: Stack(s); ensures l :: Stack(s);
void bad_is_precise(struct stack *s) {} //~ postcondition
