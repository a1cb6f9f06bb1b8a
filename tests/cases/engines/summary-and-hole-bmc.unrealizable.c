// The witness needs a recursive call's inputs, and a point forced within that call.
// flags: --engine bmc:integers
#include <ipsmp.h>

bool PRED_TEMPLATE Seen(int total) { return synth(total); }

static int gather(int left) {
  if (left == 0) return 0;
  int item = __VERIFIER_nondet_int();
  assume(item == left);
  int total = item + gather(left - 1);
  assert(Seen(total));
  return total;
}

int main(void) {
  if (__VERIFIER_nondet_bool()) return gather(2);
  int total = __VERIFIER_nondet_int();
  assume(Seen(total));
  assert(total != 3);
}
