// mentions: leak
// flags: --check leak
// no harness: a native run does not notice
#include <pthread.h>
#include <stdlib.h>

static void *work(void *unused) { return malloc(4); }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  pthread_detach(thread);
}
