// Each thread may miss the flag of the other, which sequential consistency rules out.
// flags: --timeout 5
// mentions: weaker order
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

atomic_int wants[2];

static void *announce(void *which) {
  atomic_store_explicit(&wants[(long)which], 1, memory_order_release);
  return (void *)(long)atomic_load_explicit(&wants[1 - (long)which], memory_order_acquire);
}

int main(void) {
  pthread_t other;
  void *theirs;
  pthread_create(&other, 0, announce, (void *)1);
  void *mine = announce(0);
  pthread_join(other, &theirs);
  assert(mine || theirs);
}
