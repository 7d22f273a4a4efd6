//> box 3 2 1.5 4
//> 3 5 0 7
//> -3 -3 2 1 -2
//> 2 1 1 4
//> 1 5
//> 0.3333333433 -2 18446744073709551616.0 0
//> 1 -3 -1 -4 -56
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct point { short x, y; };
struct shape { char name[6]; struct point corners[2]; union { int sides; double radius; }; };
struct bits { int small : 3; unsigned wide : 20; bool flag : 1; unsigned : 0; long large : 40; };
struct node { struct node *next; int key; };

static struct shape square = {"box", {[1] = {2, 3}}, .sides = 4};
static short *corner = &square.corners[1].y;
static struct node ring = {&ring, 5};
static int large[1000000] = {[999999] = 7};

static struct point flip(struct point p) { return (struct point){p.y, p.x}; }

static void swap(void *a, void *b, size_t size) {
  for (unsigned char *x = a, *y = b; size--; x++, y++) {
    unsigned char byte = *x;
    *x = *y;
    *y = byte;
  }
}

int main(void) {
  struct shape copy = square;
  copy.radius = 1.5;
  copy.corners[0] = flip(copy.corners[1]);
  printf("%s %d %d %g %d\n", copy.name, copy.corners[0].x, flip(copy.corners[0]).x, copy.radius, square.sides);
  printf("%d %d %d %d\n", *corner, ring.next->next->key, large[5], large[999999]);

  struct bits bits = {.wide = 0xfffff, .large = -2};
  int stored = bits.small = 5;
  bits.wide += 3;
  bits.flag = 8;
  printf("%d %d %d %d %ld\n", stored, bits.small, bits.wide, bits.flag, (long)bits.large);

  int one = 1, two = 2, *p = &one, *q = &two, *r;
  swap(&p, &q, sizeof p);
  memcpy(&r, &q, sizeof r);
  unsigned word = 0x01020304;
  printf("%d %d %d %d\n", *p, *q, *r, *(unsigned char *)&word);

  struct node **table = calloc(100, sizeof *table);
  table[99] = &ring;
  table = realloc(table, 200 * sizeof *table);
  printf("%d %d\n", table[0] == NULL, table[99]->key);
  free(table);

  float third = 1.0f / 3;
  unsigned long all = -1;
  printf("%.10f %d %.1f %d\n", third, (int)-2.9, (double)all, third == 1.0 / 3);
  printf("%lu %d %d %d %d\n", all * all, -7 / 2, -7 % 2, -8 >> 1, (signed char)200);
}
