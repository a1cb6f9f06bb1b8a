// Unsafe: `setenv` is not safe among threads (POSIX).
// no harness: ThreadSanitizer does not see into the environment
#include <pthread.h>
#include <stdlib.h>
static void *look(void *unused) { return getenv("MODE"); }
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, look, 0);
  setenv("MODE", "fast", 1);
  return pthread_join(thread, 0);
}
