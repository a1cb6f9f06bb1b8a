// Unsafe: the buffer is shorter than the call is told.
// no harness: the library decides the path
// safe with: -DROOM=64
#include <string.h>

#ifndef ROOM
#define ROOM 16
#endif

int main(void) {
  char text[ROOM];
  strerror_r(1, text, 64);
}
