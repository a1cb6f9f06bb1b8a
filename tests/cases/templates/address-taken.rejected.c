// Line 8: a call through a pointer is neither an assumption nor an assertion.
// mentions: address of the predicate
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) { return synth(x); }

int main(void) {
  bool (*volatile predicate)(int) = P;
  assert(predicate(1));
}
