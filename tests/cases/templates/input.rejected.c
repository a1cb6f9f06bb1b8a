// Line 6: a template must give the same answer each time.
// mentions: __VERIFIER_nondet_int
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) {
  int y = __VERIFIER_nondet_int();
  return synth(x, y);
}

int main(void) { assert(P(__VERIFIER_nondet_int())); }
