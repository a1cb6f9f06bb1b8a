// Unsafe: a long line makes `getline` reallocate what is no block.
// no harness: the library decides the path
#include <stdio.h>

int main(void) {
  char array[8], *line = array;
  size_t room = sizeof array;
  return getline(&line, &room, stdin) < 0;
}
