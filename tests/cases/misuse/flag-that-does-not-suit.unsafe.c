// Unsafe: `#` is undefined for `d` (C17 7.21.6.1p6).
// no harness: a native run does not notice
// mentions: `%#d`
#include <stdio.h>

int main(void) {
  printf("%#d\n", 1);
}
