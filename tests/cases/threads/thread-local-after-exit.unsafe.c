// Unsafe: the result points to a thread-local array, which has ended with its thread (C17 6.2.4p4).
// mentions: invalid-access
// no harness: a native run picks its own schedule
#include <assert.h>
#include <pthread.h>

static _Thread_local char reply[8];
static void *work(void *letter) { reply[0] = *(char *)letter; return reply; }
int main(void) {
  pthread_t thread;
  void *first, *second;
  pthread_create(&thread, 0, work, "a");
  pthread_join(thread, &first);
  pthread_create(&thread, 0, work, "b");
  pthread_join(thread, &second);
  assert(*(char *)first == 'a');
  return 0;
}
