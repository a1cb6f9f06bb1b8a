// Each step of the execution needs its own input, in two loops.
// flags: --engine pdr-bits
#include <ipsmp.h>

int main(void) {
  unsigned char turned = 0, pushed = 0;
  while (turned < 5) {
    if (__VERIFIER_nondet_uchar() != (turned ^ 0x5a)) return 0;
    turned++;
  }
  while (__VERIFIER_nondet_bool()) pushed ^= __VERIFIER_nondet_uchar() & 1 << (pushed & 3);
  assert(pushed != 11);
}
