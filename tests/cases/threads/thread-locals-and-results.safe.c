// flags: --timeout 20
#include <assert.h>
#include <pthread.h>

#include <errno.h>

_Thread_local int own = 5;
pthread_key_t key;
pthread_once_t once = PTHREAD_ONCE_INIT;
_Atomic int destroyed;

static void destroy(void *value) { destroyed += *(int *)value; }
static void make_key(void) { pthread_key_create(&key, destroy); }

static void *work(void *argument) {
  pthread_once(&once, make_key);
  pthread_setspecific(key, argument);
  errno = own += *(int *)argument;
  assert(errno == own && pthread_getspecific(key) == argument);
  pthread_exit((void *)(long)own);
}

int main(void) {
  int steps[] = {1, 2};
  pthread_t threads[2];
  void *results[2];
  for (int i = 0; i < 2; i++) pthread_create(&threads[i], 0, work, &steps[i]);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], &results[i]);
  assert(own == 5 && (long)results[0] == 6 && (long)results[1] == 7 && destroyed == 3);
}
