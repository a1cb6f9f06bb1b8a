// mentions: attributes that are destroyed
// no harness: a native run does not notice
#include <pthread.h>

static void *work(void *unused) { return 0; }

int main(void) {
  pthread_t thread;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_destroy(&attributes);
  pthread_create(&thread, &attributes, work, 0);
}
