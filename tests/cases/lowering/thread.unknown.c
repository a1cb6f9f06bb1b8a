// mentions: threads (`pthread_create`)
#include <ipsmp.h>
#include <pthread.h>

static void *work(void *unused) { reach_error(); return 0; }

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, work, 0);
}
