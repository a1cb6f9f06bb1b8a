// Unsafe: the text has two characters and its terminator.
// safe with: -DAT=2
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>

#ifndef AT
#define AT 3
#endif

int main(void) {
  char *text;
  if (asprintf(&text, "%d", 42) < 0) return 1;
  int last = text[AT];
  free(text);
  return last;
}
