// A doubly linked segment opens from its last link, and only if it has one.
struct link { struct link *previous, *next; int value; };

/*@ type Links(struct link *p, struct link *before, struct link *end, struct link *last) : seq<int> {
      case p == end, before == last => [];
      case p->previous |-> before, p->next |-> ?n, p->value |-> ?x, ?xs :: Links(n, p, end, last) => [x] ++ xs;
    } @*/

//@ reads ?s :: Links(first, NULL, NULL, last); requires s != []; ensures result == s[len(s) - 1];
int back(struct link *first, struct link *last) { return last->value; }

//@ reads ?s :: Links(first, NULL, NULL, last); requires s != []; ensures result == s[0];
int bad_back_is_front(struct link *first, struct link *last) {
  return last->value; //~ postcondition
}

//@ reads _ :: Links(first, NULL, NULL, last);
int bad_back_of_empty(struct link *first, struct link *last) {
  return last->value; //~ ownership
}

//@ reads ?s :: Links(first, NULL, end, last); requires s != [];
int bad_reads_the_end(struct link *first, struct link *end, struct link *last) {
  return end->value; //~ ownership
}
