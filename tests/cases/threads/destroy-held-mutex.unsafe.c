// Unsafe: a held mutex is destroyed, which POSIX leaves undefined.
// mentions: destroys a mutex that is held
// no harness: a native run does not notice
#include <pthread.h>
int main(void) {
  pthread_mutex_t lock;
  pthread_mutex_init(&lock, NULL);
  pthread_mutex_lock(&lock);
  pthread_mutex_destroy(&lock);
}
