// Unsafe: a copy of a struct is not one step, so the reader can see half of an update.
// mentions: data-race
// no harness: a native run picks its own schedule
#include <assert.h>
#include <pthread.h>

struct sample { long cells[64]; };
static struct sample shared, low, high;
static volatile int is_done;
static void *update(void *unused) {
  while (!is_done) { shared = low; shared = high; }
  return 0;
}
int main(void) {
  pthread_t writer;
  high.cells[0] = high.cells[63] = 1;
  pthread_create(&writer, 0, update, 0);
  for (;;) {
    struct sample seen = shared;
    assert(seen.cells[0] == seen.cells[63]);
  }
}
