// The base case lets in too much: a negative amount above means more than all the sand below.
#include <ipsmp.h>

bool PRED_TEMPLATE Sand(int upper, int lower) {
  if (upper + lower == 60) return true;
  return synth(upper, lower);
}

int main(void) {
  int upper = __VERIFIER_nondet_int(), lower = __VERIFIER_nondet_int();
  assume(Sand(upper, lower));
  assert(lower <= 60);
  if (upper > 0) assert(Sand(upper - 1, lower + 1));
  assert(Sand(lower, upper));
}
