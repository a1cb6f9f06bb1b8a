// Unsafe: the thread waits for its own hold, whoever else reads.
// mentions: holds to read
// no harness: a native run picks its own schedule
#include <pthread.h>

static pthread_rwlock_t lock = PTHREAD_RWLOCK_INITIALIZER;

static void *work(void *unused) {
  pthread_rwlock_rdlock(&lock);
  pthread_rwlock_wrlock(&lock);
  return 0;
}

int main(void) {
  pthread_rwlock_rdlock(&lock);
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  pthread_join(other, 0);
}
