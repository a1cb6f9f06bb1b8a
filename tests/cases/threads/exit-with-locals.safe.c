// flags: --engine houdini:integers
#include <pthread.h>

int more(void);

static void *work(void *unused) {
  int steps[2] = {1, 2};
  pthread_exit((void *)(long)steps[1]);
}

int main(void) {
  while (more()) {
    pthread_t thread;
    pthread_create(&thread, 0, work, 0);
    pthread_detach(thread);
  }
}
