// Line 9: P is forced only where Q holds, which is not known at the call.
// mentions: both an assumption and an assertion
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) { return synth(x); }
bool PRED_TEMPLATE Q(int x) { return synth(x); }

int main(void) {
  bool forced = P(1), given = Q(1);
  assume(given);
  assert(forced);
}
