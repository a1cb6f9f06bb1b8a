// proved by: bmc:loop-cuts
// flags: --check memory
#include <assert.h>
#include <stdlib.h>

size_t __VERIFIER_nondet_size_t(void);

int main(void) {
  size_t size = __VERIFIER_nondet_size_t(), at = __VERIFIER_nondet_size_t();
  unsigned char *bytes = malloc(size);
  if (!bytes || at >= size) return 0;
  unsigned char before = bytes[at] = 7, hash = 0;
  for (size_t i = 0; i < size; i++) hash = hash * 31 ^ bytes[i];
  assert(bytes[at] == before);
  free(bytes);
  return hash;
}
