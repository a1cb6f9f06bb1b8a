// Unsafe: both calls may succeed, though their descriptors are negative.
// no harness: the library decides the path
// safe with: -DPATH="tmp"
#include <assert.h>
#include <fcntl.h>
#include <unistd.h>

#ifndef PATH
#define PATH "/tmp"
#endif

int main(void) {
  if (faccessat(AT_FDCWD, ".", F_OK, 0) == 0) assert(faccessat(-1, PATH, F_OK, 0) != 0);
}
