// What must the first half promise, so that the second half is correct on its own?
#include <ipsmp.h>

bool PRED_TEMPLATE Post(int shipped, int ordered) { return synth(shipped, ordered); }

int main(void) {
  int ordered = __VERIFIER_nondet_int(), shipped = 0;
  assume(ordered > 0);
  for (int left = ordered; left > 0; left--) shipped++;
  assert(Post(shipped, ordered));

  shipped = __VERIFIER_nondet_int();
  ordered = __VERIFIER_nondet_int();
  assume(Post(shipped, ordered));
  assert(shipped == ordered);
}
