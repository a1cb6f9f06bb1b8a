/* The life of a descriptor. One arbitrary number is watched, so a proof covers each of them at the cost of two variables. */
#ifndef IPSMP_DESCRIPTORS_H
#define IPSMP_DESCRIPTORS_H

#include "threads.h"

/* A descriptor is adopted if it cannot be lost: a stream will close it, or the program has chosen its number. */
enum life { UNSEEN, OPEN, ADOPTED, CLOSED };
enum { FIRST_FREE_DESCRIPTOR = 3 };

/* The number is 0 until a descriptor is made. */
static struct {
  int number;
  enum life life;
} watched;

static int any_natural(void) {
  int number = __ipsmp_choose_int();
  return number < 0 ? 0 : number;
}

static int issue_descriptor(enum life life) {
  __ipsmp_inside();
  int descriptor = any_natural();
  if (!__ipsmp_is_strict()) return descriptor;
  if (!watched.number) {
    int number = __ipsmp_choose_int();
    watched.number = number < FIRST_FREE_DESCRIPTOR ? FIRST_FREE_DESCRIPTOR : number;
  }
  /* A random run would hardly ever hit the number by itself. */
  if (__ipsmp_choose_byte() & 1) descriptor = watched.number;
  if (descriptor == watched.number) {
    if (watched.life == OPEN || watched.life == ADOPTED) descriptor--;
    else watched.life = life;
  }
  TOUCH(&watched);
  return descriptor;
}

static void set_life(int descriptor, enum life life) {
  __ipsmp_inside();
  if (!__ipsmp_is_strict()) return;
  if (descriptor == watched.number && watched.life != UNSEEN) watched.life = life;
  TOUCH(&watched);
}

static int new_descriptor(void) { return may_fail() ? -1 : issue_descriptor(OPEN); }

/* Whether a call on this descriptor fails. */
static int fails_on(int descriptor) { return descriptor < 0 ? fail_with(BAD_DESCRIPTOR) : may_fail(); }

/* ipsmp asks this before a call whose failure the program would not notice. */
int __ipsmp_is_closed(int descriptor) {
  __ipsmp_inside();
  int is_closed = watched.life == CLOSED && descriptor == watched.number;
  TOUCH(&watched);
  return is_closed;
}

/* ipsmp asks this at the end of the program. The result is 0 if there is none. */
int __ipsmp_open_descriptor(void) {
  __ipsmp_inside();
  return watched.life == OPEN ? watched.number : 0;
}

#endif
