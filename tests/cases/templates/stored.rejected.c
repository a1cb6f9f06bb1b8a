// Line 10: a predicate is not a value.
// mentions: assumed or asserted
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) { return synth(x); }

bool seen;

int main(void) {
  seen = P(1);
  assert(P(2));
}
