// A circular list of links inside their owners, reached by `container_of`.
#include <stddef.h>

struct link { struct link *next, *prev; };
struct job { int id; struct link link; };
#define container_of(ptr, type, member) ((type *)((char *)(ptr) - offsetof(type, member)))

/*@ type Jobs(struct link *at, struct link *before, struct link *head, struct link *last) : seq<int> {
      case at == head, before == last => [];
      case at != head, at->prev |-> before, at->next |-> ?next, container_of(at, struct job, link)->id |-> ?id,
           ?rest :: Jobs(next, at, head, last) => [id] ++ rest;
    }
    type Ring(struct link *head) : seq<int> {
      case head->next |-> ?first, head->prev |-> ?last, ?s :: Jobs(first, head, head, last) => s;
    } @*/

//@ requires *head |-> _; ensures [] :: Ring(head);
void ring_init(struct link *head) { head->next = head->prev = head; }

//@ requires ?s :: Ring(head), job->id |-> ?id, job->link |-> _; ensures [id] ++ s :: Ring(head);
void ring_push(struct link *head, struct job *job) {
  job->link.next = head->next;
  job->link.prev = head;
  head->next->prev = &job->link;
  head->next = &job->link;
}

//@ requires ?s :: Ring(head), len(s) > 0; ensures s[1..len(s)] :: Ring(head), result->id |-> s[0], result->link |-> _;
struct job *ring_pop(struct link *head) {
  struct link *first = head->next;
  head->next = first->next;
  first->next->prev = head;
  return container_of(first, struct job, link);
}

//@ reads ?s :: Ring(head); ensures result == (id in s);
int ring_has(struct link *head, int id) {
  //@ reads head->prev |-> ?last, ?rest :: Jobs(at, _, head, last); invariant id in s <==> id in rest;
  for (struct link *at = head->next; at != head; at = at->next) {
    if (container_of(at, struct job, link)->id == id) return 1;
  }
  return 0;
}

//@ reads _ :: Ring(head);
int bad_takes_the_head_for_a_job(struct link *head) {
  return container_of(head->next, struct job, link)->id; //~ ownership|pointer
}

//@ requires ?s :: Ring(head), job->id |-> ?id, job->link |-> _; ensures [id] ++ s :: Ring(head);
void bad_forgets_a_back_link(struct link *head, struct job *job) {
  job->link.next = head->next;
  job->link.prev = head;
  head->next = &job->link;
} //~ postcondition
