#include <ipsmp.h>

struct Range { int low, high; };

bool PRED_TEMPLATE Ordered(struct Range range) { return synth(range.low, range.high); }
void __VERIFIER_assert(int condition) { if (!condition) reach_error(); }

int main(void) {
  __VERIFIER_assert(Ordered((struct Range){-2, 3}) != 0);
  struct Range range = {__VERIFIER_nondet_int(), __VERIFIER_nondet_int()};
  assume(Ordered(range));
  assert(range.low < range.high);
}
