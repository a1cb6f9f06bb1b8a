// Unsafe: the handler divides by zero.
// mentions: division
#include <signal.h>

static int divisor;

static void handle(int number) { divisor = number / divisor; }

int main(void) {
  signal(SIGUSR1, handle);
  raise(SIGUSR1);
}
