// The harness calls an entry function that is not main, with the parameters that break it.
// flags: --entry check
#include <ipsmp.h>

void check(signed char small, unsigned long long large, bool flag, double ratio) {
  assert(small != -128 || large != 18446744073709551615u || !flag || ratio != -0.5);
}
