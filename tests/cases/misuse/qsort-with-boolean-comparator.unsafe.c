// Unsafe: by this comparison, 1 equals 3 but 3 is above 1 (C17 7.22.5p4).
// mentions: no total order
// no harness: a native run does not notice
#include <stdlib.h>

static int by_value(const void *a, const void *b) { return *(const int *)a > *(const int *)b; }
int main(void) {
  int values[] = {3, 1, 2};
  qsort(values, 3, sizeof *values, by_value);
}
