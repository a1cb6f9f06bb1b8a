// flags: --no-check race
// mentions: starts thread 2
// mentions: reads 0 from count
// safe with: -DLOCKED
// no harness: a native run picks its own schedule
#include <assert.h>
#include <pthread.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int count;

static void *work(void *unused) {
#ifdef LOCKED
  pthread_mutex_lock(&lock);
  count++;
  pthread_mutex_unlock(&lock);
#else
  count++;
#endif
  return 0;
}

int main(void) {
  pthread_t one, other;
  pthread_create(&one, 0, work, 0);
  pthread_create(&other, 0, work, 0);
  pthread_join(one, 0);
  pthread_join(other, 0);
  assert(count == 2);
}
