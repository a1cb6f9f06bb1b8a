// Unsafe: nothing orders the initialisation with the other thread's call.
// no harness: it has threads
// mentions: race
#include <pthread.h>

static pthread_mutex_t mutex;

static void *work(void *unused) {
  pthread_mutex_trylock(&mutex);
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  pthread_mutex_init(&mutex, 0);
  pthread_join(other, 0);
}
