// Unsafe: `stdout` is flushed after `main` has returned (C17 7.21.5.6p2).
// no harness: the sanitizers do not see into the flush
// safe with: -DSTORAGE=static
#include <stdio.h>
#ifndef STORAGE
#define STORAGE
#endif
int main(void) {
  STORAGE char buffer[BUFSIZ];
  setbuf(stdout, buffer);
  puts("report");
}
