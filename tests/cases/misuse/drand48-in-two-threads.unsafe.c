// Unsafe: the threads share the generator's state.
// no harness: it has threads
// mentions: race
#include <pthread.h>
#include <stdlib.h>

static void *work(void *unused) {
  drand48();
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  work(0);
  pthread_join(other, 0);
}
