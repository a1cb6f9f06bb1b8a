// The failure lies beyond the point at which the search starts to leap.
// flags: --engine bdd
#include <ipsmp.h>

int main(void) {
  unsigned char low = 0, high = 0;
  while (__VERIFIER_nondet_int() % 2) {
    low = low * 5 + 1;
    if (low / 3 == 0 && low % 3 == 0) high = (high << 1) | 1;
    assert(high != 3);
  }
}
