// Unsafe: the second `close` may hit a descriptor that has been opened since, and nobody looks at its result.
// no harness: a native run does not notice
// mentions: a descriptor that has been closed
#include <fcntl.h>
#include <unistd.h>
int main(void) {
  int file = open("/dev/null", O_RDONLY);
  if (file < 0) return 1;
  close(file);
  close(file);
}
