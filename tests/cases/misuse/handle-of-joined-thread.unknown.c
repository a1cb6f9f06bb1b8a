// Unknown: glibc gives the second thread the first one's handle.
// flags: --engine explore
// mentions: handle of an earlier one
#include <assert.h>
#include <pthread.h>

static void *idle(void *unused) { return 0; }
int main(void) {
  pthread_t first, second;
  pthread_create(&first, 0, idle, 0);
  pthread_join(first, 0);
  pthread_create(&second, 0, idle, 0);
  assert(!pthread_equal(first, second));
}
