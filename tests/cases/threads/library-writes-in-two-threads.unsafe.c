// mentions: data-race
// no harness: a native run does not notice
#include <pthread.h>
#include <sys/stat.h>

struct stat status;

static void *work(void *unused) { stat("/", &status); return 0; }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
  stat("/", &status);
  pthread_join(thread, 0);
}
