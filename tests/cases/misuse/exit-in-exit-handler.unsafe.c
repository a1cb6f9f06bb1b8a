// Unsafe: `exit` is called a second time (C17 7.22.4.4p2).
// no harness: glibc allows it
#include <stdlib.h>
static void leave(void) { exit(1); }
int main(void) { atexit(leave); }
