/* The life of a descriptor. One arbitrary number is watched, so a proof covers each of them at the cost of two variables. */
#ifndef IPSMP_DESCRIPTORS_H
#define IPSMP_DESCRIPTORS_H

#include "threads.h"

/* A descriptor is adopted if it cannot be lost: a stream will close it, or the program has chosen its number.
 * ipsmp knows the number of OPEN. */
enum life { UNSEEN, OPEN, ADOPTED, CLOSED };
enum { FIRST_FREE_DESCRIPTOR = 3 };

/* The number is 0 until a descriptor is made. ipsmp reads both at the end of the program. */
int __watched_descriptor;
enum life __watched_life;

static int any_natural(void) {
  int number = __ipsmp_choose_int();
  return number < 0 ? 0 : number;
}

static int issue_descriptor(enum life life) {
  __ipsmp_inside();
  int descriptor = any_natural();
  if (!__ipsmp_is_strict()) return descriptor;
  if (!__watched_descriptor) {
    int number = __ipsmp_choose_int();
    __watched_descriptor = number < FIRST_FREE_DESCRIPTOR ? FIRST_FREE_DESCRIPTOR : number;
  }
  /* A random run would hardly ever hit the number by itself. */
  if (__ipsmp_choose_byte() & 1) descriptor = __watched_descriptor;
  if (descriptor == __watched_descriptor) {
    if (__watched_life == OPEN || __watched_life == ADOPTED) descriptor--;
    else __watched_life = life;
  }
  TOUCH(&__watched_life);
  return descriptor;
}

static void set_life(int descriptor, enum life life) {
  __ipsmp_inside();
  if (!__ipsmp_is_strict()) return;
  if (descriptor == __watched_descriptor && __watched_life != UNSEEN) __watched_life = life;
  TOUCH(&__watched_life);
}

static int new_descriptor(void) { return may_fail() ? -1 : issue_descriptor(OPEN); }

/* Whether a call on this descriptor fails. */
static int fails_on(int descriptor) { return descriptor < 0 ? fail_with(BAD_DESCRIPTOR) : may_fail(); }

/* ipsmp asks whether it is closed, before a call whose failure the program would not notice. */
int __ipsmp_check_descriptor(int descriptor) {
  __ipsmp_inside();
  int is_closed = __watched_life == CLOSED && descriptor == __watched_descriptor;
  TOUCH(&__watched_life);
  return is_closed;
}

#endif
