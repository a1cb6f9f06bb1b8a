// mentions: does not hold
// no harness: a native run does not notice
#include <pthread.h>

pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;

static void *work(void *unused) { pthread_rwlock_unlock(&lock); return 0; }

int main(void) {
  pthread_rwlock_rdlock(&lock);
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  pthread_join(thread, 0);
}
