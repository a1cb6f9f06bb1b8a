// Inlining would make 32,768 copies, so procedures stay and take the globals with them.
// flags: --engine spacer --no-check all
#include <ipsmp.h>

int level = 3;

static void step0(int *limit) { level = *limit; }
#define TWICE(name, inner) static void name(int *limit) { inner(limit); inner(limit); }
#define FIVE_LEVELS(name, inner) \
  TWICE(name##a, inner) TWICE(name##b, name##a) TWICE(name##c, name##b) TWICE(name##d, name##c) TWICE(name, name##d)
FIVE_LEVELS(step5, step0) FIVE_LEVELS(step10, step5) FIVE_LEVELS(step15, step10)

int main(void) {
  int limit = __VERIFIER_nondet_int();
  step15(&limit);
  assert(level == limit);
}
