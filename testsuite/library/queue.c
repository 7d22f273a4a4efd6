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

queue *queue_new(void) {
  return calloc(1, sizeof(queue));
}

void queue_free(queue *q, destroy_fn destroy) {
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
