// Safe: `strtol` has reported a failure.
// flags: --check abort
#include <errno.h>
#include <stdlib.h>

int main(void) {
  errno = 0;
  strtol("99999999999999999999", 0, 10);
  if (errno) abort();
}
