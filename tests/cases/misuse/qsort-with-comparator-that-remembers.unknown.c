// glibc first compares the last two of three, and an insertion sort the first two.
// mentions: whose order C leaves open
#include <assert.h>
#include <stdlib.h>

static int first_sum;

static int compare(const void *left, const void *right) {
  int one = *(const int *)left, other = *(const int *)right;
  if (!first_sum) first_sum = one + other;
  return one - other;
}

int main(void) {
  int cells[] = {1, 2, 4};
  qsort(cells, 3, sizeof *cells, compare);
  assert(first_sum == 3);
}
