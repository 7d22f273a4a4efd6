// Users' types, binders, loops and ghost statements.
#include "../../run/twin.h"
#include "../list.h"

/*@ type Box(int *p) : int { case freeable(p), *p |-> ?x => x; }
    type Range(int v, int lo, int hi) : int { case lo <= v < hi => v; }
    type Even(int v) : int { case v == 2 * ?half => half; }
    type Last(struct node *p, struct node *last) : int {
      case p->next |-> NULL, p == last => 1;
      case p->next |-> ?n, n != NULL, ?k :: Last(n, last) => k + 1;
    }
    lemma positive(int n) requires n > 0; ensures n >= 1; @*/

//@ requires ?l :: List<?T>(p), ?x :: T(v); ensures [x] ++ l :: List<T>(result);
struct node *push(struct node *p, int v, int bad) {
  struct node *n = malloc(sizeof *n);
  if (!n) abort();
  *n = (struct node){p, v + bad};
  return n;
}

//@ requires [?x] ++ ?rest :: List(p); ensures rest :: List(result);
struct node *pop(struct node *p, int bad) {
  struct node *rest = p->next;
  if (!bad) free(p);
  return rest;
}

//@ reads ?l :: List<Range(_, 0, 10)>(p); ensures result == sum(l);
int total(const struct node *p, int bad) {
  int all = 0;
  //@ reads ?rest :: List(p); invariant all + sum(rest) == sum(l);
  for (; p; p = p->next) all += p->data + bad;
  return all;
}

//@ reads ?n :: Last(p, ?last), last->data |-> ?x; ensures result == x + n;
int last_plus_length(const struct node *p, int bad) {
  int n = 1;
  for (; p->next; p = p->next) n++;
  return p->data + n + bad;
}

//@ requires ?s :: Seg(p, q), ?t :: Seg(q, NULL); ensures s ++ t :: List(p);
void join(struct node *p, struct node *q) {}

//@ requires ?half :: Even(v); ensures result == half;
int halve(int v) { return v / 2; }

//@ reads boxes[0..n] |-> ?ps, ?s :: each (i in 0..n) Nullable<Box>(ps[i]); ensures s[0] == Some(result);
int first(int **boxes, int n, int bad) { return *boxes[0] + bad; }

//@ requires boxes[0..2] |-> ?s :: Box; ensures boxes[0..2] |-> s :: Box;
void both(int **boxes) {}

//@ reads ?t :: String(s); ensures result == len(t);
int length(const char *s, int bad) { return *s ? 1 + length(s + 1, 0) + bad : 0; }

//@ requires n >= 0; decreases n;
void count_down(int n, int bad) { if (n > 0) count_down(n - 1 + bad, 0); }

void ghosts(int n, int stalls, int lies, int misuses, int assumes) {
  //@ decreases n - i;
  for (int i = 0; i < n; i++) if (stalls && i == 1) stalls = 0, i--;
  int cell = n + lies;
  //@ assert cell |-> ?c, ?d == c + 1;
  int *address = &cell;
  //@ if (n > 0) { assert d == old(n) + 1; }
  //@ use positive(1 - misuses);
  //@ assume assumes == 0;
}

int main(int argc, char **argv) {
  select_fault(argc, argv);
  struct node *list = push(push(NULL, 3, 0), 2, 0);
  list = push(list, 1, BAD); //~ postcondition: [x] ++ l :: List<T>(result)
  total(list, BAD); //~ invariant: all + sum(rest) == sum(l)
  list->data += 20 * BAD, total(list, 0); //~ precondition: ?l :: List<Range(_, 0, 10)>(p)
  list->next->next->next = BAD ? list : NULL, total(list, 0); //~ precondition: ?l :: List<Range(_, 0, 10)>(p)
  last_plus_length(list, BAD); //~ postcondition: result == x + n
  join(BAD ? list->next->next : list, list->next); //~ precondition: ?s :: Seg(p, q)
  list = pop(pop(pop(list, 0), 0), BAD); //~ leak: return rest;
  if (BAD) pop(list, 0); //~ precondition: [?x] ++ ?rest :: List(p)
  halve(6 + BAD); //~ precondition: ?half :: Even(v)
  int *boxes[2] = {calloc(1, sizeof(int))};
  if (!boxes[0]) abort();
  first(boxes, 2, BAD); //~ postcondition: s[0] == Some(result)
  boxes[1] = BAD ? boxes[0] : calloc(1, sizeof(int)); //~ precondition: boxes[0..2] |-> ?s :: Box
  if (!boxes[1]) abort();
  both(boxes);
  free(boxes[0]), free(boxes[1]);
  char text[4] = "abc";
  length("abc", BAD); //~ postcondition: result == len(t)
  text[3] = BAD, length(text, 0); //~ precondition: ?t :: String(s)
  count_down(3, BAD); //~ termination: n
  ghosts(3, BAD, 0, 0, 0); //~ termination: n - i
  ghosts(3, 0, BAD, 0, 0); //~ assertion: d == old(n) + 1
  ghosts(3, 0, 0, BAD, 0); //~ precondition: n > 0
  ghosts(3, 0, 0, 0, BAD); //~ assertion: assume assumes == 0;
}
