// proved by: houdini:integers spacer:plain explore:paths
#include <assert.h>
#include <pthread.h>

_Atomic int turn, count;

static void *decrease(void *unused) {
  for (;;)
    if (turn == 1) count--, turn = 0;
}

int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, decrease, 0);
  for (;;)
    if (turn == 0) assert(++count == 1), turn = 1;
}
