#include <stddef.h>
#include <stdlib.h>
#include "twin.h"

struct link { struct link *next; };
struct job { int id; int slots[2]; int after; struct link link; };
struct outer { struct link first; };
struct packet { int length; short data[]; };
#define container_of(pointer, type, member) ((type *)((char *)(pointer) - offsetof(type, member)))

int main(int argc, char **argv) {
  select_fault(argc, argv);
  int a[4] = {0}, b[4] = {0}, m[2][3] = {{0}}, n, *p;
  struct job jobs[2] = {{.id = 1}, {.id = 2}}, *heap = calloc(1, sizeof *heap);
  n = a[3 + BAD]; //~ ownership: out of bounds
  a[-BAD] = 1; //~ ownership: index -1 is out of bounds for an array of length 4
  p = a + (4 + BAD); //~ pointer: index 5
  p = a - BAD; //~ pointer
  p = a + (BAD ? 1ul << 62 : 0); //~ pointer
  p = (int *)NULL + BAD; //~ pointer: null
  n = m[0][2 + BAD]; //~ ownership
  n = m[1 + BAD][0]; //~ ownership
  n = ((int *)m)[BAD ? 4 : 2]; //~ ownership
  n = jobs[0].slots[1 + BAD]; //~ ownership
  n = heap->slots[1 + BAD]; //~ ownership
  n = ((int *)(void *)heap->slots)[1 + BAD]; //~ ownership
  n = (&heap->id)[BAD]; //~ ownership
  n = (jobs + 1 + BAD)->id; //~ ownership
  n = ((char *)heap->slots)[19 + BAD]; //~ ownership
  n = container_of(&jobs[0].link, struct job, link)[1 + BAD].id; //~ ownership
  n = container_of(&heap->link, struct job, link)[BAD].id; //~ ownership
  n = *(int *)((char *)heap->slots + 8 + BAD); //~ pointer: misaligned
  int aligned[2], *second = (int *)((char *)aligned + 4 - BAD); //~ pointer: misaligned
  struct outer outers[2] = {{{NULL}}};
  n = !((struct outer *)&outers[0].first)[1 + BAD].first.next; //~ ownership
  n = a < (BAD ? b : a + 4); //~ pointer: different objects
  n = (int)(a - (BAD ? b : a + 4)); //~ pointer: different objects
  n = (int)(&m[BAD][1] - &m[0][0]); //~ pointer: different arrays
  struct packet *packet = malloc(sizeof *packet + 3 * sizeof(short));
  packet->data[2 + BAD] = 1; //~ ownership
  struct job *part = malloc(sizeof(int) - BAD_IN(1));
  part->id = 1; //~ ownership
  free(part);
  free(packet);
  free(heap);
  return 0;
}
