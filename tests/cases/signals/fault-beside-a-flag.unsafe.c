// Unsafe: the index reaches 4 without any signal.
// safe with: -DPERIOD=4
#include <signal.h>

#ifndef PERIOD
#define PERIOD 5
#endif

static volatile sig_atomic_t stops;

static void stop(int number) { stops = 1; }

int main(void) {
  int recent[4];
  if (signal(SIGPIPE, SIG_IGN) == SIG_ERR) return 1;
  sigaction(SIGINT, &(struct sigaction){.sa_handler = stop}, 0);
  for (int round = 0; round < 10 && !stops; round++) recent[round % PERIOD] = round;
}
