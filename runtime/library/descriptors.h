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

/* One bit for each standard descriptor that the program has closed by its number. */
static unsigned closed_standard;

/* The latest socket of the Internet, while it is open, and the size of its addresses. That is 0 if there is none. */
static int known_socket, known_address_size;
static _Bool is_known_datagram;

/* Only for runs: the highest number so far, and the lowest that is free again, or -1. */
static int highest_descriptor = FIRST_FREE_DESCRIPTOR - 1, freed_descriptor = -1;

static int any_natural(void) {
  int number = __ipsmp_choose_int();
  return number < 0 ? 0 : number;
}

/* A proof allows any number. A counterexample takes one that cannot be open, and a freed one first. */
static int plausible(int descriptor) {
  __ipsmp_inside();
  enum { RARE = 0x5a };
  if (freed_descriptor >= 0 ? descriptor != freed_descriptor : descriptor <= highest_descriptor) {
    if (__ipsmp_choose_byte() != RARE && highest_descriptor < __INT_MAX__)
      descriptor = freed_descriptor >= 0 ? freed_descriptor : highest_descriptor + 1;
    else if (__ipsmp_approximate("the number of a new descriptor")) return descriptor;
  }
  if (descriptor > highest_descriptor) highest_descriptor = descriptor;
  freed_descriptor = -1;
  return descriptor;
}

/* A new descriptor, also that of a stream, takes the lowest free number. */
static void take_lowest(void) {
  __ipsmp_inside();
  if (closed_standard) closed_standard &= closed_standard - 1;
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
  if (descriptor == __watched_descriptor && (__watched_life == OPEN || __watched_life == ADOPTED)) descriptor--;
  if (!__ipsmp_is_summarised()) descriptor = plausible(descriptor);
  if (descriptor == __watched_descriptor) __watched_life = life;
  take_lowest();
  TOUCH(&__watched_life);
  return descriptor;
}

static void set_life(int descriptor, enum life life) {
  __ipsmp_inside();
  if (!__ipsmp_is_strict()) return;
  if (descriptor == __watched_descriptor && __watched_life != UNSEEN) __watched_life = life;
  if (descriptor == known_socket) known_address_size = 0;
  if (closed_standard && life != CLOSED && (unsigned)descriptor < FIRST_FREE_DESCRIPTOR) closed_standard &= ~(1u << descriptor);
  if (!__ipsmp_is_summarised() && descriptor >= 0) {
    if (life == CLOSED && (unsigned)descriptor < freed_descriptor && descriptor <= highest_descriptor) freed_descriptor = descriptor;
    if (life != CLOSED && descriptor == freed_descriptor) freed_descriptor = -1;
    if (life != CLOSED && descriptor > highest_descriptor) highest_descriptor = descriptor;
  }
  TOUCH(&__watched_life);
}

static int new_descriptor(void) { return may_fail() ? -1 : issue_descriptor(OPEN); }

/* Whether a call on this descriptor fails. */
static int fails_on(int descriptor) { return descriptor < 0 ? fail_with(BAD_DESCRIPTOR) : may_fail(); }

/* ipsmp asks whether it is closed, before a call whose failure the program would not notice. */
int __ipsmp_check_descriptor(int descriptor) {
  __ipsmp_inside();
  int is_closed = __watched_life == CLOSED && descriptor == __watched_descriptor;
  if (closed_standard && (unsigned)descriptor < FIRST_FREE_DESCRIPTOR) is_closed = closed_standard >> descriptor & 1;
  TOUCH(&__watched_life);
  return is_closed;
}

/* ipsmp calls this before a `close` of the constant 0, 1 or 2. */
int __ipsmp_check_in_standard(int descriptor) {
  __ipsmp_inside();
  closed_standard |= 1u << descriptor;
  TOUCH(&__watched_life);
  return 0;
}

#endif
