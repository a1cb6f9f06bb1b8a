// Unsafe: `reallocarray` frees the old block, unless the size overflows.
// no harness: the library decides the path
// safe with: -DCOUNT=SIZE_MAX
#include <inttypes.h>
#include <stdlib.h>

#ifndef COUNT
#define COUNT strtoumax("2", 0, 10)
#endif

int main(void) {
  int *cells = calloc(1, sizeof *cells);
  reallocarray(cells, COUNT, sizeof *cells);
  return *cells;
}
