// Unsafe: the thread returns a block, and `pthread_join` drops the only pointer to it.
// flags: --check leak
// mentions: leak
// no harness: a native run picks its own schedule
#include <pthread.h>
#include <stdlib.h>

static void *work(void *unused) { return malloc(16); }
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  return pthread_join(thread, 0);
}
