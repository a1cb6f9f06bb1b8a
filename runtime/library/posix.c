/* Files by descriptor, and the clock. A file may hold anything, and any call on one may fail. */
#include "model.h"

typedef __PTRDIFF_TYPE__ ssize_t;

long __ipsmp_choose_long(void);

/* Whether a call on this descriptor fails. */
static int fails_on(int descriptor) {
  if (descriptor >= 0) return may_fail();
  __ipsmp_errno = BAD_DESCRIPTOR;
  return 1;
}

static ssize_t part_of(size_t count) {
  ssize_t part = __ipsmp_choose_long();
  return part >= 0 && part <= count ? part : 0;
}

static int new_descriptor(void) {
  if (may_fail()) return -1;
  int descriptor = __ipsmp_choose_int();
  return descriptor < 0 ? 0 : descriptor;
}

MODEL int open(const char *path, int flags, ...) { return new_descriptor(); }
MODEL int open64(const char *path, int flags, ...) { return new_descriptor(); }
MODEL int close(int descriptor) { return fails_on(descriptor) ? -1 : 0; }
MODEL ssize_t write(int descriptor, const void *bytes, size_t count) { return fails_on(descriptor) ? -1 : part_of(count); }

MODEL ssize_t read(int descriptor, void *buffer, size_t count) {
  if (fails_on(descriptor)) return -1;
  ssize_t got = part_of(count);
  __ipsmp_choose_bytes(buffer, got);
  return got;
}

MODEL long time(long *copy) {
  long now = __ipsmp_choose_long();
  if (now < 0) now = 0;
  if (copy) *copy = now;
  return now;
}
