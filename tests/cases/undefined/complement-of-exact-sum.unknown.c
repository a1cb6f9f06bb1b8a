// The assertion holds only if the sum wraps.
// flags: --engine spacer
#include <ipsmp.h>

bool PRED_TEMPLATE Start(int count) { return synth(count); }

int main(void) {
  assert(Start(0));
  int half = __VERIFIER_nondet_int();
  assume(half > 2000000000);
  assert(~(half + half) > 0);
}
