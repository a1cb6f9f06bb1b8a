// Unknown: the call cannot succeed, but a proof does not know which numbers are closed.
// flags: --engine bmc:integers
#include <assert.h>
#include <fcntl.h>
#include <unistd.h>

int main(void) {
  int file = open("/dev/null", O_RDWR);
  if (file < 0) return 0;
  close(file);
  assert(write(file, "x", 1) == -1);
}
