// The extremes of each type survive the trip through C constants, and a struct comes back whole.
#include <ipsmp.h>
#include <limits.h>

struct pair { long key; long value; };
extern struct pair lookup(void);

int main(void) {
  assume(__VERIFIER_nondet_int() == INT_MIN && __VERIFIER_nondet_int() == INT_MAX);
  assume(__VERIFIER_nondet_long() == LONG_MIN && __VERIFIER_nondet_uchar() == UCHAR_MAX);
  assume(__VERIFIER_nondet_int128() == -((__int128)1 << 100) && __VERIFIER_nondet_float() == 0.1f);
  struct pair found = lookup();
  assert(found.key != 7 || found.value != -8);
}
