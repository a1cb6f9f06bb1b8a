// The first half loses a parcel, so Post is forced to hold where the second half fails.
#include <ipsmp.h>

bool PRED_TEMPLATE Post(int shipped, int ordered) { return synth(shipped, ordered); }

int main(void) {
  int ordered = __VERIFIER_nondet_int(), shipped = 0;
  assume(ordered > 0);
  for (int left = ordered; left > 1; left--) shipped++;
  assert(Post(shipped, ordered));

  shipped = __VERIFIER_nondet_int();
  ordered = __VERIFIER_nondet_int();
  assume(Post(shipped, ordered));
  assert(shipped == ordered);
}
