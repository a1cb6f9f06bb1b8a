// Unrolling is a proof once no execution goes on.
// flags: --engine bmc:bits
#include <ipsmp.h>

int main(void) {
  unsigned bits = __VERIFIER_nondet_uint(), parity = 0;
  for (unsigned rest = bits & 15; rest != 0; rest >>= 1) parity ^= rest & 1;
  assert(parity == ((bits ^ bits >> 1 ^ bits >> 2 ^ bits >> 3) & 1));
}
