// Unsafe: neither thread holds the stream's lock.
// no harness: it has threads
// mentions: race
#include <pthread.h>
#include <stdio.h>

static void *work(void *unused) {
  putc_unlocked('x', stdout);
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  work(0);
  pthread_join(other, 0);
}
