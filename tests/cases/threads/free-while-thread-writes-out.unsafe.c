// Unsafe: `main` frees the message while the detached thread may still pass it to `write`.
// flags: --no-check race
// mentions: invalid-access
// no harness: a native run picks its own schedule
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

static void *report(void *message) { usleep(50000); write(1, message, 4); return 0; }
int main(void) {
  pthread_t thread;
  char *message = calloc(4, 1);
  if (!message) return 1;
  pthread_create(&thread, 0, report, message);
  pthread_detach(thread);
  free(message);
  usleep(300000);
  return 0;
}
