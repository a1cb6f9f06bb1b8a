// mentions: leak
// flags: --check leak
// no harness: a native run does not notice
#include <pthread.h>
#include <stdlib.h>

_Thread_local char *cache[2];

static void *work(void *unused) { cache[1] = malloc(4); return 0; }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  pthread_join(thread, 0);
}
