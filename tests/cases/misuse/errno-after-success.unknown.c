// Unknown: a call that succeeds may change `errno` (C17 7.5p3).
// flags: --engine bmc:integers
// mentions: `errno`
#include <assert.h>
#include <errno.h>
#include <stdio.h>

int main(void) {
  errno = 0;
  if (fdopen(1, "a")) assert(errno == 0);
}
