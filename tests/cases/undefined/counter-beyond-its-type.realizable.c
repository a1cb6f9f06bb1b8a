// The solution holds for unbounded integers, and `ipsmp check` would report the overflow.
#include <ipsmp.h>

bool PRED_TEMPLATE Invariant(int low, int high) { return synth(low, high); }

int main(void) {
  assert(Invariant(0, 1));
  int low = __VERIFIER_nondet_int(), high = __VERIFIER_nondet_int();
  assume(Invariant(low, high));
  assert(low < high);
  assert(Invariant(low + 1, high + 2));
}
