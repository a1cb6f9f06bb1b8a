// Safe: any bits may be printed, and a copy of a handle equals it.
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

static void *work(void *unused) {
  printf("%d\n", (int)pthread_self());
  return 0;
}

int main(void) {
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  unsigned long copy = other;
  printf("%u\n", (unsigned)other);
  assert(copy == other);
  pthread_join(copy, 0);
}
