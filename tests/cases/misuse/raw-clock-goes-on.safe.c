// Safe: the raw clock is monotonic too.
#include <assert.h>
#include <time.h>

int main(void) {
  struct timespec first, second;
  clock_gettime(CLOCK_MONOTONIC_RAW, &first);
  clock_gettime(CLOCK_MONOTONIC_RAW, &second);
  assert(second.tv_sec >= first.tv_sec);
}
