// Unsafe: the path has no terminator.
// no harness: a native run does not notice
// safe with: -DSIZE=5
#include <fcntl.h>

#ifndef SIZE
#define SIZE 4
#endif

int (*open_file)(const char *, int, ...) = open;

int main(void) {
  char path[SIZE] = "data";
  return open_file(path, O_RDWR | O_CREAT, 0600) < 0;
}
