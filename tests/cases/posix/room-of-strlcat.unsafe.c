// Unsafe: the last argument is the size of the whole target.
// no harness: older glibcs lack these functions
// safe with: -DROOM=4
#include <stddef.h>

#ifndef ROOM
#define ROOM 5
#endif

size_t strlcpy(char *, const char *, size_t), strlcat(char *, const char *, size_t);

int main(void) {
  char text[4];
  strlcpy(text, "ab", sizeof text);
  return strlcat(text, "cdef", ROOM) != 6;
}
