// A template may use another as it uses a hole, and may have several holes.
#include <ipsmp.h>

bool PRED_TEMPLATE P(int x) { return synth(x); }

bool PRED_TEMPLATE Pair(int x, int y) { return P(x) && (x < 0 ? synth(y) : synth(y)); }

int main(void) {
  assert(Pair(-1, 10));
  assert(Pair(1, 20));
  int x = __VERIFIER_nondet_int(), y = __VERIFIER_nondet_int();
  assume(Pair(x, y));
  assert(x < 0 ? y == 10 : y == 20);
}
