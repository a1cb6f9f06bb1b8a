// Safe: `puts` takes the lock of its stream.
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

static int is_ready;

static void *work(void *unused) {
  puts("a");
  assert(is_ready);
  return 0;
}

int main(void) {
  flockfile(stdout);
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  is_ready = 1;
  funlockfile(stdout);
  pthread_join(other, 0);
}
