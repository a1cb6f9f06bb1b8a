// Unsafe: only the first character comes again.
// no harness: the library decides the path
// safe with: -DONCE
#include <assert.h>
#include <stdio.h>

int main(void) {
  int first = getchar();
  if (first == EOF) return 1;
  ungetc(first, stdin);
  assert(getchar() == first);
#ifndef ONCE
  assert(getc(stdin) == first);
#endif
}
