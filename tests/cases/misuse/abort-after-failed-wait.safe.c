// Safe: the call has reported a failure.
// flags: --check abort
#include <semaphore.h>
#include <stdlib.h>

int main(void) {
  sem_t semaphore;
  sem_init(&semaphore, 0, 0);
  if (sem_trywait(&semaphore)) abort();
}
