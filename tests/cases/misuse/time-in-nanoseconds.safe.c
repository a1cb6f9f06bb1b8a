// Safe: Linux's clocks fit 64 bits in nanoseconds.
#include <time.h>

int main(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000000LL + now.tv_nsec == 0;
}
