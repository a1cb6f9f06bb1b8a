// Unsafe: the buffer lacks these items, though their size wraps around to 8.
// no harness: glibc lets the size wrap
#include <stdio.h>

int main(void) {
  char bytes[8] = {0};
  size_t count = (size_t)-1 / 8 + 2;
  fwrite(bytes, 8, count, stdout);
}
