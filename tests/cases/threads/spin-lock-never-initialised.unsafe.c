// mentions: spin lock that is destroyed
// no harness: a native run does not notice
#include <pthread.h>

pthread_spinlock_t lock;

int main(void) {
  pthread_spin_lock(&lock);
}
