// Unsafe: the buffer must have `PATH_MAX` bytes.
// no harness: the library decides the path
// safe with: -DROOM=4096
#include <stdlib.h>

#ifndef ROOM
#define ROOM 256
#endif

int main(void) {
  char path[ROOM];
  return !realpath(".", path);
}
