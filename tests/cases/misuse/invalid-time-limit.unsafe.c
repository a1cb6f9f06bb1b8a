// Unsafe: the nanoseconds are out of range, so the error is EINVAL.
#include <assert.h>
#include <errno.h>
#include <semaphore.h>
#include <time.h>

int main(void) {
  sem_t semaphore;
  sem_init(&semaphore, 0, 0);
  struct timespec limit = {0, 1000000000};
  sem_timedwait(&semaphore, &limit);
  assert(errno == ETIMEDOUT);
}
