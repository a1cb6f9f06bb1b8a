// The filled source must convert and bracket each argument as the call did.
#include <ipsmp.h>

bool narrow(unsigned char, bool);

#define WIDTH(low, high) synth((high) - (low))

bool PRED_TEMPLATE P(int low, int high) { return WIDTH(low, high); }
bool PRED_TEMPLATE Q(int x) { return narrow(x, x & 4); }

int main(void) {
  assert(P(1, 4) && Q(260));
  int x = __VERIFIER_nondet_int();
  assume(x >= 0 && x < 500);
  assume(P(x, 7) && Q(x + 256));
  assert(x == 4);
}
