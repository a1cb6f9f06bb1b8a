// The base case lets executions through although the hole comes first.
// mentions: "expression": "x == 0"
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) { return synth(x) || x == 0; }

int main(void) {
  int x = __VERIFIER_nondet_int();
  assume(P(x));
  assert(x != 0);
}
