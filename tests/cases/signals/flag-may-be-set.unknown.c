// Unknown: the signal may come at any time.
// flags: --engine bmc:integers
// mentions: what a signal handler stores
#include <assert.h>
#include <signal.h>

static volatile sig_atomic_t stops;

static void stop(int number) { stops = 1; }

int main(void) {
  signal(SIGINT, stop);
  assert(!stops);
}
