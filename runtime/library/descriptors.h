/* The life of a descriptor. One arbitrary number is watched, so a proof covers each of them at the cost of two variables. */
#ifndef IPSMP_DESCRIPTORS_H
#define IPSMP_DESCRIPTORS_H

#include "threads.h"

/* A descriptor is adopted if it cannot be lost: a stream will close it, or the program has chosen its number.
 * ipsmp knows the number of OPEN. */
enum life { UNSEEN, OPEN, ADOPTED, CLOSED };
/* The limit on open files is an `int`, and is more than each descriptor. */
enum { FIRST_FREE_DESCRIPTOR = 3, LAST_DESCRIPTOR = __INT_MAX__ - 1 };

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

/* Only for runs: the latest descriptors that were closed and not made again, each plus 1. */
enum { MOST_CLOSED = 4 };
static unsigned lately_closed[MOST_CLOSED];

/* Any one mapping of a file, and the descriptor that it was made of. */
static char *watched_mapping;
static int mapped_descriptor;

/* A proof allows any number. A counterexample takes one that cannot be open, and a freed one first. */
static int plausible(int descriptor) {
  __ipsmp_inside();
  if (freed_descriptor >= 0 ? descriptor != freed_descriptor : descriptor <= highest_descriptor) {
    if (__ipsmp_choose_byte() != RARE && highest_descriptor < LAST_DESCRIPTOR)
      descriptor = freed_descriptor >= 0 ? freed_descriptor : highest_descriptor + 1;
    else if (__ipsmp_approximate("the number of a new descriptor")) return descriptor;
  }
  if (descriptor > highest_descriptor) highest_descriptor = descriptor;
  freed_descriptor = -1;
  return descriptor;
}

static void note_closed(int descriptor) {
  __ipsmp_inside();
  for (int i = MOST_CLOSED - 1; i > 0; i--) lately_closed[i] = lately_closed[i - 1];
  lately_closed[0] = descriptor + 1u;
}

/* It does not branch, so the runs do not multiply. */
static void note_reopened(int descriptor) {
  __ipsmp_inside();
  for (int i = 0; i < MOST_CLOSED; i++) lately_closed[i] &= -(lately_closed[i] != descriptor + 1u);
}

/* A new descriptor, also that of a stream, takes the lowest free number from `least` on. */
static void take_lowest(int least) {
  __ipsmp_inside();
  if (!closed_standard || least >= FIRST_FREE_DESCRIPTOR) return;
  unsigned free = closed_standard >> least << least;
  closed_standard -= free & -free;
}

static void watch_any_descriptor(void) {
  __ipsmp_inside();
  int number = __ipsmp_choose_int();
  __watched_descriptor = number < FIRST_FREE_DESCRIPTOR || number > LAST_DESCRIPTOR ? FIRST_FREE_DESCRIPTOR : number;
}

static int issue_descriptor_from(int least, enum life life) {
  __ipsmp_inside();
  int descriptor = __ipsmp_choose_int();
  if (descriptor < least || descriptor > LAST_DESCRIPTOR) descriptor = least;
  if (!__ipsmp_is_strict()) return descriptor;
  if (!__watched_descriptor) watch_any_descriptor();
  /* A random run would hardly ever hit the number by itself. */
  if (__ipsmp_choose_byte() & 1 && (!least || __watched_descriptor >= least)) descriptor = __watched_descriptor;
  if (descriptor == __watched_descriptor && (__watched_life == OPEN || __watched_life == ADOPTED)) descriptor += least && descriptor == least ? 1 : -1;
  if (!__ipsmp_is_summarised()) {
    descriptor = plausible(descriptor);
    if (least && descriptor < least) descriptor = highest_descriptor = highest_descriptor < least ? least : highest_descriptor + 1u;
    note_reopened(descriptor);
  }
  if (descriptor == __watched_descriptor) __watched_life = life;
  take_lowest(least);
  TOUCH(&__watched_life);
  return descriptor;
}

static int issue_descriptor(enum life life) { return issue_descriptor_from(0, life); }

/* For a number that the program has chosen. */
static void claim_descriptor(int descriptor) {
  __ipsmp_inside();
  if (!__ipsmp_is_strict() || descriptor < FIRST_FREE_DESCRIPTOR) return;
  if (!__watched_descriptor && __ipsmp_choose_byte() & 1) __watched_descriptor = descriptor;
  if (!__watched_descriptor) watch_any_descriptor();
  if (descriptor == __watched_descriptor) __watched_life = ADOPTED;
}

static void set_life(int descriptor, enum life life) {
  __ipsmp_inside();
  if (!__ipsmp_is_strict()) return;
  if (descriptor == __watched_descriptor && __watched_life != UNSEEN) __watched_life = life;
  if (descriptor == known_socket) known_address_size = 0;
  if (closed_standard && life != CLOSED && (unsigned)descriptor < FIRST_FREE_DESCRIPTOR) closed_standard &= ~(1u << descriptor);
  if (!__ipsmp_is_summarised() && descriptor >= 0) {
    if (life == CLOSED) note_closed(descriptor);
    else note_reopened(descriptor);
    if (life == CLOSED && (unsigned)descriptor < freed_descriptor && descriptor <= highest_descriptor) freed_descriptor = descriptor;
    if (life != CLOSED && descriptor == freed_descriptor) freed_descriptor = -1;
    if (life != CLOSED && descriptor > highest_descriptor) highest_descriptor = descriptor;
  }
  TOUCH(&__watched_life);
}

static int new_descriptor(void) { return may_fail() ? -1 : issue_descriptor(OPEN); }

/* Whether a call must fail with EBADF. ipsmp asks for the calls that it lowers itself. Code without a body may have opened
 * the number again, so a proof must also cover a success, but no counterexample may take that. */
int __ipsmp_check_bad_descriptor(int descriptor, int fails_anyway) {
  __ipsmp_inside();
  if (descriptor < 0) return 1;
  if (__ipsmp_is_summarised()) return 0;
  int is_closed = 0;
  for (int i = 0; i < MOST_CLOSED; i++) is_closed |= (lately_closed[i] != 0) & (lately_closed[i] == descriptor + 1u);
  return is_closed && (fails_anyway || __ipsmp_approximate("a call on a descriptor that has been closed"));
}

/* Whether a call on this descriptor fails. */
static int fails_on(int descriptor) {
  if (descriptor < 0) return fail_with(BAD_DESCRIPTOR);
  int fails = may_fail();
  return !__ipsmp_is_summarised() && __ipsmp_check_bad_descriptor(descriptor, fails) ? fail_with(BAD_DESCRIPTOR) : fails;
}

/* What is written to a file shows in its mappings. */
static void change_mapping_of(int descriptor) {
  __ipsmp_inside();
  if (!__ipsmp_is_called("mmap") && !__ipsmp_is_called("mmap64")) return;
  if (watched_mapping && descriptor == mapped_descriptor && __ipsmp_is_alive(watched_mapping)) {
    __ipsmp_approximate_bytes("a mapping of a file that the program writes to", watched_mapping, __ipsmp_object_size(watched_mapping));
    __ipsmp_touch(watched_mapping, __ipsmp_object_size(watched_mapping));
  }
  TOUCH(&watched_mapping);
}

/* ipsmp asks whether it is closed, before a call whose failure the program would not notice. */
int __ipsmp_check_descriptor(int descriptor) {
  __ipsmp_inside();
  int is_closed = __watched_life == CLOSED && descriptor == __watched_descriptor;
  if (closed_standard && (unsigned)descriptor < FIRST_FREE_DESCRIPTOR) is_closed = closed_standard >> descriptor & 1;
  TOUCH(&__watched_life);
  return is_closed;
}

/* ipsmp calls this before a `close` of the constant 0, 1 or 2. So does `fclose` of a standard stream. */
int __ipsmp_check_in_standard(int descriptor) {
  __ipsmp_inside();
  closed_standard |= 1u << descriptor;
  TOUCH(&__watched_life);
  return 0;
}

#endif
