// Truncated to an int, the assumption would rule out the violation.
#include <ipsmp.h>
#include <assert.h>

int main(void) {
  unsigned long wide = __VERIFIER_nondet_ulong();
  assume(wide & 0x100000000);
  assert(wide != 0x100000000);
}
