// The array holds a computed value everywhere, which the certificate must say in a way that cvc5 reads.
#include <ipsmp.h>
#include <string.h>
int main(void) {
  unsigned char a[1000]; unsigned char v = __VERIFIER_nondet_uchar();
  memset(a, v, sizeof a);
  unsigned i = __VERIFIER_nondet_uint() % 1000, j = __VERIFIER_nondet_uint() % 1000;
  a[i] = 255;
  assert(a[j] >= v);
}
