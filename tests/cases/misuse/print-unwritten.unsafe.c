// Unsafe: `total` was never written, and it is printed (C17 6.3.2.1p2).
// flags: --check uninitialised
#include <stdio.h>

int main(void) {
  int total;
  for (unsigned i = 0; i < 1; i++) printf("%d\n", total);
  return 0;
}
