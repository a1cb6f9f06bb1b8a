// Safe: `fstat` fails on a negative descriptor.
#include <assert.h>
#include <fcntl.h>
#include <sys/stat.h>

int main(void) {
  struct stat status;
  int file = open("data", O_RDONLY);
  if (fstat(file, &status) == 0) assert(file >= 0);
}
