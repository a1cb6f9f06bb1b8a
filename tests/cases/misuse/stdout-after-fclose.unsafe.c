// Unsafe: `puts` uses `stdout`, which has been closed (C17 7.21.3p4).
// mentions: uses a standard stream that has been closed
// no harness: glibc reports an error
// safe with: -DMENDED
#include <stdio.h>
int main(void) {
#ifndef MENDED
  fclose(stdout);
#endif
  puts("done");
  fclose(stdout);
}
