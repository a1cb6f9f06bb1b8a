// proved by: houdini:integers
// flags: --check memory
#include <assert.h>
#include <stdlib.h>
#include <string.h>

size_t __VERIFIER_nondet_size_t(void);
void __VERIFIER_nondet_memory(void *start, size_t size);

int main(void) {
  size_t size = __VERIFIER_nondet_size_t(), at = __VERIFIER_nondet_size_t();
  if (size < 2 || size > 1000000 || at >= size) return 0;
  unsigned char *left = malloc(size), *right = malloc(size);
  if (!left || !right) return 0;
  __VERIFIER_nondet_memory(left, size);
  __VERIFIER_nondet_memory(right, size);
  if (memcmp(left, right, size) == 0) assert(left[at] == right[at]);
}
