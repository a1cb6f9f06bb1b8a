// An hourglass runs and is turned over. The template says where Sand must hold, whatever fills the hole.
// base-case-asserted states the same problem with an assertion.
#include <ipsmp.h>

bool PRED_TEMPLATE Sand(int upper, int lower) {
  if (upper == 60 && lower == 0) return true;
  return synth(upper, lower);
}

int main(void) {
  int upper = __VERIFIER_nondet_int(), lower = __VERIFIER_nondet_int();
  assume(Sand(upper, lower));
  assert(lower <= 60);
  if (upper > 0) assert(Sand(upper - 1, lower + 1));
  assert(Sand(lower, upper));
}
