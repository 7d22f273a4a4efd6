#include "queue.h"

#include <stdlib.h>

typedef struct queue_entry {
  struct queue_entry *next;
  void *value;
} queue_entry;

struct queue {
  queue_entry *front;
  queue_entry *back;
};

/*@ type Entries<T>(queue_entry *p, queue_entry *end) : seq<T> {
      case p == end => [];
      case freeable(p), p->value |-> ?x :: T, p->next |-> ?rest :: Entries<T>(_, end) => [x] ++ rest;
    }

    type Queue<T>(queue *q) : seq<T> {
      case freeable(q), q->front |-> NULL, q->back |-> NULL => [];
      case freeable(q), q->back |-> ?last, freeable(last), last->value |-> ?x :: T, last->next |-> NULL,
           q->front |-> ?s :: Entries<T>(_, last) => s ++ [x];
    } @*/

queue *queue_new(void) {
  return calloc(1, sizeof(queue));
}

void queue_free(queue *q, destroy_fn destroy) {
  //@ invariant _ :: Queue<T>(q);
  while (!queue_is_empty(q)) {
    destroy(queue_pop_front(q));
  }
  free(q);
}

bool queue_is_empty(const queue *q) {
  return q->front == NULL;
}

static queue_entry *entry_new(void *value, queue_entry *next) {
  queue_entry *entry = malloc(sizeof *entry);
  if (entry != NULL) {
    entry->value = value;
    entry->next = next;
  }
  return entry;
}

bool queue_push_front(queue *q, void *value) {
  queue_entry *entry = entry_new(value, q->front);
  if (entry == NULL) {
    return false;
  }
  if (q->front == NULL) {
    q->back = entry;
  }
  q->front = entry;
  return true;
}

bool queue_push_back(queue *q, void *value) {
  queue_entry *entry = entry_new(value, NULL);
  if (entry == NULL) {
    return false;
  }
  if (q->back == NULL) {
    q->front = entry;
  } else {
    q->back->next = entry;
  }
  q->back = entry;
  return true;
}

void *queue_pop_front(queue *q) {
  queue_entry *entry = q->front;
  void *value = entry->value;
  q->front = entry->next;
  if (q->front == NULL) {
    q->back = NULL;
  }
  free(entry);
  return value;
}

void *queue_peek_front(const queue *q) {
  return q->front->value;
}

void *queue_peek_back(const queue *q) {
  return q->back->value;
}
