// A struct that clang passes as one wide integer keeps its fields apart.
// flags: --engine spacer --integers math
#include <ipsmp.h>

struct point { int x, y; };

static struct point flip(struct point p) { return (struct point){p.y, p.x}; }

int main(void) {
  struct point before = {__VERIFIER_nondet_int(), __VERIFIER_nondet_int()}, after = flip(before);
  assert(after.x == before.y && after.y == before.x);
}
