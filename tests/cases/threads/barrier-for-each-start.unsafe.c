// Unsafe: a worker reads `setting` after the barrier, when `main` may have gone on to the next worker.
// flags: --no-check race
// mentions: assertion
// no harness: a native run picks its own schedule
#include <assert.h>
#include <pthread.h>
#include <unistd.h>

static pthread_barrier_t started;
static int setting;
static void *first(void *unused) {
  pthread_barrier_wait(&started);
  usleep(100000);
  assert(setting == 0);
  return 0;
}
static void *second(void *unused) { pthread_barrier_wait(&started); return 0; }
int main(void) {
  pthread_t a, b;
  pthread_barrier_init(&started, 0, 2);
  pthread_create(&a, 0, first, 0);
  pthread_barrier_wait(&started);
  pthread_create(&b, 0, second, 0);
  pthread_barrier_wait(&started);
  setting = 1;
  pthread_join(a, 0);
  pthread_join(b, 0);
  return 0;
}
