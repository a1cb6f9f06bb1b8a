// Each kind of object is made, used and destroyed as POSIX allows. The condition is freed straight after its broadcast.
// flags: --timeout 20
#include <assert.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

pthread_mutex_t lock;
pthread_rwlock_t shared;
pthread_spinlock_t spin;
pthread_barrier_t both;
pthread_cond_t *changed;
sem_t started;
int is_ready, total;

static void *work(void *unused) {
  pthread_mutex_lock(&lock);
  sem_post(&started);
  while (!is_ready) pthread_cond_wait(changed, &lock);
  pthread_mutex_unlock(&lock);
  for (int round = 0; round < 2; round++) pthread_barrier_wait(&both);
  pthread_rwlock_rdlock(&shared), pthread_spin_lock(&spin);
  total++;
  pthread_spin_unlock(&spin), pthread_rwlock_unlock(&shared);
  return 0;
}

int main(void) {
  pthread_t thread;
  changed = malloc(sizeof *changed);
  pthread_mutex_init(&lock, 0), pthread_rwlock_init(&shared, 0), pthread_spin_init(&spin, 0);
  pthread_barrier_init(&both, 0, 2), pthread_cond_init(changed, 0), sem_init(&started, 0, 0);
  pthread_create(&thread, 0, work, 0);
  sem_wait(&started), sem_destroy(&started);
  pthread_mutex_lock(&lock);
  is_ready = 1;
  pthread_cond_broadcast(changed);
  pthread_mutex_unlock(&lock);
  pthread_cond_destroy(changed), free(changed);
  for (int round = 0; round < 2; round++) pthread_barrier_wait(&both);
  pthread_barrier_destroy(&both);
  pthread_rwlock_rdlock(&shared), pthread_spin_lock(&spin);
  total++;
  pthread_spin_unlock(&spin), pthread_rwlock_unlock(&shared);
  pthread_join(thread, 0);
  pthread_mutex_destroy(&lock), pthread_rwlock_destroy(&shared), pthread_spin_destroy(&spin);
  assert(total == 2);
}
