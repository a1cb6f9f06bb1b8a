// Line 6: recursion is a loop.
// mentions: is recursive
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) {
  if (x > 9) return P(x - 10);
  return synth(x);
}

int main(void) { assert(P(__VERIFIER_nondet_int())); }
