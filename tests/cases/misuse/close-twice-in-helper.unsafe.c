// Unsafe: the helper returns the error, but no caller looks at it.
// mentions: has been closed
// no harness: a native run does not notice
#include <fcntl.h>
#include <unistd.h>

static int shut(int file) { return close(file); }

int main(void) {
  int file = open("/dev/null", O_RDWR);
  if (file < 0) return 0;
  shut(file);
  shut(file);
}
