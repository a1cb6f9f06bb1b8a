// The hole is not forced where a later condition makes the template true anyway.
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x, int y) { return (synth(x) || y == 0) && y >= 0; }

int main(void) {
  assert(P(1, 1));
  assert(P(2, 0));
  int x = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int();
  assume(P(x, y));
  assert(y == 0 || (y > 0 && x == 1));
}
