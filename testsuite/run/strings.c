//> one,two;;thr 12 3 7
//> two;;thr thr wo;;thr ,two;;thr
//> 1 0 1
//> 1 0 1
//> 0 oonetwo;;thr on
//> <one><two><thr>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(void) {
  char text[32] = "one", padded[6];
  strncat(strcat(text, ",two"), ";;three", 5);
  printf("%s %zu %zu %zu\n", text, strlen(text), strspn(text, "eno"), strcspn(text, ";"));
  printf("%s %s %s %s\n", strchr(text, 't'), strrchr(text, 't'), strstr(text, "wo"), strpbrk(text, ";,"));
  printf("%d %d %d\n", !strchr(text, 'z'), *strchr(text, 0), !memchr(text, 'w', 5));
  printf("%d %d %d\n", strcmp(text, "one") > 0, strncmp(text, "onx", 2), memcmp("a\x80", "a\x01", 2) > 0);
  strncpy(padded, "ab", sizeof padded);
  char *copy = strdup(text), *start = strndup(text, 2);
  memmove(copy + 1, copy, 3);
  printf("%d %s %s\n", padded[5], copy, start);
  free(copy), free(start);
  for (char *token = strtok(text, ",;"); token; token = strtok(NULL, ",;")) printf("<%s>", token);
  putchar('\n');
}
