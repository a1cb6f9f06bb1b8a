// Safe: a thread that has had its signal no longer uses the condition.
#include <assert.h>
#include <pthread.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static union { pthread_cond_t condition; int numbers[2]; } storage;
static int is_ready;

static void *work(void *unused) {
  pthread_mutex_lock(&mutex);
  is_ready = 1;
  pthread_cond_broadcast(&storage.condition);
  pthread_cond_destroy(&storage.condition);
  storage.numbers[0] = 0, storage.numbers[1] = 5;
  pthread_mutex_unlock(&mutex);
  return 0;
}

int main(void) {
  pthread_cond_init(&storage.condition, 0);
  pthread_mutex_lock(&mutex);
  pthread_t other;
  pthread_create(&other, 0, work, 0);
  while (!is_ready) pthread_cond_wait(&storage.condition, &mutex);
  assert(storage.numbers[1] == 5);
  pthread_mutex_unlock(&mutex);
  pthread_join(other, 0);
}
