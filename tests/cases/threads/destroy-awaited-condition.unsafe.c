// mentions: a thread waits for
// no harness: a native run does not notice
#include <pthread.h>

pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
int is_waiting;

static void *work(void *unused) { pthread_mutex_lock(&lock), is_waiting = 1, pthread_cond_wait(&changed, &lock), is_waiting = 0, pthread_mutex_unlock(&lock); return 0; }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  pthread_mutex_lock(&lock);
  if (is_waiting) pthread_cond_destroy(&changed);
}
