// Unsafe: the callback gets a descriptor that the program has opened.
// mentions: has been closed
// no harness: a native run does not notice
#include <fcntl.h>
#include <unistd.h>

static void drop(int file) { close(file); }
void (*end)(int) = drop;

int main(void) {
  int file = open("/dev/null", O_RDWR);
  if (file < 0) return 0;
  end(file);
  end(file);
}
