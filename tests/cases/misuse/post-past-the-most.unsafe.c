// Unsafe: the semaphore is at SEM_VALUE_MAX.
#include <assert.h>
#include <semaphore.h>

int main(void) {
  sem_t semaphore;
  sem_init(&semaphore, 0, 2147483647);
  assert(sem_post(&semaphore) == 0);
}
