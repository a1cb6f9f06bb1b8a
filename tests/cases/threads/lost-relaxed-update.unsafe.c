// A weak order stands in the way of a proof, but not of a violation. The trace shows the read that comes too early.
// mentions: reads 0 from count
// no harness: a native run picks its own schedule
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int count;

static void *work(void *unused) {
  atomic_store_explicit(&count, atomic_load_explicit(&count, memory_order_relaxed) + 1, memory_order_relaxed);
  return 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  work(0);
  pthread_join(thread, 0);
  assert(count == 2);
}
