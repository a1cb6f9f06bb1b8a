// Unsafe: no call through the pointer looks at the result.
// mentions: has been closed
// no harness: a native run does not notice
#include <fcntl.h>
#include <unistd.h>

int (*end)(int) = close;

int main(void) {
  int file = open("/dev/null", O_RDWR);
  if (file < 0) return 0;
  end(file);
  end(file);
}
