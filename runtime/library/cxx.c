/* The C++ run time, but for exceptions. */
#include "classes.h"
#include "threads.h"

/* The program itself reads the first byte of a static local's guard. The rest is a lock. */
struct guard {
  char is_initialised;
#ifdef __arm__
  /* There a guard has only four bytes. */
  short owner;
#else
  int owner;
#endif
};

static void release_guard(struct guard *guard, int is_initialised) {
  __ipsmp_inside();
  guard->is_initialised = is_initialised, guard->owner = 0;
  TOUCH(guard);
}

MODEL int __cxa_guard_acquire(struct guard *guard) {
  __ipsmp_inside();
  if (guard->owner == SELF) __ipsmp_undefined("enters the initialiser of a static local from within itself");
  while (guard->owner) __ipsmp_wait();
  if (guard->is_initialised) return 0;
  guard->owner = SELF_AS_OWNER;
  return 1;
}

MODEL void __cxa_guard_release(struct guard *guard) { release_guard(guard, 1); }
MODEL void __cxa_guard_abort(struct guard *guard) { release_guard(guard, 0); }

MODEL void *__dynamic_cast(char *part, const struct type *from, const struct type *to, long hint) {
  const long *table = *(const long **)part;
  char *whole = part + table[-2];
  const struct type *type = ((const struct type *const *)table)[-1];
  struct search source = {from, part}, derived = {to, 0, &source};
  search_parts(&derived, type, whole, 1);
  if (derived.found && !derived.is_ambiguous) return derived.found;
  search_parts(&source, type, whole, 1);
  return source.is_public ? base_of(type, whole, to) : 0;
}
