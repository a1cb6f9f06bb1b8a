// Unsafe: the error path unlocks a default mutex that is no longer held (undefined in POSIX).
// mentions: does not hold
// safe with: --no-check all
// no harness: a native run does not notice
#include <pthread.h>

static pthread_mutex_t guard = PTHREAD_MUTEX_INITIALIZER;
static int stock;
int main(void) {
  pthread_mutex_lock(&guard);
  if (!stock) pthread_mutex_unlock(&guard);
  return pthread_mutex_unlock(&guard);
}
