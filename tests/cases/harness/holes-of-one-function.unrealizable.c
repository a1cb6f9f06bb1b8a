// Both holes are calls of synth, with arguments that differ in number and width.
// flags: --data-model ilp32
#include <ipsmp.h>

bool PRED_TEMPLATE Sent(long long amount, bool is_urgent) { return synth(amount, is_urgent); }
bool PRED_TEMPLATE Logged(unsigned char code) { return synth(code); }

int main(void) {
  long long amount = __VERIFIER_nondet_longlong();
  switch (__VERIFIER_nondet_int()) {
  case 0:
    assert(Sent(-5000000000, true));
    break;
  case 1:
    assume(Sent(amount, true));
    assert(Logged(amount < 0 ? 200 : 1));
    break;
  default:
    assume(Logged(200));
    reach_error();
  }
}
