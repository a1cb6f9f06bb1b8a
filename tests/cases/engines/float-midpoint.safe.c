// flags: --engine bmc:bits
#include <ipsmp.h>

int main(void) {
  float low = __VERIFIER_nondet_float(), high = __VERIFIER_nondet_float();
  assume(1 <= low && low <= high && high <= 1000);
  assert(low <= (low + high) * 0.5f);
}
