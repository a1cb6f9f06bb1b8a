// This `assume` assumes nothing.
#include <ipsmp.h>

void assume(int condition) {}

int main(void) {
  int x = __VERIFIER_nondet_int();
  assume(x > 0);
  assert(x > 0);
}
