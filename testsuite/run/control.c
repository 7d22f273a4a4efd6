//> -1 11 10 107 107 107 100 100 7 9 22
//> 6 41
//> 7 12 1
#include <stdio.h>

static int classify(int n) {
  int score = 0;
  switch (n) {
    int hidden;
  case 0: score += 1;
  case 1: score += 10; break;
  default: hidden = 7; score = hidden;
  case 5 ... 7: score += 100; break;
  case -1: switch (score) { case 1: return -2; } return -1;
  }
  return score;
}

static int duff(int count) {
  int rounds = (count + 2) / 3, done = 0;
  switch (count % 3) {
  case 0: do { done++;
  case 2:      done++;
  case 1:      done++;
          } while (--rounds > 0);
  }
  return done;
}

static int jumps(void) {
  int n = 0, *kept = &n;
again:
  if (++*kept < 3) goto again;
  goto inside;
  while (n < 20) {
    n += 5;
    if (n > 100) {
    inside:
      n++;
    } else {
      if (n == 14) continue;
      n++;
    }
  }
  return n;
}

static int first_even(const int *a, int n) {
  for (int i = 0; i < n; i++) {
    int half = ({ if (a[i] % 2) continue; a[i] / 2; });
    (void)({ if (half) return a[i]; 0; });
  }
  return -1;
}

static int ticket(void) {
  static int next = 40;
  return next++;
}

static int add(int a, int b) { return a + b; }
static int multiply(int a, int b) { return a * b; }
static int (*const operators[])(int, int) = {add, &multiply};

int main(void) {
  for (int n = -1; n < 7; n++) printf("%d ", classify(n));
  printf("%d %d %d\n", duff(7), duff(9), jumps());
  ticket();
  printf("%d %d\n", first_even((int[]){1, 0, 6, 8}, 4), ticket());
  printf("%d %d %d\n", operators[0](3, 4), (*operators[1])(3, 4), operators[0] == add);
}
