// A doubly linked list that grows and shrinks at both ends.
#include <stdlib.h>

struct link {
  struct link *previous;
  struct link *next;
  void *value;
};

struct deque {
  struct link *first;
  struct link *last;
};

// The links from `p` up to `end`. `before` precedes the first of them, and `last` precedes `end`.
/*@ type Links<T>(struct link *p, struct link *before, struct link *end, struct link *last) : seq<T> {
      case p == end, before == last => [];
      case freeable(p), p->previous |-> before, p->next |-> ?n, p->value |-> ?x :: T,
           ?xs :: Links<T>(n, p, end, last) => [x] ++ xs;
    }
    type Deque<T>(struct deque *d) : seq<T> {
      case d->first |-> ?first, d->last |-> ?last, ?s :: Links<T>(first, NULL, NULL, last) => s;
    } @*/

//@ requires *d |-> _; ensures [] :: Deque<?T>(d);
void deque_init(struct deque *d) {
  d->first = d->last = NULL;
}

static struct link *link_new(struct link *previous, struct link *next, void *value) {
  struct link *link = malloc(sizeof *link);
  if (!link) abort();
  *link = (struct link){ previous, next, value };
  return link;
}

//@ requires ?s :: Deque<?T>(d), ?x :: T(value); ensures [x] ++ s :: Deque<T>(d);
void deque_push_front(struct deque *d, void *value) {
  struct link *link = link_new(NULL, d->first, value);
  if (d->first) {
    d->first->previous = link;
  } else {
    d->last = link;
  }
  d->first = link;
}

//@ requires ?s :: Deque<?T>(d), ?x :: T(value); ensures s ++ [x] :: Deque<T>(d);
void deque_push_back(struct deque *d, void *value) {
  struct link *link = link_new(d->last, NULL, value);
  if (d->last) {
    d->last->next = link;
  } else {
    d->first = link;
  }
  d->last = link;
}

//@ requires ?s :: Deque<?T>(d), s != []; ensures s[1..len(s)] :: Deque<T>(d), s[0] :: T(result);
void *deque_pop_front(struct deque *d) {
  struct link *link = d->first;
  void *value = link->value;
  d->first = link->next;
  if (d->first) {
    d->first->previous = NULL;
  } else {
    d->last = NULL;
  }
  free(link);
  return value;
}

/*@ requires ?s :: Deque<?T>(d), s != [];
    ensures  s[0..len(s) - 1] :: Deque<T>(d), s[len(s) - 1] :: T(result); @*/
void *deque_pop_back(struct deque *d) {
  struct link *link = d->last;
  void *value = link->value;
  d->last = link->previous;
  if (d->last) {
    d->last->next = NULL;
  } else {
    d->first = NULL;
  }
  free(link);
  return value;
}

//@ requires ?s :: Deque<?T>(d), ?t :: Deque<T>(other); ensures s ++ t :: Deque<T>(d), [] :: Deque<T>(other);
void deque_splice(struct deque *d, struct deque *other) {
  if (!other->first) return;
  if (d->last) {
    d->last->next = other->first;
  } else {
    d->first = other->first;
  }
  other->first->previous = d->last;
  d->last = other->last;
  other->first = other->last = NULL;
}
