// Unsafe: the mutex must support a timeout (C17 7.26.4.4p2).
// mentions: `mtx_timed`
// no harness: a native run does not notice
// safe with: -DKIND=mtx_timed
#include <threads.h>

#ifndef KIND
#define KIND mtx_plain
#endif

int main(void) {
  mtx_t lock;
  mtx_init(&lock, KIND);
  if (mtx_timedlock(&lock, &(struct timespec){0}) == thrd_success) mtx_unlock(&lock);
}
