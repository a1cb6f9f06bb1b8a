// flags: --check unsigned-overflow
// mentions: unsigned arithmetic wraps around
#include <ipsmp.h>

int main(void) {
  unsigned long count = __VERIFIER_nondet_ulong();
  assume(count <= 0xffffffffffffffff / 24 + 1);
  return count * 24 > 0;
}
