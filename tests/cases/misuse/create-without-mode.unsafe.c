// Unsafe: with `O_CREAT`, `open` reads a third argument.
// mentions: gives no mode
// no harness: a native run does not notice
// safe with: -DFLAGS=O_WRONLY
#include <fcntl.h>

#ifndef FLAGS
#define FLAGS O_WRONLY | O_CREAT
#endif

static int open_log(int flags) { return open("log", flags); }
int main(void) { return open_log(FLAGS) < 0; }
