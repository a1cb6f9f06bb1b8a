// A condition holds when it is not zero, whatever its type.
#include <assert.h>
#include <ipsmp.h>

int main(void) {
  unsigned long wide = __VERIFIER_nondet_ulong();
  assume(wide << 32);
  assert(wide);
  assert(1L << 32);
  __VERIFIER_assert(1L << 32);
  assert(&wide);
  assert(0.5);
  assert((__int128)1 << 64);
}
