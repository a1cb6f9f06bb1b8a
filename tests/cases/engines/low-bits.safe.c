// The invariant is about single bits.
// flags: --engine pdr-bits
#include <ipsmp.h>

int main(void) {
  unsigned ring = 1, offset = 0;
  while (__VERIFIER_nondet_bool()) {
    ring = (ring << 1 | ring >> 3) & 15;
    offset += 8 * __VERIFIER_nondet_uint();
  }
  assert((ring & (ring - 1)) == 0 && (offset & 4) == 0);
}
