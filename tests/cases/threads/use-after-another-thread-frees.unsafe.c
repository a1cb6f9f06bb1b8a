// flags: --no-check race
// mentions: invalid-access
// safe with: -DJOIN
// no harness: a native run picks its own schedule
#include <assert.h>
#include <pthread.h>

#include <stdlib.h>

static void *work(void *block) { *(int *)block = 1; return 0; }

int main(void) {
  pthread_t thread;
  int *block = malloc(sizeof *block);
  if (!block) return 0;
  pthread_create(&thread, 0, work, block);
#ifdef JOIN
  pthread_join(thread, 0);
#endif
  free(block);
}
