// Unsafe: both handlers run when the thread exits, the inner one first.
// no harness: it has threads
// safe with: -DORDER=21
#include <assert.h>
#include <pthread.h>

#ifndef ORDER
#define ORDER 12
#endif

static int order;

static void note(void *digit) { order = 10 * order + *(int *)digit; }

static void *work(void *unused) {
  static int one = 1, two = 2;
  pthread_cleanup_push(note, &one);
  pthread_cleanup_push(note, &two);
  pthread_exit(&two);
  pthread_cleanup_pop(0);
  pthread_cleanup_pop(0);
}

int main(void) {
  pthread_t thread;
  void *result;
  pthread_create(&thread, 0, work, 0);
  pthread_join(thread, &result);
  assert(order == ORDER && *(int *)result == 2);
}
