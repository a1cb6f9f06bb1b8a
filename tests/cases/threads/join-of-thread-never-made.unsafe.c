// Unsafe: it makes two threads and joins three. The last handle is 0 (POSIX pthread_join).
// mentions: never made
// no harness: a native run picks its own schedule
#include <assert.h>
#include <pthread.h>

static void *work(void *unused) { return 0; }
static pthread_t workers[3];
int main(void) {
  for (int i = 0; i < 2; i++) pthread_create(&workers[i], 0, work, 0);
  for (int i = 0; i < 3; i++) pthread_join(workers[i], 0);
  assert(!"never gets here");
  return 0;
}
