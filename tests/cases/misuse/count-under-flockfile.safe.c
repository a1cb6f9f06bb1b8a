// Safe: `flockfile` keeps the other thread out.
#include <pthread.h>
#include <stdio.h>

static int count;

static void *work(void *unused) {
  flockfile(stdout);
  count++;
  putc_unlocked('x', stdout);
  funlockfile(stdout);
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  work(0);
  pthread_join(other, 0);
}
