// Unsafe: F_DUPFD makes a descriptor.
// mentions: has been closed
#include <fcntl.h>
#include <unistd.h>

int main(void) {
  int copy = fcntl(1, F_DUPFD, 10);
  close(copy);
  close(copy);
}
