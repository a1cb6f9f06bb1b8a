// Unsafe: descriptor 0 is closed like any other.
// mentions: has been closed
// no harness: a native run does not notice
#include <unistd.h>

int main(void) {
  close(0);
  close(0);
}
