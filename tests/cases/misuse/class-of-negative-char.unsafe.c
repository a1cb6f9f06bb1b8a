// Unsafe: the value is neither an `unsigned char` nor EOF (C17 7.4p1). glibc's macro reads a table.
// no harness: glibc's table also serves negative values
// safe with: -DSIGN=unsigned
#include <ctype.h>
#ifndef SIGN
#define SIGN signed
#endif
int main(void) {
  SIGN char letter = '\xe9';
  return isalpha(letter);
}
