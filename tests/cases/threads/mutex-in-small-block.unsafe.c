// mentions: invalid-access
// flags: --data-model ilp32
// no harness: a native run does not notice
#include <pthread.h>
#include <stdlib.h>

int main(void) {
  pthread_mutex_init(malloc(20), 0);
}
