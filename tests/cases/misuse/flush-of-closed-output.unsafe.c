// Unsafe: the text cannot be written, and nobody looks at the result.
// mentions: has been closed
// no harness: a native run does not notice
#include <stdio.h>
#include <unistd.h>

int main(void) {
  printf("x");
  close(1);
  fflush(stdout);
}
