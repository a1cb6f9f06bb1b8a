// An hourglass runs and is turned over. An assertion says where Sand must hold.
// base-case-in-template states the same problem with a template.
#include <ipsmp.h>

bool PRED_TEMPLATE Sand(int upper, int lower) { return synth(upper, lower); }

int main(void) {
  assert(Sand(60, 0));

  int upper = __VERIFIER_nondet_int(), lower = __VERIFIER_nondet_int();
  assume(Sand(upper, lower));
  assert(lower <= 60);
  if (upper > 0) assert(Sand(upper - 1, lower + 1));
  assert(Sand(lower, upper));
}
