// Without its guard, the printed shift would be undefined.
// mentions: n < 32 &&
#include <ipsmp.h>
bool PRED_TEMPLATE P(unsigned n, unsigned mask) { return n < 32 && (mask >> n & 1) && synth(n); }
int main(void) {
  assert(P(3, 8));
  unsigned n = __VERIFIER_nondet_uint();
  assume(P(n, ~0u));
  assert(n < 10);
}
