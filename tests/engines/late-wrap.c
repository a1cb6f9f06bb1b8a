// It holds for 65,535 rounds, and for ever on integers that do not wrap.
// not proved by: fuzz explore shapes houdini bmc bmc-bits pdr-bits k-induction
// not proved by: spacer spacer-sliced spacer-global spacer-accelerated spacer-bits
#include <ipsmp.h>

int main(void) {
  unsigned short count = 1;
  while (__VERIFIER_nondet_int() == count * 7) count++;
  assert(count > 0);
}
