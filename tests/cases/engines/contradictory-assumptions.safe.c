// mentions: the proof may be vacuous: the assumption at
// mentions: cannot be reached
#include <ipsmp.h>

int main(void) {
  int level = __VERIFIER_nondet_int();
  assume(level > 10);
  assume(level < 5);
  assert(level == 7);
}
