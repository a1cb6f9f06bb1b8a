// Unsafe: the stream reads a block that has been freed.
// no harness: the library decides the path
// safe with: -DKEEPS
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  char *text = calloc(4, 1);
  FILE *stream = fmemopen(text, 4, "r");
  if (!stream) return 1;
#ifndef KEEPS
  free(text);
#endif
  fgetc(stream);
  fclose(stream);
}
