// Unsafe: only the handler of the action is set.
// flags: --check uninitialised
// no harness: the library decides the path
// safe with: -DWHOLE
#include <signal.h>

int main(void) {
  struct sigaction action;
  action.sa_handler = SIG_IGN;
#ifdef WHOLE
  action.sa_flags = 0;
  sigemptyset(&action.sa_mask);
#endif
  sigaction(SIGPIPE, &action, 0);
}
