// Unsafe: POSIX has a format name all arguments before the last that it names.
// mentions: skips
// no harness: no sanitizer sees it
#include <stdio.h>

int main(void) {
  printf("%2$d\n", 1.0, 2);
}
