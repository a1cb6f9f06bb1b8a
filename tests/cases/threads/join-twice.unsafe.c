// mentions: joined or detached already
// no harness: a native run does not notice
#include <pthread.h>

static void *work(void *unused) { return 0; }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  pthread_join(thread, 0);
  pthread_join(thread, 0);
}
