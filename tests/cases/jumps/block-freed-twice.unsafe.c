// Unsafe: the recovery frees the block again.
// safe with: -DONCE
#include <setjmp.h>
#include <stdlib.h>

static jmp_buf recovery;

static void parse(char *text) {
#ifndef ONCE
  free(text);
#endif
  longjmp(recovery, 1);
}

int main(void) {
  char *text = malloc(8);
  if (!setjmp(recovery)) parse(text);
  free(text);
}
