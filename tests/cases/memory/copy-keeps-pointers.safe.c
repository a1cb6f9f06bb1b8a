// A struct copied out of a large array brings its pointer along.
// flags: --engine spacer
#include <ipsmp.h>

struct entry { int key; int *target; };

int main(void) {
  struct entry table[100];
  int level = 1, at = __VERIFIER_nondet_int();
  assume(0 <= at && at < 100);
  table[at] = (struct entry){5, &level};
  struct entry copy = table[at];
  *copy.target += copy.key;
  assert(level == 6);
}
