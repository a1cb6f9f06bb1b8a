// not proved by: bmc:loop-cuts
// flags: --check memory
#include <assert.h>
#include <stdlib.h>

size_t __VERIFIER_nondet_size_t(void);

static void mark(unsigned char *byte) { *byte = 1; }

int main(void) {
  size_t size = __VERIFIER_nondet_size_t();
  unsigned char *bytes = calloc(size, 1);
  if (!bytes || !size) return 0;
  for (size_t i = 0; i < size; i++)
    for (size_t j = 0; j < i; j++)
      if (j == 5000) mark(bytes);
  assert(bytes[0] == 0);
  free(bytes);
}
