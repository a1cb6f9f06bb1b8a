// Unsafe: `stat` fails and writes nothing, so the branch depends on an unwritten size.
// flags: --check uninitialised
#include <stdio.h>
#include <sys/stat.h>

int main(void) {
  struct stat status;
  stat("no-such-file", &status);
  return status.st_size > 100 ? puts("large") : 0;
}
