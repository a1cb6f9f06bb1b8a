// Unsafe: the write fails, and nobody looks at its result.
// no harness: a native run does not notice
// mentions: has been closed
#include <unistd.h>

int main(void) {
  close(1);
  write(1, "x", 1);
}
