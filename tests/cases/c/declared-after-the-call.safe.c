// Safe: gcc builds this, with warnings.
#include <assert.h>

static int total;

int main(void) {
  char copy[2];
  add(2), add(3);
  assert(total == 5 && *(char *)memcpy(copy, "a", 2) == 'a');
}

void *memcpy(void *, const void *, __SIZE_TYPE__);

void add(int amount) { total += amount; }
