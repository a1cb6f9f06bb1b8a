// Unsafe: `setvbuf` must come before any other operation (C17 7.21.5.6p2).
// mentions: has been used
// no harness: a native run does not notice
// safe with: -DSTREAM=stderr
#include <stdio.h>

#ifndef STREAM
#define STREAM stdout
#endif

int main(void) {
  puts("start");
  setvbuf(STREAM, 0, _IONBF, 0);
  puts("end");
}
