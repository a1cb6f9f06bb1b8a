// Unsafe: the whole conversion must be `%%` (C17 7.21.6.1p8).
// mentions: `%5%`
// no harness: no sanitizer sees it
#include <stdio.h>

int main(void) {
  printf("%5%\n");
}
