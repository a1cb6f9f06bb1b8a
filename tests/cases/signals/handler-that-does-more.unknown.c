// Unknown: the handler would free the block, but no signal comes from outside.
// flags: --engine bmc:integers
// mentions: a signal handler that does more
#include <signal.h>
#include <stdlib.h>

static char *block;

static void release(int number) { free(block); }

int main(void) {
  block = malloc(1);
  signal(SIGINT, release);
  *block = 0;
}
