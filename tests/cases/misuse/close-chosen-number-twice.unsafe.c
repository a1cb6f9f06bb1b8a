// Unsafe: `dup2` makes a descriptor.
// mentions: has been closed
#include <unistd.h>

int main(void) {
  int copy = dup2(1, 10);
  if (copy < 0) return 0;
  close(copy);
  close(copy);
}
