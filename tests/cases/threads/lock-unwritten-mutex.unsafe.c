// mentions: undefined
// no harness: a native run does not notice
#include <pthread.h>

int main(void) {
  pthread_mutex_t lock;
  pthread_mutex_lock(&lock);
}
