// Unsafe: both holds are those of the main thread.
// no harness: it has threads
// mentions: does not hold
#include <pthread.h>

static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;

static void *work(void *unused) {
  pthread_rwlock_unlock(&lock);
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_rdlock(&lock);
  pthread_create(&other, 0, work, 0);
  pthread_join(other, 0);
}
