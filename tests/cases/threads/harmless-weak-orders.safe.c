// A tally, a count of references, and one flag that releases and acquires.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int visits, references = 2, is_ready;
int message, lasts;

static void leave(void) {
  atomic_fetch_add_explicit(&visits, 1, memory_order_relaxed);
  if (atomic_fetch_sub_explicit(&references, 1, memory_order_acq_rel) == 1) lasts++;
}

static void *send(void *unused) {
  message = 42;
  atomic_store_explicit(&is_ready, 1, memory_order_release);
  leave();
  return 0;
}

int main(void) {
  pthread_t sender;
  pthread_create(&sender, 0, send, 0);
  if (atomic_load_explicit(&is_ready, memory_order_acquire)) assert(message == 42);
  leave();
  pthread_join(sender, 0);
  assert(atomic_load_explicit(&visits, memory_order_relaxed) == 2 && lasts == 1);
}
