// Unsafe: the array has three elements, though the search stays within them.
// no harness: a native run does not notice
#include <stdlib.h>

static int compare(const void *one, const void *other) { return *(int *)one - *(int *)other; }

int main(void) {
  int numbers[3] = {1, 2, 3}, key = 1;
  return !bsearch(&key, numbers, 5, sizeof key, compare);
}
