// Unknown: what is written to the file shows in its mapping.
// flags: --engine bmc:integers
// mentions: a mapping of a file
#include <assert.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

int main(void) {
  int file = open("data", O_RDWR);
  if (file < 0) return 0;
  char *bytes = mmap(0, 1, PROT_READ, MAP_SHARED, file, 0);
  if (bytes == MAP_FAILED) return 0;
  char before = *bytes;
  pwrite(file, "b", 1, 0);
  assert(*bytes == before);
}
