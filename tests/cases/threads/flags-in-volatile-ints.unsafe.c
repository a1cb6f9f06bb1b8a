// Unsafe: `volatile` orders nothing among threads, so both can miss the other's flag. x86 shows it.
// mentions: data-race
// no harness: a native run picks its own schedule
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>

static volatile int wants[2];
static atomic_int turn, seen;
static int announce(int me) { wants[me] = 1; return wants[1 - me]; }
static void *other(void *unused) {
  for (;;) {
    while (!turn) {}
    seen = announce(1);
    turn = 0;
  }
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, other, 0);
  for (unsigned char round = 0;; round++) {
    wants[0] = wants[1] = 0;
    turn = 1;
    int mine = announce(0);
    while (turn) {}
    assert(mine || seen);
  }
}
