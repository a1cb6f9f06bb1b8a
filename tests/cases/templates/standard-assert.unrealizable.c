// The assert of <assert.h> is a branch to a call that fails.
#include <ipsmp.h>

#include <assert.h>

bool PRED_TEMPLATE P(int x) { return synth(x); }

int main(void) {
  int x = __VERIFIER_nondet_int();
  assert(P(1));
  assert(P(x) || x != 2);
  assume(P(1) && P(x));
  assert(x != 2);
}
