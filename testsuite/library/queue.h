// A queue that takes values at both ends, and gives them from the front.
#ifndef QUEUE_H
#define QUEUE_H

#include "callbacks.h"

typedef struct queue queue;

queue *queue_new(void);

void queue_free(queue *q, destroy_fn destroy);

bool queue_is_empty(const queue *q);

// These two return `false` when out of memory.

bool queue_push_front(queue *q, void *value);

bool queue_push_back(queue *q, void *value);

void *queue_pop_front(queue *q);

void *queue_peek_front(const queue *q);

void *queue_peek_back(const queue *q);

#endif
