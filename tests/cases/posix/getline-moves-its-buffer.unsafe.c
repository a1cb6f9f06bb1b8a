// Unsafe: a longer line moves the buffer.
// no harness: the library decides the path
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  char *line = NULL;
  size_t room = 0;
  if (getline(&line, &room, stdin) < 0) return 1;
  char *first = line;
  if (getdelim(&line, &room, ';', stdin) < 0) return 1;
  return *first;
}
