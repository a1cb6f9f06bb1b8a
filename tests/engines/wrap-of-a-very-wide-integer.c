// not proved by: abstract:quick
#include <ipsmp.h>

int main(void) {
  unsigned _BitInt(121) low = ((unsigned __int128)1 << 121) + (__VERIFIER_nondet_int() & 1);
  assert(low >= 2);
}
