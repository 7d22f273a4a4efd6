#include "../cases/linked_list.c"

#include <assert.h>

enum { MOST = 6 };
static int cells[MOST];

static struct list *first_cells(int n) {
  struct list *list = list_init();
  for (int i = n; i-- > 0;) list = list_prepend(list, &cells[i]);
  return list;
}

static void expect(const struct list *list, int n, bool is_reversed) {
  assert(list_length(list) == (size_t)n);
  assert(list_is_empty(list) == (n == 0));
  for (int i = 0; i < n; i++) assert(list_nth(list, i) == &cells[is_reversed ? n - 1 - i : i]);
  assert(n == 0 || list_head(list) == list_nth(list, 0));
}

int main(void) {
  for (int n = 0; n <= MOST; n++) {
    struct list *list = first_cells(n);
    expect(list, n, false);
    expect(list = list_reverse(list), n, true);
    expect(list = list_reverse_in_place(list), n, false);
    for (int i = 0; i < n; i++) assert(list_update_nth(list, i, &cells[n - 1 - i]) == &cells[i]);
    expect(list, n, true);
    if (n > 0) {
      assert(list_pop(&list) == &cells[n - 1]);
      expect(list, n - 1, true);
    }
    list_free(list);
  }
  assert(list_client() == 123);
}
