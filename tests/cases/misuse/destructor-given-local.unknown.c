// Unknown: the local ends with `pthread_exit`, before the destructor reads it.
// mentions: destructor
#include <assert.h>
#include <pthread.h>

static pthread_key_t key;
static void destroy(void *value) { assert(*(int *)value == 7); }

static void *work(void *unused) {
  int local = 7;
  pthread_setspecific(key, &local);
  pthread_exit(0);
}

int main(void) {
  pthread_key_create(&key, destroy);
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  pthread_join(other, 0);
}
