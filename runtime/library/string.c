/* <string.h> and <strings.h>. A comparison gives the difference of the first bytes that differ. */
#include "model.h"

typedef unsigned char byte;

#define REQUIRE_APART(condition) REQUIRE(condition, "copies a string onto itself")

/* Returns the end of the copy. */
static char *copy_text(char *target, const char *source, size_t length) {
  __builtin_memcpy(target, source, length);
  target[length] = 0;
  return target + length;
}

/* The same with the source's own terminator, which is read too. */
static char *copy_string(char *target, const char *source) {
  size_t length = length_of(source);
  REQUIRE_APART(!__ipsmp_overlap(target, length + 1, source, length + 1));
  return copy_text(target, source, length);
}

static char *duplicate_text(const char *text, size_t length) {
  char *copy = __builtin_malloc(length + 1);
  if (copy) copy_text(copy, text, length);
  return copy;
}

static int compare_bytes(const byte *left, const byte *right, size_t size) {
  /* The real function may go on past the first difference. */
  if (__ipsmp_is_strict()) __ipsmp_reads(left, size), __ipsmp_reads(right, size);
  for (size_t i = 0; i < size; i++)
    if (left[i] != right[i]) return left[i] - right[i];
  return 0;
}

/* Both are strings, and one is vague. */
#define ARE_VAGUE(one, other) \
  (IS_VAGUE(one) ? __ipsmp_knowledge_of(other) != MAY_BE_NO_STRING : IS_VAGUE(other) && __ipsmp_knowledge_of(one) == KNOWN_STRING)

/* For the survey: equal strings have equal lengths. */
static int compare_lengths(const char *left, const char *right, size_t most) {
  int order = __ipsmp_choose_int() % 256;
  if (length_within(left, most) == length_within(right, most) && !order) return 0;
  __ipsmp_assume(order);
  return order;
}

static int compare_text(const char *left, const char *right, size_t most, int ignores_case) {
  if (__ipsmp_is_surveyed() && ARE_VAGUE(left, right)) return compare_lengths(left, right, most);
  for (size_t i = 0; i < most; i++) {
    int a = (byte)left[i], b = (byte)right[i];
    if (ignores_case) a = lowered(a), b = lowered(b);
    if (a != b || !a) return a - b;
  }
  return 0;
}

static char *find_or_end(const char *text, char wanted) {
  while (*text && *text != wanted) text++;
  return (char *)text;
}

/* For the survey. */
static char *find_anywhere(const char *text, char wanted) {
  size_t length = length_of(text);
  if (!wanted) return (char *)text + length;
  size_t at = choose_between(0, length);
  return at < length ? (char *)text + at : 0;
}

/* The length of the start whose characters all are, or all are not, in the set. */
static size_t span(const char *text, const char *set, int is_inside) {
  if (__ipsmp_is_surveyed() && ARE_VAGUE(text, set)) return length_of(set), choose_between(0, length_of(text));
  size_t length = 0;
  while (text[length] && (*find_or_end(set, text[length]) != 0) == is_inside) length++;
  return length;
}

/* For the survey. */
static char *any_token(char *text, char **rest) {
  size_t length = length_of(text), start = choose_between(0, length);
  *rest = text + length;
  if (start == length) return 0;
  size_t end = choose_between(0, length);
  __ipsmp_assume(start < end);
  if (end < length) text[end] = 0, *rest = text + end + 1;
  return text + start;
}

static char *next_token(char *text, const char *separators, char **rest) {
  if (!text) text = *rest;
  if (__ipsmp_is_surveyed() && ARE_VAGUE(text, separators)) return length_of(separators), any_token(text, rest);
  text += span(text, separators, 1);
  *rest = text + span(text, separators, 0);
  if (!*text) return 0;
  if (**rest) *(*rest)++ = 0;
  return text;
}

MODEL size_t strlen(const char *text) { return length_of(text); }
MODEL size_t strnlen(const char *text, size_t most) { return length_within(text, most); }

MODEL int memcmp(const void *left, const void *right, size_t size) { return compare_bytes(left, right, size); }
MODEL int bcmp(const void *left, const void *right, size_t size) { return compare_bytes(left, right, size); }
MODEL int strcmp(const char *left, const char *right) { return compare_text(left, right, __SIZE_MAX__, 0); }
MODEL int strcoll(const char *left, const char *right) { return compare_text(left, right, __SIZE_MAX__, 0); }
MODEL int strncmp(const char *left, const char *right, size_t most) { return compare_text(left, right, most, 0); }
MODEL int strcasecmp(const char *left, const char *right) { return compare_text(left, right, __SIZE_MAX__, 1); }
MODEL int strncasecmp(const char *left, const char *right, size_t most) { return compare_text(left, right, most, 1); }

MODEL char *stpcpy(char *target, const char *source) { return copy_string(target, source); }
MODEL char *strdup(const char *text) { return duplicate_text(text, length_of(text)); }
MODEL char *strndup(const char *text, size_t most) { return duplicate_text(text, length_within(text, most)); }

MODEL char *strcpy(char *target, const char *source) {
  copy_string(target, source);
  return target;
}

MODEL char *strncpy(char *target, const char *source, size_t size) {
  size_t length = length_within(source, size);
  REQUIRE_APART(!__ipsmp_overlap(target, size, source, length + (length < size)));
  __builtin_memcpy(target, source, length);
  __builtin_memset(target + length, 0, size - length);
  return target;
}

MODEL char *strcat(char *target, const char *source) {
  copy_string(target + length_of(target), source);
  return target;
}

MODEL char *strncat(char *target, const char *source, size_t most) {
  char *end = target + length_of(target);
  size_t length = length_within(source, most);
  REQUIRE_APART(!__ipsmp_overlap(end, length + 1, source, length + (length < most)));
  copy_text(end, source, length);
  return target;
}

MODEL void *mempcpy(void *target, const void *source, size_t size) {
  return (char *)__builtin_memcpy(target, source, size) + size;
}

MODEL void bcopy(const void *source, void *target, size_t size) { __builtin_memmove(target, source, size); }
MODEL void bzero(void *target, size_t size) { __builtin_memset(target, 0, size); }
MODEL void explicit_bzero(void *target, size_t size) { __builtin_memset(target, 0, size); }

MODEL void *memchr(const void *start, int wanted, size_t size) {
  const byte *bytes = start;
  for (size_t i = 0; i < size; i++)
    if (bytes[i] == (byte)wanted) return (void *)(bytes + i);
  return 0;
}

MODEL char *strchr(const char *text, int wanted) {
  if (IS_VAGUE(text)) return find_anywhere(text, wanted);
  char *found = find_or_end(text, wanted);
  return *found == (char)wanted ? found : 0;
}

MODEL char *strrchr(const char *text, int wanted) {
  if (IS_VAGUE(text)) return find_anywhere(text, wanted);
  const char *found = 0;
  do {
    if (*text == (char)wanted) found = text;
  } while (*text++);
  return (char *)found;
}

MODEL char *strstr(const char *text, const char *wanted) {
  size_t length = length_of(wanted);
  if (__ipsmp_is_surveyed() && ARE_VAGUE(text, wanted)) {
    size_t whole = length_of(text), at = choose_between(0, whole);
    return length <= whole - at ? (char *)text + at : 0;
  }
  do {
    if (!compare_text(text, wanted, length, 0)) return (char *)text;
  } while (*text++);
  return 0;
}

MODEL size_t strspn(const char *text, const char *set) { return span(text, set, 1); }
MODEL size_t strcspn(const char *text, const char *set) { return span(text, set, 0); }

MODEL char *strpbrk(const char *text, const char *set) {
  text += span(text, set, 0);
  return *text ? (char *)text : 0;
}

MODEL char *strtok_r(char *text, const char *separators, char **rest) { return next_token(text, separators, rest); }

MODEL char *strtok(char *text, const char *separators) {
  static char *rest;
  return next_token(text, separators, &rest);
}

/* Older headers of glibc call these. */
MODEL char *__strdup(const char *text) { return duplicate_text(text, length_of(text)); }
MODEL char *__strndup(const char *text, size_t most) { return duplicate_text(text, length_within(text, most)); }
MODEL char *__strtok_r(char *text, const char *separators, char **rest) { return next_token(text, separators, rest); }

MODEL int ffs(int value) { return value ? __builtin_ctz(value) + 1 : 0; }
