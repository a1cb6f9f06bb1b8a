/* Strings that come from outside. A length is chosen first, so that a proof needs no loop. */
#ifndef IPSMP_TEXTS_H
#define IPSMP_TEXTS_H

#include "threads.h"

typedef __PTRDIFF_TYPE__ ssize_t;

/* No machine has room for a longer one. */
#define LONGEST_TEXT ((size_t)BY_DATA_MODEL(1ULL << 55, 1 << 29))

static char *choose_text(char *text, size_t length) {
  __ipsmp_choose_bytes(text, length);
  text[length] = 0;
  return text;
}

/* One that belongs to the library. */
static char *lasting_text(size_t least) {
  size_t length = choose_between(least, LONGEST_TEXT);
  char *text = __ipsmp_choose_object(length + 1);
  text[length] = 0;
  return text;
}

/* For a part of what an earlier call has returned, or null. */
static void overwrite_entry(void *earlier) {
  if (earlier) __ipsmp_approximate_bytes("an entry that a later call may overwrite", earlier, __ipsmp_object_size(earlier));
}

/* Keeps any one of the parts that it is given. So a proof covers each of them, and needs no loop. */
static char *watch_part(char **watched, char *part) {
  if (!*watched || __ipsmp_choose_byte() & 1) *watched = part;
  return part;
}

/* A proof allows the character anywhere in the text. A counterexample may not. */
static void avoid_character(char *text, size_t length, char avoided) {
  if (__ipsmp_is_summarised()) return;
  for (size_t at = 0; at < length; at++) text[at] ^= text[at] == avoided;
}

static void approximate_text(char *text, size_t room) {
  size_t length = __builtin_elementwise_min((size_t)__ipsmp_approximate_long("a text of the library"), room - 1);
  __ipsmp_approximate_bytes("a text of the library", text, length);
  text[length] = 0;
}

#endif
