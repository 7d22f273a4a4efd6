// A struct that ends in a struct with a flexible array doesn't own the elements that lie in its padding.
struct text { long length; char kind; char bytes[]; };
struct entry { int key; struct text text; };

//@ requires *t |-> _, t->bytes[0..4] |-> _; ensures *t |-> _, t->bytes[0..4] |-> _;
void plain(struct text *t) {}

// Wrong: the elements are owned apart from the struct, so the precondition is no contradiction.
//@ requires *e |-> _, *c |-> _; ensures *e |-> _, *c |-> _, c != e->text.bytes;
void bad_apart(struct entry *e, char *c) {}
