// Unknown: the time that is left is no free choice.
// mentions: the rest of a sleep
#include <assert.h>
#include <time.h>

int main(void) {
  struct timespec span = {0, 1000}, rest;
  if (nanosleep(&span, &rest)) assert(rest.tv_nsec <= 500000000);
}
