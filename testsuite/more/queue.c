// A queue with pointers to both ends.
#include <stdbool.h>
#include <stdlib.h>

struct cell {
  void *value;
  struct cell *next;
};

struct queue {
  struct cell *head;
  struct cell *tail;
};

/*@ type Cells<T>(struct cell *p, struct cell *end) : seq<T> {
      case p == end => [];
      case freeable(p), p->value |-> ?x :: T, p->next |-> ?n, ?xs :: Cells<T>(n, end) => [x] ++ xs;
    }
    type Queue<T>(struct queue *q) : seq<T> {
      case freeable(q), q->head |-> NULL, q->tail |-> NULL => [];
      case freeable(q), q->head |-> ?h, q->tail |-> ?t, ?xs :: Cells<T>(h, t),
           freeable(t), t->value |-> ?x :: T, t->next |-> NULL => xs ++ [x];
    } @*/

//@ ensures [] :: Queue<?T>(result);
struct queue *queue_new(void) {
  struct queue *q = malloc(sizeof *q);
  if (!q) abort();
  q->head = q->tail = NULL;
  return q;
}

//@ reads ?s :: Queue<?T>(q); ensures result <==> s == [];
bool queue_is_empty(const struct queue *q) {
  return q->head == NULL;
}

//@ requires ?s :: Queue<?T>(q), ?x :: T(value); ensures s ++ [x] :: Queue<T>(q);
void queue_push(struct queue *q, void *value) {
  struct cell *cell = malloc(sizeof *cell);
  if (!cell) abort();
  cell->value = value;
  cell->next = NULL;
  if (q->tail) {
    q->tail->next = cell;
  } else {
    q->head = cell;
  }
  q->tail = cell;
}

//@ requires ?s :: Queue<?T>(q), s != []; ensures s[1..len(s)] :: Queue<T>(q), s[0] :: T(result);
void *queue_pop(struct queue *q) {
  struct cell *cell = q->head;
  void *value = cell->value;
  q->head = cell->next;
  if (!q->head) q->tail = NULL;
  free(cell);
  return value;
}

//@ requires _ :: Queue<pure ?T>(q);
void queue_free(struct queue *q) {
  //@ invariant _ :: Queue<T>(q);
  while (!queue_is_empty(q)) queue_pop(q);
  free(q);
}
