// Safe: a thread's processor time never goes back.
#include <assert.h>
#include <time.h>

int main(void) {
  struct timespec first, second;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &first);
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &second);
  assert(first.tv_sec <= second.tv_sec);
}
