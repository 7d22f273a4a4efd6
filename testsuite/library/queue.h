// A queue that takes values at both ends, and gives them from the front.
#ifndef QUEUE_H
#define QUEUE_H

#include "callbacks.h"

typedef struct queue queue;

//@ type Queue<T>(queue *q) : seq<T>;

//@ ensures if (result != NULL) { [] :: Queue<?T>(result) };
queue *queue_new(void);

//@ requires _ :: Queue<?T>(q), _ :: destroy_fn<T>(destroy);
void queue_free(queue *q, destroy_fn destroy);

//@ reads ?s :: Queue<?T>(q); ensures result == (s == []);
bool queue_is_empty(const queue *q);

// These two return `false` when out of memory.

/*@ requires ?s :: Queue<?T>(q), ?x :: T(value);
    ensures if (result) { [x] ++ s :: Queue<T>(q) } else { s :: Queue<T>(q), x :: T(value) }; @*/
bool queue_push_front(queue *q, void *value);

/*@ requires ?s :: Queue<?T>(q), ?x :: T(value);
    ensures if (result) { s ++ [x] :: Queue<T>(q) } else { s :: Queue<T>(q), x :: T(value) }; @*/
bool queue_push_back(queue *q, void *value);

//@ requires ?s :: Queue<?T>(q), s != []; ensures s[1..len(s)] :: Queue<T>(q), s[0] :: T(result);
void *queue_pop_front(queue *q);

//@ reads ?s :: Queue<pure ?T>(q); requires s != []; ensures s[0] :: T(result);
void *queue_peek_front(const queue *q);

//@ reads ?s :: Queue<pure ?T>(q); requires s != []; ensures s[len(s) - 1] :: T(result);
void *queue_peek_back(const queue *q);

#endif
