/* <inttypes.h>, and what glibc adds to <stdlib.h>. ipsmp links stdlib.c with this file. */
#include "model.h"

long long strtoll(const char *text, char **end, int base);
magnitude strtoull(const char *text, char **end, int base);

MODEL long long strtoimax(const char *text, char **end, int base) { return strtoll(text, end, base); }
MODEL magnitude strtoumax(const char *text, char **end, int base) { return strtoull(text, end, base); }

static void *resize_array(void *block, size_t count, size_t size) {
  size_t total;
  if (__builtin_mul_overflow(count, size, &total)) return fail_with(NO_MEMORY), (void *)0;
  return __builtin_realloc(block, total);
}

MODEL void *reallocarray(void *block, size_t count, size_t size) { return resize_array(block, count, size); }
