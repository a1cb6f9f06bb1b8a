// flags: --engine explore
// A step that integers only approximate restarts the search over bit-vectors.
#include <ipsmp.h>

int main(void) {
  unsigned x = __VERIFIER_nondet_uint(), y = __VERIFIER_nondet_uint();
  assert(((x ^ y) | (x & y)) == (x | y));
}
