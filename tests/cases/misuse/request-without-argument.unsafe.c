// Unsafe: `F_SETFL` takes the new flags.
// mentions: no argument for its request
// no harness: a native run does not notice
// safe with: -DCOMMAND=F_GETFL
#include <fcntl.h>

#ifndef COMMAND
#define COMMAND F_SETFL
#endif

int main(void) { return fcntl(0, COMMAND) < 0; }
