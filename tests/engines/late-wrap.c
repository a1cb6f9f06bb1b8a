// It holds for 65,535 rounds, and for ever on integers that do not wrap.
// not proved by: fuzz explore:paths shapes houdini:integers houdini:zones bmc:integers bmc:bits pdr-bits bmc:k-induction
// not proved by: spacer:plain spacer:sliced spacer:global spacer:accelerated spacer:bits abstract:quick abstract:thorough
#include <ipsmp.h>

int main(void) {
  unsigned short count = 1;
  while (__VERIFIER_nondet_int() == count * 7) count++;
  assert(count > 0);
}
