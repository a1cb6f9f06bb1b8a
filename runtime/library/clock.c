/* Clocks. Each may show any time, but a monotonic one never goes back, and none stands still for ever. */
#include "threads.h"

enum { MONOTONIC = 1, OF_PROCESS = 2, OF_THREAD = 3, RAW = 4, COARSE = 6, SINCE_BOOT = 7, LAST_SURE_CLOCK = 7 };

/* Linux counts nanoseconds in 64 bits, and no clock can be set this far. So programs may count them in 64 bits too. */
#define LAST_SECOND (1LL << 33)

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

static void keep_in_order(struct instant *now, struct instant *last) {
  __ipsmp_inside();
  if (now->seconds < last->seconds || (now->seconds == last->seconds && now->fraction < last->fraction)) *now = *last;
  *last = *now;
  TOUCH(last);
}

static struct instant __ipsmp_time_of_thread;

MODEL int clock_gettime(int clock, struct instant *result) {
  static struct instant monotonic, of_process, raw, coarse, since_boot;
  if ((unsigned)clock > LAST_SURE_CLOCK && may_fail()) return -1;
  struct instant now = {any_second(), any_fraction(1000000000)};
  if (clock == MONOTONIC) keep_in_order(&now, &monotonic);
  else if (clock == OF_PROCESS) keep_in_order(&now, &of_process);
  else if (clock == OF_THREAD) keep_in_order(&now, &__ipsmp_time_of_thread);
  else if (clock == RAW) keep_in_order(&now, &raw);
  else if (clock == COARSE) keep_in_order(&now, &coarse);
  else if (clock == SINCE_BOOT) keep_in_order(&now, &since_boot);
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

MODEL int clock_getres(int clock, struct instant *result) {
  if ((unsigned)clock > LAST_SURE_CLOCK && may_fail()) return -1;
  if (result) __ipsmp_approximate_bytes("the library function `clock_getres`", result, sizeof *result);
  return 0;
}

/* Returns the error. Only a sleep that is interrupted says how much is left. */
static int sleep_for(const struct instant *span, struct instant *rest) {
  if (!is_time_limit(span) || (__ipsmp_is_strict() && span->seconds < 0)) return INVALID;
  if (!(__ipsmp_choose_byte() & 1)) return 0;
  if (rest) {
    rest->seconds = __ipsmp_approximate_long("the rest of a sleep") & __LONG_MAX__;
    rest->fraction = __builtin_elementwise_min((unsigned)__ipsmp_approximate("the rest of a sleep"), 999999999u);
  }
  return INTERRUPTED;
}

MODEL int nanosleep(const struct instant *span, struct instant *rest) {
  int error = sleep_for(span, rest);
  return error ? -fail_with(error) : 0;
}

MODEL int clock_nanosleep(int clock, int flags, const struct instant *span, struct instant *rest) {
  enum { ABSOLUTE = 1 };
  if ((unsigned)clock > MONOTONIC && __ipsmp_choose_int()) return reported(__ipsmp_approximate("whether a clock allows a sleep"));
  return reported(sleep_for(span, flags & ABSOLUTE ? 0 : rest));
}
