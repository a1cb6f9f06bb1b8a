// mentions: invalid-access
// no harness: a native run does not notice
#include <pthread.h>

static void *work(void *unused) {
  int answer = 42;
  pthread_exit(&answer);
}

int main(void) {
  void *result;
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  pthread_join(thread, &result);
  return *(int *)result;
}
