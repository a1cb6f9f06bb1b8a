/* What POSIX, BSD and glibc add to <string.h> and <strings.h>. */
#include "model.h"

static char *letter_or_end(const char *text, char wanted) {
  while (*text && *text != wanted) text++;
  return (char *)text;
}

static void *last_byte(const void *start, int wanted, size_t size) {
  const char *bytes = start;
  while (size--)
    if (bytes[size] == (char)wanted) return (void *)(bytes + size);
  return 0;
}

MODEL char *strchrnul(const char *text, int wanted) { return letter_or_end(text, wanted); }
MODEL void *memrchr(const void *start, int wanted, size_t size) { return __ipsmp_reads(start, size), last_byte(start, wanted, size); }
MODEL char *rindex(const char *text, int wanted) { return last_byte(text, wanted, length_of(text) + 1); }

MODEL char *index(const char *text, int wanted) {
  char *found = letter_or_end(text, wanted);
  return *found == (char)wanted ? found : 0;
}

MODEL char *strsep(char **rest, const char *separators) {
  char *token = *rest, *end = token;
  if (!token) return 0;
  while (*end && !*letter_or_end(separators, *end)) end++;
  *rest = *end ? end + 1 : 0;
  if (*end) *end = 0;
  return token;
}

MODEL char *strcasestr(const char *text, const char *wanted) {
  size_t length = length_of(wanted);
  do {
    size_t same = 0;
    while (same < length && lowered(text[same]) == lowered(wanted[same])) same++;
    if (same == length) return (char *)text;
  } while (*text++);
  return 0;
}

MODEL void *memmem(const char *bytes, size_t size, const char *wanted, size_t length) {
  __ipsmp_reads(bytes, size), __ipsmp_reads(wanted, length);
  for (size_t start = 0; length <= size - start && start <= size; start++) {
    size_t same = 0;
    while (same < length && bytes[start + same] == wanted[same]) same++;
    if (same == length) return (void *)(bytes + start);
  }
  return 0;
}

MODEL char *stpncpy(char *target, const char *source, size_t size) {
  size_t length = length_within(source, size);
  REQUIRE(!__ipsmp_overlap(target, size, source, length + (length < size)), "copies a string onto itself");
  __builtin_memcpy(target, source, length);
  __builtin_memset(target + length, 0, size - length);
  return target + length;
}

MODEL void *memccpy(char *target, const char *source, int last, size_t size) {
  size_t length = 0;
  while (length < size && source[length] != (char)last) length++;
  __builtin_memcpy(target, source, length + (length < size));
  return length < size ? target + length + 1 : 0;
}

/* Returns the length of the source. */
static size_t copy_what_fits(char *target, const char *source, size_t room) {
  size_t length = length_of(source), copied = length < room ? length : room - 1;
  if (room) __builtin_memcpy(target, source, copied), target[copied] = 0;
  return length;
}

MODEL size_t strlcpy(char *target, const char *source, size_t room) { return copy_what_fits(target, source, room); }

MODEL size_t strlcat(char *target, const char *source, size_t room) {
  size_t used = length_within(target, room);
  return used + copy_what_fits(target + used, source, room - used);
}

MODEL int ffsl(long value) { return value ? __builtin_ctzl(value) + 1 : 0; }
MODEL int ffsll(long long value) { return value ? __builtin_ctzll(value) + 1 : 0; }
