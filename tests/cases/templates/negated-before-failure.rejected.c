// Line 8: still negated, although the execution fails either way.
// mentions: is negated
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) { return synth(x); }

int main(void) {
  assume(!P(1));
  assert(false);
}
