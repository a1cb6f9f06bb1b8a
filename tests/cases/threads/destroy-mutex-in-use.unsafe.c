// mentions: undefined
// no harness: a native run does not notice
#include <pthread.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void *work(void *unused) { pthread_mutex_lock(&lock), pthread_mutex_unlock(&lock); return 0; }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  pthread_mutex_destroy(&lock);
  pthread_join(thread, 0);
}
