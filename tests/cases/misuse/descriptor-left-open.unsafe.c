// Unsafe: a short read loses the open descriptor.
// no harness: no sanitizer sees it
// flags: --check leak
#include <fcntl.h>
#include <unistd.h>
static int peek(void) {
  char byte;
  int file = open("empty.txt", O_RDONLY);
  if (file < 0 || read(file, &byte, 1) != 1) return -1;
  close(file);
  return byte;
}
int main(void) { return peek() == '#'; }
