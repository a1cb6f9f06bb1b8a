// Pointers that are never followed may be equal.
// flags: --entry same
#include <assert.h>
struct Item { int key; };

void same(struct Item *first, struct Item *second) {
  struct Item *other = second;
  assert(!first || first != other);
}
