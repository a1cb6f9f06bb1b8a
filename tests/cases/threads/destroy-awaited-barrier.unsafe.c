// mentions: barrier
// no harness: a native run does not notice
#include <pthread.h>

pthread_barrier_t all;

static void *work(void *unused) { pthread_barrier_wait(&all); return 0; }

int main(void) {
  pthread_barrier_init(&all, 0, 2);
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  pthread_barrier_destroy(&all);
  pthread_join(thread, 0);
}
