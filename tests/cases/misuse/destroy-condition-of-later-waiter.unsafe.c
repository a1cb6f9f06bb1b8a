// Unsafe: the broadcast comes before the second wait, so that thread is still blocked.
// mentions: destroys a condition
// no harness: a native run picks its own schedule
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static int is_ready;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  is_ready = 1;
  pthread_cond_broadcast(&condition);
  pthread_cond_wait(&condition, &mutex);
  pthread_mutex_unlock(&mutex);
  return 0;
}

int main(void) {
  pthread_mutex_lock(&mutex);
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  while (!is_ready) pthread_cond_wait(&condition, &mutex);
  pthread_cond_destroy(&condition);
}
