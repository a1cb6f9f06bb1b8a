// Unsafe: the block has the size of a pointer, and `pthread_cond_init` writes 48 bytes.
// mentions: invalid-access
// no harness: a native run does not notice
#include <pthread.h>
#include <stdlib.h>

int main(void) {
  pthread_cond_t *ready = malloc(sizeof ready);
  if (!ready) return 1;
  pthread_cond_init(ready, 0);
  free(ready);
  return 0;
}
