/* Clocks. Each may show any time, but the monotonic one never goes back, and none stands still for ever. */
#include "threads.h"

/* The members of `timespec` and of `timeval`. */
struct instant {
#ifdef __linux__
  long seconds;
#else
  long long seconds;
#endif
  long fraction;
};

/* After some number of readings, every clock is past all that any has shown. Only an endless execution can tell. */
static long advanced(long seconds) {
  __ipsmp_inside();
  static unsigned long patience, earliest, next;
  if (patience) patience--;
  else earliest = next, patience = __ipsmp_choose_long();
  if (seconds < earliest) seconds = earliest;
  if (seconds >= next) next = seconds + 1UL;
  return seconds;
}

static long any_second(void) {
  long seconds = __ipsmp_choose_long();
  if (seconds < 0 || seconds > LAST_SECOND) seconds = 0;
  return __ipsmp_checks_termination() ? advanced(seconds) : seconds;
}

static long any_fraction(long parts) {
  long fraction = __ipsmp_choose_long();
  return fraction < 0 || fraction >= parts ? 0 : fraction;
}

MODEL long time(long *copy) {
  long now = any_second();
  if (copy) *copy = now;
  return now;
}

static void keep_in_order(struct instant *now) {
  __ipsmp_inside();
  static struct instant last;
  if (now->seconds < last.seconds || (now->seconds == last.seconds && now->fraction < last.fraction)) *now = last;
  last = *now;
  TOUCH(&last);
}

MODEL int clock_gettime(int clock, struct instant *result) {
  enum { MONOTONIC = 1, LAST_SURE_CLOCK = 7 };
  if ((unsigned)clock > LAST_SURE_CLOCK && may_fail()) return -1;
  struct instant now = {any_second(), any_fraction(1000000000)};
  if (clock == MONOTONIC) keep_in_order(&now);
  result->seconds = now.seconds, result->fraction = now.fraction;
  return 0;
}

MODEL int timespec_get(struct instant *result, int base) {
  enum { UNIVERSAL = 1 };
  if (base != UNIVERSAL) return 0;
  result->seconds = any_second(), result->fraction = any_fraction(1000000000);
  return base;
}

MODEL int gettimeofday(struct instant *result, int *zone) {
  if (result) result->seconds = any_second(), result->fraction = any_fraction(1000000);
  if (zone) zone[0] = zone[1] = 0;
  return 0;
}
