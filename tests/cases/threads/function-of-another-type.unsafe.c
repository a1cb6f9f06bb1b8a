// Unsafe: both threads have run.
// no harness: the sanitizer stops at the cast
// safe with: -DTOTAL=3
#include <assert.h>
#include <pthread.h>

#ifndef TOTAL
#define TOTAL 1
#endif

static int total;

static void add(int *amount) { total += *amount; }
static void add_one(void) { total++; }

int main(void) {
  pthread_t thread;
  int two = 2;
  pthread_create(&thread, 0, (void *(*)(void *))add, &two);
  pthread_join(thread, 0);
  pthread_create(&thread, 0, (void *(*)(void *))add_one, 0);
  pthread_join(thread, 0);
  assert(total == TOTAL);
}
