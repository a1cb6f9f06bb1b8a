// Unknown: a `pthread_t` is opaque, and need not be small.
// mentions: `pthread_t`
#include <pthread.h>

int main(void) {
  static int seen[16];
  seen[pthread_self()] = 1;
}
