// Unsafe: a relaxed flag orders nothing, so the accesses to `message` race (C17 5.1.2.4p35).
// flags: --timeout 5
// mentions: weaker order
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static int message;
static atomic_int is_ready;
static void *send(void *unused) {
  message = 42;
  atomic_store_explicit(&is_ready, 1, memory_order_relaxed);
  return 0;
}
int main(void) {
  pthread_t sender;
  pthread_create(&sender, 0, send, 0);
  while (!atomic_load_explicit(&is_ready, memory_order_relaxed)) {}
  assert(message == 42);
  return pthread_join(sender, 0);
}
