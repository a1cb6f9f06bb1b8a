// Unsafe: the block is aligned only as was asked.
// no harness: a native block may happen to be aligned
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>

int main(void) {
  void *block;
  if (posix_memalign(&block, 32, 64) == 0) assert((uintptr_t)block % 64 == 0);
}
