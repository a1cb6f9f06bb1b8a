// Unsafe: only `pclose` may end what `popen` has made (POSIX).
// no harness: glibc allows it
// safe with: -DCLOSE=pclose
#include <stdio.h>
#ifndef CLOSE
#define CLOSE fclose
#endif
int main(void) {
  FILE *child = popen("true", "r");
  if (child) CLOSE(child);
}
